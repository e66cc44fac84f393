"""What a detector found in one frame, whoever wrote it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Protocol

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError, not_exiting
from argus_core.model.signals import Frame

KEYPOINTS = (  # COCO's
    "nose",
    *(
        f"{side}_{part}"
        for part in ("eye", "ear", "shoulder", "elbow", "wrist", "hip", "knee", "ankle")
        for side in ("left", "right")
    ),
)
SURE_KEYPOINT = 0.5
OVERLAP = 0.5  # of two boxes' union, beyond which they are of one person
_EXPECTED = (
    "the detector should return boxes of left, top, width and height; or for each person a dict of that `box`, "
    "and `keypoints` (COCO's 17) or a `face` box"
)


class BoxDetector(Protocol):
    def detect(self, frame: Frame) -> Iterable[Any]:
        """People's boxes, as left, top, width and height; or dicts of a `box`, `keypoints` and a `face`."""


class Detections(NamedTuple):
    """A row for each person, in pixels. What the detector did not give is NaN."""

    boxes: Floats  # left, top, width and height
    keypoints: Floats  # (n, 17, 2)
    faces: Floats  # as the boxes


def detections_in(frame: Frame, detector: BoxDetector) -> Detections:
    with not_exiting("the detector"):
        found = detector.detect(frame)
    try:
        people = [each if isinstance(each, Mapping) else {"box": each} for each in (() if found is None else found)]
        boxes, faces = ([_box(person.get(key), key == "box") for person in people] for key in ("box", "face"))
        keypoints = np.reshape([_keypoints(person.get("keypoints")) for person in people], (-1, len(KEYPOINTS), 2))
    except (TypeError, ValueError, IndexError):
        raise InputError(_EXPECTED) from None
    every = Detections(np.reshape(boxes, (-1, 4)), keypoints, np.reshape(faces, (-1, 4)))
    is_box = np.isfinite(every.boxes).all(axis=1) & (every.boxes[:, 2:] > 0).all(axis=1)
    return Detections._make(column[is_box] for column in every)


def distinct(boxes: Floats, scores: Floats) -> Ints:
    """The rows that are left, when the less sure of any two boxes of one person goes."""
    return np.array(cv2.dnn.NMSBoxes(boxes.tolist(), scores.tolist(), 0, OVERLAP), int).ravel()


def _box(given: Any, is_needed: bool) -> Floats:
    return np.full(4, np.nan) if given is None and not is_needed else np.array(given[:4], float).reshape(4)


def _keypoints(given: Any) -> Floats:
    """Each is x and y, and perhaps a confidence. Some models give 0, 0 for one that they do not see."""
    points = (
        np.full((len(KEYPOINTS), 2), np.nan) if given is None else np.array(given, float).reshape(len(KEYPOINTS), -1)
    )
    is_seen = points[:, :2].any(axis=1) & (points[:, 2:3] >= SURE_KEYPOINT).all(axis=1)
    return np.where(np.reshape(is_seen, (-1, 1)), points[:, [0, 1]], np.nan)
