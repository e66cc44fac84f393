"""How far a camera may stray before it loses a target (paper §9.4)."""

import math

from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, VIEW_COS, VIEW_SIN, WIDTH, in_face_frame
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import distance_to_segment, length
from argus_core.model.arrays import Floats


@leaf
def basic_field_depth(faces: Floats, face: int, x: float, y: float) -> float:
    """The distance to the nearest limit of range or view angle; negative beyond one."""
    front, along = in_face_frame(faces, face, x, y)
    along = abs(along)
    depth = min(
        faces[face, MAX_RANGE] - length(front, along + faces[face, WIDTH] / 2),
        front * faces[face, VIEW_SIN] - along * faces[face, VIEW_COS],
    )
    return float(min(depth, distance_to_segment(faces, face, x, y) - faces[face, MIN_RANGE]))


@leaf
def shadow_distance(faces: Floats, face: int, occluders: Floats, row: int, x: float, y: float) -> float:
    """From outside it, the distance to the shadow in which an occluder hides part of a face."""
    nearest = distance_to_segment(occluders, row, x, y) ** 2
    for corner in (0, 2):
        px, py = occluders[row, corner], occluders[row, corner + 1]
        if in_face_frame(faces, face, px, py)[0] <= 1e-9:
            continue
        for end in (0, 2):
            dx, dy = px - faces[face, end], py - faces[face, end + 1]
            if (x - px) * dx + (y - py) * dy > 0:
                nearest = min(nearest, ((x - px) * dy - (y - py) * dx) ** 2 / (dx * dx + dy * dy))
    return math.sqrt(nearest)


@leaf
def bearing_swing(faces: Floats, face: int, end: int, x: float, y: float, stray: float) -> float:
    """How far the bearing of a face's start (0) or end (2) can turn when the camera strays."""
    return math.asin(min(1.0, stray / length(faces[face, end] - x, faces[face, end + 1] - y)))
