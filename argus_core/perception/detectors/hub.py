"""A detector that Hugging Face's transformers can load."""

from functools import lru_cache
from typing import Any

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.signals import Frame
from argus_core.perception.detectors.detections import distinct

SCORE = 0.8
LIVE_SCORE = 0.9  # at a frame's own size, a model finds small people several times over


class HubDetector:
    def __init__(self, name: str, is_live: bool = False) -> None:
        """`name` is a folder, or a name on the hub. One that `is_live` does not enlarge frames, to save time."""
        self._prepare, self._model = _loaded(name)
        self._is_live, labels = is_live, self._model.config.id2label
        self._people = [number for number, label in labels.items() if label.lower() in ("person", "pedestrian")]
        if not self._people:
            raise InputError(f"{name}: has no label 'person'")

    def detect(self, frame: Frame) -> Floats:
        import torch

        usual_side = getattr(self._prepare, "size", {}).get("shortest_edge") or 0  # without one, its size is fixed
        sizing = {"do_resize": False} if self._is_live and min(frame.image.shape[:2]) <= usual_side else {}
        with torch.inference_mode():
            picture = self._prepare(images=frame.image[..., ::-1].copy(), return_tensors="pt", **sizing)
            outputs = self._model(**picture)
        (found,) = self._prepare.post_process_object_detection(
            outputs, threshold=LIVE_SCORE if sizing else SCORE, target_sizes=[frame.image.shape[:2]]
        )
        is_person = np.isin(found["labels"].numpy(), self._people)
        corners, scores = found["boxes"].numpy()[is_person].astype(float), found["scores"].numpy()[is_person]
        boxes = np.hstack([corners[:, :2], corners[:, 2:] - corners[:, :2]])
        return boxes[distinct(boxes, scores)] if sizing else boxes


@lru_cache(maxsize=1)  # a fleet's cameras share the weights
def _loaded(name: str) -> tuple[Any, Any]:
    """No code that comes with a model is run."""
    try:
        import transformers

        prepare = transformers.AutoImageProcessor.from_pretrained(name, trust_remote_code=False)
        return prepare, transformers.AutoModelForObjectDetection.from_pretrained(name, trust_remote_code=False).eval()
    except ImportError as error:
        cause = str(error).strip()[:200]
        raise InputError(f"{name}: needs the detect extra: pip install 'argus-twin[detect]' ({cause})") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: is no file, and no detector that can be loaded ({str(error)[:200]})") from None
