"""Opens the detector of people that a user names."""

from pathlib import Path

from argus_core.formats.plugins import load_plugin
from argus_core.formats.text import read_bytes
from argus_core.model.errors import InputError, not_exiting
from argus_core.model.plugin_names import onnx_and_layout
from argus_core.perception.detectors.detections import BoxDetector
from argus_core.perception.detectors.hub import HubDetector
from argus_core.perception.detectors.onnx_model import OnnxDetector


def detector_named(name: str, is_live: bool = False) -> BoxDetector:
    """`MODEL.onnx`, `MODEL.onnx:LAYOUT`, `FILE.py:Class`, or a hub's name or folder. `is_live` is for a flight."""
    if onnx := onnx_and_layout(name):
        return OnnxDetector(onnx[0], read_bytes(Path(onnx[0])), onnx[1], is_live)
    if ":" in name[2:] and not Path(name).is_dir():
        with not_exiting("the detector", InputError):
            detector: BoxDetector = load_plugin(name)()
        if not callable(getattr(detector, "detect", None)):
            raise InputError(f"{name}: has no method detect(frame)")
        return detector
    return HubDetector(name, is_live)
