"""The 3D rule for moving targets, with the cause of each miss."""

import numpy as np

from argus_core.coverage.layout import faces_and_occluders
from argus_core.coverage.rule import (
    BEHIND,
    COVERED,
    CUT_OFF,
    HIDDEN,
    OBLIQUE,
    OUT_OF_FRAME,
    TOLERANCE,
    TOO_CLOSE,
    TOO_FAR,
    judge,
)
from argus_core.coverage.rule3d import (
    frustum_tangents,
    in_frustum,
    is_hidden,
    judge_position_3d,
    new_pyramid,
    panel_boxes,
    standing_panels,
)
from argus_core.geometry.compiled import kernel
from argus_core.geometry.mounts import camera_axes
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import ATTITUDE, DRONE

NOT_FLYING = -1  # in place of a verdict
_STAGES = {TOO_FAR: 1, BEHIND: 2, OBLIQUE: 2, OUT_OF_FRAME: 3, TOO_CLOSE: 4, CUT_OFF: 5, HIDDEN: 6, COVERED: 7}
_STAGE_OF = np.array([*(_STAGES[verdict] for verdict in range(len(_STAGES))), 0])  # `NOT_FLYING` finds the last


def stages(verdicts: Ints) -> Ints:
    """Places in the summary's `CAUSES`, and one more for a target that is covered."""
    return np.asarray(_STAGE_OF[verdicts])


@kernel
def judge_frames(
    faces: Floats, traits: Floats, panels: Floats, drones: Floats, attitudes: Floats, aovs: tuple[float, float]
) -> Ints:
    """Verdicts, (drones, faces), with each camera's real attitude."""
    verdicts = np.full((len(drones), len(faces)), NOT_FLYING)
    boxes, nearby, pyramid = panel_boxes(panels), np.empty(len(panels), np.int64), new_pyramid()
    tangents = frustum_tangents(aovs[0], aovs[1], TOLERANCE)
    for number in range(len(drones)):
        eye = drones[number, DRONE.x], drones[number, DRONE.y], drones[number, DRONE.z]
        axes = camera_axes(attitudes[number])
        for face in range(len(faces) if drones[number, DRONE.flying] else 0):
            verdict = judge_position_3d(faces, traits, face, eye, TOLERANCE)
            if verdict in (COVERED, TOO_CLOSE) and not in_frustum(faces, face, eye, axes, (tangents[0], 1e9)):
                verdict = OUT_OF_FRAME
            elif verdict == COVERED and not in_frustum(faces, face, eye, axes, tangents):
                verdict = CUT_OFF
            elif verdict == COVERED and is_hidden(faces, face, panels, boxes, eye, nearby, pyramid):
                verdict = HIDDEN
            verdicts[number, face] = verdict
    return verdicts


@kernel
def _judge_flat(faces: Floats, occluders: Floats, drones: Floats, attitudes: Floats, aov: float) -> Ints:
    verdicts = np.full((len(drones), len(faces)), NOT_FLYING)
    for number in range(len(drones)):
        x, y, yaw = drones[number, DRONE.x], drones[number, DRONE.y], attitudes[number, ATTITUDE.yaw]
        for face in range(len(faces) if drones[number, DRONE.flying] else 0):
            verdicts[number, face] = judge(faces, face, occluders, x, y, yaw, aov)
    return verdicts


def judge_drones(
    drones: Floats,
    attitudes: Floats,
    targets: Floats,
    traits: Floats,
    walls: Floats,
    panels: Floats,
    aovs: tuple[float, float],
) -> tuple[Ints, Ints]:
    """Verdicts, (drones, targets): by the 2D rule, and by the 3D rule with each camera's real attitude."""
    faces, occluders = faces_and_occluders(targets, traits, walls)
    flat = _judge_flat(faces, occluders, drones, attitudes, aovs[0])
    faces_3d, bodies = standing_panels(faces, occluders, traits)
    return flat, judge_frames(faces_3d, traits, np.concatenate((bodies, panels)), drones, attitudes, aovs)
