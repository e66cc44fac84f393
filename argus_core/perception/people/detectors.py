"""Trained detectors of people: an ONNX model, or one that Hugging Face's transformers can load."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.signals import Frame

YOLO_SCORE, YOLO_OVERLAP, YOLO_SIDE = 0.35, 0.5, 640
HUB_SCORE = 0.8


class OnnxDetector:
    """A YOLO export whose class 0 is a person: version 5, version 8 and later, or with its own suppression."""

    def __init__(self, path: Path, model: bytes) -> None:
        import onnxruntime

        try:
            self._session = onnxruntime.InferenceSession(model, providers=["CPUExecutionProvider"])
        except Exception as error:  # its errors share no base class
            raise InputError(f"{path}: is not an ONNX model ({str(error)[:200]})") from None
        self._path, inputs = path, self._session.get_inputs()
        if len(inputs) != 1 or len(inputs[0].shape) != 4 or inputs[0].shape[1] != 3 or "float" not in inputs[0].type:
            raise InputError(f"{path}: should take one picture, as floats of shape (1, 3, height, width)")
        self._input = inputs[0]
        self._shape = [side if isinstance(side, int) else YOLO_SIDE for side in inputs[0].shape[2:]]

    def detect(self, frame: Frame) -> Floats:
        (tall, wide), image = self._shape, frame.image
        scale = min(tall / image.shape[0], wide / image.shape[1])
        small = cv2.resize(image, (round(scale * image.shape[1]), round(scale * image.shape[0])))
        padded = np.full((tall, wide, 3), 114, np.uint8)
        padded[: small.shape[0], : small.shape[1]] = small[..., ::-1]
        picture = (padded.transpose(2, 0, 1)[None] / 255).astype(np.float16 if "16" in self._input.type else np.float32)
        boxes, scores = self._candidates(np.asarray(self._session.run(None, {self._input.name: picture})[0], float))
        boxes, scores = boxes[scores > YOLO_SCORE], scores[scores > YOLO_SCORE]
        kept = cv2.dnn.NMSBoxes(boxes.tolist(), scores.tolist(), YOLO_SCORE, YOLO_OVERLAP)
        return np.asarray(boxes[np.array(kept, int).ravel()] / scale)

    def _candidates(self, output: Floats) -> tuple[Floats, Floats]:
        if output.ndim != 3 or max(output.shape[1:]) < 6:
            raise InputError(
                f"{self._path}: gives {output.shape}, and not YOLO's boxes; wrap it in a class of your own"
            )
        rows = output[0]
        if rows.shape[1] == 6 and not (rows[:, 5] % 1).any() and (rows[:, 2:4] >= rows[:, :2]).all():
            return np.hstack([rows[:, :2], rows[:, 2:4] - rows[:, :2]]), rows[:, 4] * (rows[:, 5] == 0)
        rows, scores = (rows.T, rows[4]) if 5 <= len(rows) < rows.shape[1] else (rows, rows[:, 4] * rows[:, 5])
        return np.hstack([rows[:, :2] - rows[:, 2:4] / 2, rows[:, 2:4]]), scores


class HubDetector:
    def __init__(self, name: str) -> None:
        """`name` is a folder, or a name on the hub. No code that comes with a model is run."""
        try:
            import transformers

            self._prepare = transformers.AutoImageProcessor.from_pretrained(name, trust_remote_code=False)
            self._model = transformers.AutoModelForObjectDetection.from_pretrained(name, trust_remote_code=False).eval()
        except ImportError:
            raise InputError(f"--detector {name}: needs the detect extra: pip install 'argus-twin[detect]'") from None
        except (OSError, ValueError) as error:
            raise InputError(
                f"--detector {name}: is no file, and no detector that can be loaded ({str(error)[:200]})"
            ) from None
        labels = self._model.config.id2label
        self._people = [number for number, label in labels.items() if label.lower() in ("person", "pedestrian")]
        if not self._people:
            raise InputError(f"--detector {name}: has no label 'person'")

    def detect(self, frame: Frame) -> Floats:
        import torch

        with torch.inference_mode():
            outputs: Any = self._model(**self._prepare(images=frame.image[..., ::-1].copy(), return_tensors="pt"))
        (found,) = self._prepare.post_process_object_detection(
            outputs, threshold=HUB_SCORE, target_sizes=[frame.image.shape[:2]]
        )
        corners = found["boxes"].numpy()[np.isin(found["labels"].numpy(), self._people)].astype(float)
        return np.hstack([corners[:, :2], corners[:, 2:] - corners[:, :2]])
