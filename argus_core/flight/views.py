"""Judging and finding single camera poses, for strategies."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.depth import firmness, view_depth
from argus_core.coverage.layout import faces_and_occluders
from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, VIEW_COS, VIEW_SIN, from_face_frame
from argus_core.flight.briefing import Briefing
from argus_core.geometry.airspace import ROUTE_SLACK, Layer, is_free
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.routes import room_among
from argus_core.geometry.scatter import in_unit_square
from argus_core.geometry.segments import length, wrap
from argus_core.model.arrays import Floats

Pose = tuple[float, float, float]  # x, y, yaw
SAMPLES = 160


class Picture(NamedTuple):
    """Believed targets as the rule's arrays, and where a camera may stand among them."""

    faces: Floats
    occluders: Floats
    aov: float
    layer: Layer
    stand_off: float

    @classmethod
    def of(cls, briefing: Briefing, poses: Floats, traits: Floats) -> "Picture":
        walls, layer = briefing.territory.near(poses, 2 * traits[:, 1].max(initial=0) + 2)
        faces, occluders = faces_and_occluders(np.ascontiguousarray(poses), traits, walls)
        return cls(faces, occluders, briefing.camera.aov, layer, briefing.safety.stand_off + 2 * ROUTE_SLACK)

    def depths(self, poses: list[Pose]) -> Floats:
        """(poses, targets): metres to spare, negative where a target is not covered."""
        return _depths(self.faces, self.occluders, np.array(poses, float).reshape(-1, 3), self.aov)


@kernel
def _depths(faces: Floats, occluders: Floats, poses: Floats, aov: float) -> Floats:
    depths = np.empty((len(poses), len(faces)))
    for row, pose in enumerate(poses):
        for face in range(len(faces)):
            depths[row, face] = view_depth(faces, face, occluders, pose[0], pose[1], pose[2], aov)
    return depths


@leaf
def _worth(picture: Picture, worth: Floats, others: Floats, x: float, y: float, yaw: float) -> float:
    total, faces = 0.0, picture.faces
    for face in range(len(faces)):
        middle_x, middle_y = from_face_frame(faces, face, 0.0, 0.0)
        distance = length(middle_x - x, middle_y - y)
        if distance < picture.stand_off:
            return -math.inf
        if worth[face] > 0 and distance < faces[face, MAX_RANGE]:
            depth = view_depth(faces, face, picture.occluders, x, y, yaw, picture.aov)
            total += worth[face] * firmness(depth, faces[face, MAX_RANGE]) * (depth > 0)
    return (
        total
        if total == 0 or (room_among(others, x, y) > 0 and is_free(picture.layer, x, y, ROUTE_SLACK))
        else -math.inf
    )


@kernel
def cheapest_view(
    picture: Picture, worth: Floats, of: int, start: Pose, others: Floats, costs: tuple[float, float]
) -> tuple[float, Pose]:
    """The pose that sees target `of` with the most worth, less `costs` a metre and a radian from `start`.

    It keeps out of the capsules `others`. The score is minus infinity if no pose sees the target.
    """
    faces, best, most = picture.faces, start, -math.inf
    middle_x, middle_y = from_face_frame(faces, of, 0.0, 0.0)
    view_angle = math.atan2(faces[of, VIEW_SIN], faces[of, VIEW_COS])
    for sample in range(SAMPLES):
        first, second = in_unit_square(sample)
        if sample == 0:
            x, y = start[0], start[1]
        elif sample < SAMPLES * 2 // 3:
            distance = faces[of, MIN_RANGE] + math.sqrt(first) * (faces[of, MAX_RANGE] - faces[of, MIN_RANGE])
            angle = (2 * second - 1) * view_angle
            x, y = from_face_frame(faces, of, distance * math.cos(angle), distance * math.sin(angle))
        else:
            step = 0.25 * faces[of, MAX_RANGE]
            x, y = best[0] + step * (first - 0.5), best[1] + step * (second - 0.5)
        for offset in (0.0, -0.3, 0.3):
            yaw = math.atan2(middle_y - y, middle_x - x) + offset * min(picture.aov, math.pi)
            if view_depth(faces, of, picture.occluders, x, y, yaw, picture.aov) > 0:
                cost = costs[0] * length(x - start[0], y - start[1]) + costs[1] * abs(wrap(yaw - start[2]))
                score = _worth(picture, worth, others, x, y, yaw) - cost
                if score > most:
                    best, most = (x, y, wrap(yaw)), score
    return most, best


def keep_outs(poses: list[Pose], separation: float) -> Floats:
    """Capsules round other drones' places."""
    return np.array([(x, y, x, y, separation + 2 * ROUTE_SLACK) for x, y, _ in poses], float).reshape(-1, 5)
