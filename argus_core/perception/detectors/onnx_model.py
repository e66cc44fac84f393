"""A detector in an ONNX file."""

import math
import re
from typing import Any

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image
from argus_core.model.errors import InputError, suggestion
from argus_core.model.signals import Frame
from argus_core.perception.detectors.detections import distinct
from argus_core.perception.detectors.layouts import LAYOUTS, POSE_COLUMNS, Layout, Reading, layout_shown_by

USUAL_SIDE, PADDING = 640, 114  # of a picture, where the model leaves that open; and the grey round it
SAME_PIECE = 0.3  # as `_shared` measures it, for two boxes from different tiles


class OnnxDetector:
    def __init__(self, name: str, model: bytes, layout: str | None = None, is_live: bool = False) -> None:
        """One that `is_live` keeps to one core, and leaves the others to the flight."""
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = int(is_live)
        try:
            self._session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
        except Exception as error:  # its errors share no base class
            raise InputError(f"{name}: is not an ONNX model ({str(error)[:200]})") from None
        inputs, metadata = self._session.get_inputs(), self._session.get_modelmeta().custom_metadata_map
        if len(inputs) != 1 or len(inputs[0].shape) != 4 or inputs[0].shape[1] != 3 or "float" not in inputs[0].type:
            raise InputError(f"{name}: should take one picture, as floats of shape (1, 3, height, width)")
        self._input = inputs[0]
        tall, wide = (side if isinstance(side, int) else USUAL_SIDE for side in inputs[0].shape[2:])
        output = self._run(np.full((tall, wide, 3), PADDING, np.uint8))
        self._layout = _layout(name, layout or layout_shown_by(output, (tall, wide), metadata), output)
        self._reading = Reading(_person_class(metadata.get("names")), (tall, wide))

    def detect(self, frame: Frame) -> Any:
        if self._layout.takes_tiles:
            return self._in_tiles(frame.image)
        (tall, wide), image = self._reading.size, frame.image
        scale = min(tall / image.shape[0], wide / image.shape[1])
        small = cv2.resize(image, (round(scale * image.shape[1]), round(scale * image.shape[0])))
        padded = np.full((tall, wide, 3), PADDING, np.uint8)
        padded[: small.shape[0], : small.shape[1]] = small[..., ::-1]
        boxes, extras = self._people_in(padded)
        if not self._layout.has_keypoints:
            return boxes / scale
        keypoints = extras[:, -POSE_COLUMNS:].reshape(-1, POSE_COLUMNS // 3, 3) / (scale, scale, 1)
        return [{"box": box, "keypoints": points} for box, points in zip(boxes / scale, keypoints, strict=True)]

    def _in_tiles(self, image: Image) -> Floats:
        """Overlapping squares along the frame's longer side. A squeezed frame would lose those who are far."""
        (tall, wide), side, length = self._reading.size, min(image.shape[:2]), max(image.shape[:2])
        along, found = int(image.shape[0] > image.shape[1]), list[Floats]()
        for start in np.linspace(0, length - side, math.ceil(length / side + 0.1 * (length > side))).astype(int):
            tile = image[start : start + side] if along else image[:, start : start + side]
            boxes, _ = self._people_in(np.asarray(cv2.resize(tile, (wide, tall), interpolation=cv2.INTER_AREA)))
            corners = np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]]) * side / (wide, tall, wide, tall)
            corners[:, along::2] += start
            found = _joined(found, list(corners))
        corners = np.reshape(found, (-1, 4))
        return np.hstack([corners[:, :2], corners[:, 2:] - corners[:, :2]])

    def _people_in(self, picture: Image) -> tuple[Floats, Floats]:
        boxes, scores, extras = self._layout.decode(self._run(picture), self._reading)
        rows = np.flatnonzero((scores > self._layout.least_score) & (boxes[:, 2:] > 0).all(axis=1))
        kept = rows[distinct(boxes[rows], scores[rows])]
        return boxes[kept], extras[kept]

    def _run(self, picture: Image) -> Floats:
        shares = picture.transpose(2, 0, 1)[None] / np.float32(255)
        given = shares.astype(np.float16 if "16" in self._input.type else np.float32, order="C")
        return np.asarray(self._session.run(None, {self._input.name: given})[0][0], float)


def _joined(earlier: list[Floats], later: list[Floats]) -> list[Floats]:
    """Corners of boxes from two tiles. Someone on the seam is in both, and may be whole in neither."""
    joined, unpaired = list(earlier), set(range(len(earlier)))
    for box in later:
        share, row = max(((_shared(box, earlier[row]), row) for row in unpaired), default=(0.0, -1))
        if share > SAME_PIECE:
            unpaired.remove(row)
            joined[row] = np.concatenate([np.minimum(box, earlier[row])[:2], np.maximum(box, earlier[row])[2:]])
        else:
            joined.append(box)
    return joined


def _shared(first: Floats, second: Floats) -> float:
    """Their overlap across, as a share of the narrower; times that from top to bottom, as a share of the taller."""
    across, tall = (np.minimum(first, second)[2:] - np.maximum(first, second)[:2]).clip(0)
    widths, heights = np.transpose([first[2:] - first[:2], second[2:] - second[:2]])
    return float(across / widths.min() * (tall / heights.max()) ** 2)


def _layout(name: str, chosen: str | None, output: Floats) -> Layout:
    fitting = [key for key, layout in LAYOUTS.items() if layout.fits(output)]
    if chosen in fitting:
        return LAYOUTS[chosen]
    shape = (1, *output.shape)
    if chosen and chosen not in LAYOUTS:
        raise InputError(f"{name}: the layout '{chosen}' is unknown; {suggestion(chosen, LAYOUTS)}")
    if not fitting:
        raise InputError(f"{name}: gives {shape}, and not YOLO's boxes or FastestDet's; wrap it in a class of your own")
    fault = f"which is not as {chosen} lays them out" if chosen else "and does not state its layout"
    raise InputError(f"{name}: gives {shape}, {fault}; name it as {name}:LAYOUT, with one of {', '.join(fitting)}")


def _person_class(names: str | None) -> int:
    """Ultralytics' exports list their classes. Otherwise it is the first, as in COCO."""
    found = re.search(r"(?i)(\d+)['\"]?\s*:\s*['\"](person|pedestrian)['\"]", names or "")
    return int(found[1]) if found else 0
