"""Thins out a face's occluders where there are thousands, as in a scanned floor plan. Most are behind others.

A camera that covers a face sees its midpoint. So the *horizon*, a distance in each direction beyond which the
midpoint is surely hidden, bounds the field, and what is well outside it neither hides the face nor crowds a camera.
"""

import math

import numpy as np

from argus_core.coverage.rule import MAX_RANGE, VIEW_COS, VIEW_SIN, from_face_frame, in_face_frame
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import distance_to_segment, is_chained, length, wrap
from argus_core.model.arrays import Floats, Ints

SECTORS = 256  # over the half turn in front of the face
SECTOR = math.pi / SECTORS


@leaf
def _polar(faces: Floats, face: int, occluders: Floats, row: int, end: int) -> tuple[float, float]:
    """The angle of an occluder's end off the facing, and its distance from the midpoint."""
    front, along = in_face_frame(faces, face, occluders[row, end], occluders[row, end + 1])
    return math.atan2(along, front), length(front, along)


@kernel
def _horizon(faces: Floats, face: int, occluders: Floats, nearby: Ints) -> Floats:
    horizon = np.full(SECTORS, faces[face, MAX_RANGE])
    barred = int((math.pi / 2 - math.atan2(faces[face, VIEW_SIN], faces[face, VIEW_COS])) / SECTOR - 1e-3)
    horizon[:barred], horizon[SECTORS - barred :] = 0.0, 0.0
    for row in nearby:
        # A wall is taken with the next one too, or the sector that holds their joint would stay open.
        low, high, furthest = math.inf, -math.inf, 0.0
        following = min(row + 1, len(occluders) - 1)
        for corner in range(3 if is_chained(occluders, row) else 2):
            angle, distance = _polar(faces, face, occluders, following if corner == 2 else row, 2 * min(corner, 1))
            if distance * math.cos(angle) < 1e-3:
                break
            low, high, furthest = min(low, angle), max(high, angle), max(furthest, distance)
            for sector in range(int((low + math.pi / 2) / SECTOR) + 1, int((high + math.pi / 2) / SECTOR)):
                horizon[sector] = min(horizon[sector], furthest)
    return horizon


@kernel
def within_horizon(faces: Floats, face: int, occluders: Floats, nearby: Ints, spare: float) -> Ints:
    """Those of `nearby` that may come within `spare` metres of a place that sees the face's midpoint."""
    horizon, kept = _horizon(faces, face, occluders, nearby), np.zeros(len(nearby), np.bool_)
    x, y = from_face_frame(faces, face, 0.0, 0.0)
    for slot, row in enumerate(nearby):
        gap = distance_to_segment(occluders, row, x, y)
        start = _polar(faces, face, occluders, row, 0)[0]
        turn = wrap(_polar(faces, face, occluders, row, 2)[0] - start)
        half_span = abs(turn) / 2 + math.asin(spare / gap) + SECTOR if gap > spare else math.pi
        for sector in range(SECTORS):
            if horizon[sector] >= gap - spare:
                kept[slot] |= abs(wrap((sector + 0.5) * SECTOR - math.pi / 2 - start - turn / 2)) <= half_span
    return nearby[kept]
