"""A policy's ONNX file, opened and held to its contract. It needs no PyTorch, and unpickles nothing."""

from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from argus_core.client.policy import contract as names
from argus_core.client.policy.contract import CONTRACTS, IMAGE, IMAGE_SHAPE, MEMORY, NEXT_MEMORY, Contract
from argus_core.formats.text import read_bytes
from argus_core.model.arrays import Floats, Image
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.errors import InputError

MAX_POLICY_BYTES = 100_000_000
SHIPPED = {"learned": "learned.onnx", "learned-v0": "learned-v0.onnx"}
SHIPPED_FLEET = "learned-fleet.onnx"


def policy_path(source: str, is_fleet: bool = False) -> Path:
    """Of a file, or of a policy that ships with Argus."""
    if source not in SHIPPED:
        return Path(source)
    return Path(str(files("argus_worlds") / (SHIPPED_FLEET if is_fleet else SHIPPED[source])))


@lru_cache(maxsize=2)
def _session_of(model: bytes) -> Any:
    """It keeps no state, so the drones of one process share it, and its weights stay in the processor's cache."""
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 4
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])


class Network:
    notice: str | None = None

    def __init__(self, path: Path, is_wrapped: bool = False) -> None:
        """Only one that `is_wrapped` in a user's class may have inputs of its own."""
        model = read_bytes(path, MAX_POLICY_BYTES)
        try:
            self._session = _session_of(model)
        except Exception:  # its errors share no base of their own
            raise InputError(f"{path}: is not an ONNX model; `argus train` writes one as policy.onnx") from None
        stated = self._session.get_modelmeta().custom_metadata_map
        shapes = {each.name: each.shape for each in self._session.get_inputs()}
        self._input = next((name for name in shapes if name not in (IMAGE, MEMORY)), "")
        action = next((each.name for each in self._session.get_outputs() if each.name != NEXT_MEMORY), "")
        self._outputs = [action, *[NEXT_MEMORY] * (MEMORY in shapes)]
        width = (shapes.get(self._input) or [None])[-1]
        has_own_inputs = names.OWN_INPUTS in stated and isinstance(width, int)
        self.contract = _contract(path, stated, width)
        if has_own_inputs and not is_wrapped:
            raise InputError(
                f"{path}: takes {width} numbers, and the observation has {self.contract.observations}; make its inputs "
                "in a class that derives from argus_core.OnnxPolicy, and name that as policy: file.py:Class"
            )
        self.inputs: int = int(width or 0) if has_own_inputs else self.contract.observations
        self.period, self.corrects_rule = _period(path, stated), names.ADDS_TO in stated
        self.takes_images = IMAGE in shapes
        self._blank = np.zeros([size if isinstance(size, int) else 1 for size in shapes.get(MEMORY, [0])], np.float32)
        self.forget()
        trial = self.infer(np.zeros(self.inputs), np.zeros(IMAGE_SHAPE, np.uint8))
        if trial is None:
            wanted = [f"one float32 input of shape (1, {self.inputs})"]
            wanted += [f"`{IMAGE}` as uint8 of shape {(1, *IMAGE_SHAPE)}"] * self.takes_images
            wanted += [f"a float32 `{MEMORY}`, which it gives back as `{NEXT_MEMORY}`,"] * (MEMORY in shapes)
            raise InputError(f"{path}: should take {' and '.join(wanted)} and give (1, {self.contract.actions})")
        self.forget()

    def forget(self) -> None:
        self._memory = self._blank

    def infer(self, observation: Floats, image: Image | None) -> Floats | None:
        """None if it fails, or gives no action of the right length."""
        inputs: dict[str, Any] = {self._input: observation.astype(np.float32)[None]}
        if self.takes_images and image is not None:
            inputs[IMAGE] = image[None]
        if self._blank.size:
            inputs[MEMORY] = self._memory
        try:
            action, *memory = self._session.run(self._outputs, inputs)
            if memory:
                self._memory = memory[0].reshape(self._blank.shape)
            return np.asarray(action[0], float) if action.shape == (1, self.contract.actions) else None
        except Exception:
            return None


def _contract(path: Path, stated: dict[str, str], width: Any) -> Contract:
    for key, known in ((names.FORMAT, [str(FORMAT_VERSION)]), (names.OBSERVATION, ["1", "2"])):
        if stated.get(key) not in known:
            raise InputError(
                f"{path}: its {key} is {stated.get(key, 'missing')}, and this Argus needs {' or '.join(known)}"
            )
    local, fleet = (each for each in CONTRACTS.values() if each.metadata.items() <= stated.items())
    contract = fleet if width == fleet.observations else local
    if (rule := stated.get(names.ADDS_TO)) not in (None, "energy") or (rule and contract.version):
        raise InputError(f"{path}: its {names.ADDS_TO} is {rule}, and can only be energy, in a v0 policy")
    return contract


def _period(path: Path, stated: dict[str, str]) -> int:
    if (period := stated.get(names.PERIOD, "1")) not in map(str, range(1, names.MAX_PERIOD + 1)):
        raise InputError(f"{path}: its {names.PERIOD} is {period}, and should be from 1 to {names.MAX_PERIOD} steps")
    return int(period)
