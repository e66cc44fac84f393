"""Ties the faces that a camera found to the targets that are known to be there."""

import math
from dataclasses import dataclass

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE, SIGHTING
from argus_core.model.signals import Sightings
from argus_core.perception.estimates import Estimates
from argus_core.perception.faces import Faces

BEARING_SLACK = 0.05  # [rad] beyond a target's own width
USUAL_WIDTH = 0.4  # [m] of a target known only by its face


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
    ranges = np.hypot(known[:, ESTIMATE.x] - x, known[:, ESTIMATE.y] - y) + 1e-6
    bearings = np.arctan2(known[:, ESTIMATE.y] - y, known[:, ESTIMATE.x] - x) - yaw
    free = np.cos(known[:, ESTIMATE.facing] - yaw - bearings) < 0  # one that faces away shows no face
    for (bearing, distance, quality), crop in zip(faces.rows.tolist(), faces.crops, strict=True):
        misfits = np.abs((bearings - bearing + math.pi) % math.tau - math.pi) / (
            known[:, ESTIMATE.width] / 2 / ranges + BEARING_SLACK
        )
        misfits[~free | (np.abs(np.log(distance / ranges)) > 0.7)] = np.inf
        if misfits.min(initial=np.inf) > 1:
            rows.append((distance, bearing, bearing + math.pi, USUAL_WIDTH))
            continue
        target = int(misfits.argmin())
        free[target] = False
        rows.append(
            (
                0.97 * ranges[target] + 0.03 * distance,
                bearing,
                known[target, ESTIMATE.facing] - yaw,
                known[target, ESTIMATE.width],
            )
        )
        gaps = np.hypot(*(named.rows[:, :2] - known[target, :2]).T)
        if gaps.min(initial=np.inf) < 0.5:
            nearest = int(gaps.argmin())
            target_x, target_y = named.rows[nearest, :2].tolist()
            portraits.append(Portrait(faces.time, named.ids[nearest], target_x, target_y, quality, crop))
    return Sightings(faces.time, np.array(rows, float).reshape(-1, len(SIGHTING))), portraits
