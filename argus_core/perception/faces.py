"""The Fine Grain Context Detector (paper §7): faces in a drone's front frames."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Protocol

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_core.perception.projection import undistorted

FACE_WIDTH = 0.17  # [m] a person's, or the print of one


class Detector(Protocol):
    """Made without arguments, once for each drone."""

    def detect(self, frame: Frame) -> Sequence[Sequence[float]]:
        """The left, top, width and height of each face, in pixels."""


class CascadeDetector:
    """OpenCV's `frontalface_alt2`, which raises fewer false alarms than its default cascade."""

    @cached_property
    def _cascade(self) -> cv2.CascadeClassifier:
        return cv2.CascadeClassifier(str(Path(cv2.__file__).parent / "data" / "haarcascade_frontalface_alt2.xml"))

    def detect(self, frame: Frame) -> Sequence[Sequence[float]]:
        grey = cv2.cvtColor(frame.image, cv2.COLOR_BGR2GRAY)
        return self._cascade.detectMultiScale(
            grey, scaleFactor=1.15, minNeighbors=2, minSize=(32, 32), maxSize=(170, 170)
        )


@dataclass(frozen=True, slots=True)
class Faces:
    """What one frame showed."""

    time: float
    rows: Floats  # (n, 3): bearing from the drone's heading, the range that the size suggests, picture quality
    crops: tuple[bytes, ...]  # JPEG


def find_faces(detector: Detector, lens: Lens, frame: Frame) -> Faces:
    boxes = np.array(detector.detect(frame), float).reshape(-1, 4)
    rows, crops = [], []
    for left, top, wide, tall in boxes[np.isfinite(boxes).all(axis=1) & (boxes[:, 2:] > 1).all(axis=1)].tolist():
        crop = frame.image[
            max(0, round(top - 0.3 * tall)) : round(top + 1.3 * tall),
            max(0, round(left - 0.3 * wide)) : round(left + 1.3 * wide),
        ]
        if crop.size:
            pixels = (
                np.array([[left + wide / 2, top], [left + wide / 2, top + tall]]) * lens.width / frame.image.shape[1]
            )
            (right, upper), (_, lower) = undistorted(lens, pixels)
            sharpness = float(cv2.Sobel(cv2.resize(crop, (64, 64)), cv2.CV_32F, 1, 0).std())
            rows.append((-np.arctan(right), np.hypot(1, right) * FACE_WIDTH / (lower - upper), wide * sharpness))
            crops.append(to_jpeg(crop))
    return Faces(frame.time, np.array(rows, float).reshape(-1, 3), tuple(crops))


def to_jpeg(image: Image, quality: int = 85) -> bytes:
    return cv2.imencode(".jpg", image, (cv2.IMWRITE_JPEG_QUALITY, quality))[1].tobytes()
