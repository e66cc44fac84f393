"""Runs face detection beside the control loop, and ties what it finds to targets."""

import math
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from argus_core.fleet.plugins import load_plugin
from argus_core.mission.backend import Background
from argus_core.model.arrays import Floats
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame, Sightings
from argus_core.perception.estimates import Estimates
from argus_core.perception.faces import CascadeDetector, Faces, find_faces

BEARING_SLACK = 0.05  # [rad] beyond a target's own width
USUAL_WIDTH = 0.4  # [m] of a target known only by its face


class FaceWatch:
    """One drone's detector. A frame that comes while it is busy is skipped."""

    def __init__(self, detector: str, lens: Lens, background: Background) -> None:
        self._detector = CascadeDetector() if detector == "faces" else load_plugin(detector)()
        self._lens, self._background = lens, background
        self._looking: Future[Faces] | None = None

    def step(self, frame: Frame | None) -> Faces | None:
        found = self._collect()
        if frame is not None and self._looking is None:
            self._looking = self._background(lambda: find_faces(self._detector, self._lens, frame))
        return found or self._collect()

    def _collect(self) -> Faces | None:
        if self._looking is None or not self._looking.done():
            return None
        done, self._looking = self._looking, None
        return done.result()


@dataclass(frozen=True, slots=True)
class Portrait:
    """A face that was tied to a tracked target."""

    time: float
    target: str
    x: float
    y: float
    quality: float
    jpeg: bytes


def tie_faces(
    faces: Faces, pose: tuple[float, float, float], known: Floats, named: Estimates
) -> tuple[Sightings, list[Portrait]]:
    """A face gives a good bearing, a poor range and no facing. The rest comes from the target `known` to be there."""
    (x, y, yaw), rows, portraits = pose, [], []
    ranges = np.hypot(known[:, 0] - x, known[:, 1] - y) + 1e-6
    bearings = np.arctan2(known[:, 1] - y, known[:, 0] - x) - yaw
    free = np.cos(known[:, 2] - yaw - bearings) < 0  # one that faces away shows no face
    for (bearing, distance, quality), crop in zip(faces.rows.tolist(), faces.crops, strict=True):
        misfits = np.abs((bearings - bearing + math.pi) % math.tau - math.pi) / (
            known[:, 3] / 2 / ranges + BEARING_SLACK
        )
        misfits[~free | (np.abs(np.log(distance / ranges)) > 0.7)] = np.inf
        if misfits.min(initial=np.inf) > 1:
            rows.append((distance, bearing, bearing + math.pi, USUAL_WIDTH))
            continue
        target = int(misfits.argmin())
        free[target] = False
        rows.append((0.97 * ranges[target] + 0.03 * distance, bearing, known[target, 2] - yaw, known[target, 3]))
        gaps = np.hypot(*(named.rows[:, :2] - known[target, :2]).T)
        if gaps.min(initial=np.inf) < 0.5:
            nearest = int(gaps.argmin())
            target_x, target_y = named.rows[nearest, :2].tolist()
            portraits.append(Portrait(faces.time, named.ids[nearest], target_x, target_y, quality, crop))
    return Sightings(faces.time, np.array(rows, float).reshape(-1, 4)), portraits
