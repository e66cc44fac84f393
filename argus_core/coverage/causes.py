"""The 3D rule for moving targets, with the cause of each miss."""

from collections.abc import Sequence
from typing import NamedTuple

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
    obstacle_panels,
    panel_boxes,
    standing_panels,
)
from argus_core.coverage.traits import TraitBook
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.mounts import camera_axes
from argus_core.geometry.segments import wall_segments
from argus_core.geometry.space import Axes, Vector
from argus_core.model.arrays import Floats, Ints, TargetPoses
from argus_core.model.camera import Camera, zoomed_aovs
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.scene import Scene
from argus_core.model.viewpoints import Viewpoints, alike
from argus_core.model.vocabulary import Cause, Rule

NOT_FLYING = -1  # in place of a verdict
CAUSE_OF = {
    NOT_FLYING: Cause.NO_DRONE,
    TOO_FAR: Cause.TOO_FAR,
    BEHIND: Cause.FACING,
    OBLIQUE: Cause.FACING,
    OUT_OF_FRAME: Cause.BESIDE_THE_FRAME,
    TOO_CLOSE: Cause.TOO_CLOSE,
    CUT_OFF: Cause.ABOVE_OR_BELOW,
    HIDDEN: Cause.HIDDEN,
}
# By verdict, the place of its `Cause`, or one more for a target that is covered. `NOT_FLYING` finds the last.
STAGE_OF = np.full(len(CAUSE_OF) + 1, len(Cause))
STAGE_OF[list(CAUSE_OF)] = [list(Cause).index(cause) for cause in CAUSE_OF.values()]


@leaf
def judge_in_frame(
    faces: Floats, traits: Floats, face: int, eye: Vector, axes: Axes, tangents: tuple[float, float]
) -> int:
    """The verdict by all of the 3D rule but occlusion. `tangents` are those of half the frame's sides."""
    verdict = judge_position_3d(faces, traits, face, eye, TOLERANCE)
    if verdict not in (COVERED, TOO_CLOSE) or in_frustum(faces, face, eye, axes, tangents):
        return verdict
    if not in_frustum(faces, face, eye, axes, (tangents[0], 1e9)):
        return OUT_OF_FRAME
    return CUT_OFF if verdict == COVERED else verdict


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
            verdict = judge_in_frame(faces, traits, face, eye, axes, tangents)
            if verdict == COVERED and is_hidden(faces, face, panels, boxes, eye, nearby, pyramid):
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


class Judge(NamedTuple):
    """The rule for one kind of camera in one scene: for the score, and for whoever asks what the score would say."""

    walls: Floats  # segments, which hide at every height by the flat rule
    panels: Floats
    traits: TraitBook
    aovs: tuple[float, float]

    def verdicts(self, poses: Floats, attitudes: Floats, targets: TargetPoses, zoom: float = 1.0) -> Ints:
        """(`Rule`, cameras, targets), for a row of `DRONE` and one of `ATTITUDE` for each camera."""
        traits, aovs = self.traits.table(targets.ids, zoom), zoomed_aovs(self.aovs, zoom)
        faces, occluders = faces_and_occluders(targets.rows, traits, self.walls)
        upright, bodies = standing_panels(faces, occluders, traits)
        flat = _judge_flat(faces, occluders, poses, attitudes, aovs[0])
        framed = judge_frames(upright, traits, np.concatenate((bodies, self.panels)), poses, attitudes, aovs)
        return np.array((flat, framed))


class Jury(NamedTuple):
    """A judge for each of some cameras, by its own lens. Like cameras share one."""

    judges: Sequence[Judge]

    @classmethod
    def of(cls, scene: Scene, cameras: Sequence[Camera]) -> "Jury":
        walls, panels = wall_segments(scene.obstacles), obstacle_panels(scene)[0]
        books = {camera: TraitBook(scene, camera) for camera in dict.fromkeys(cameras)}
        judges = {camera: Judge(walls, panels, book, book.aovs) for camera, book in books.items()}
        return cls([judges[camera] for camera in cameras])

    def verdicts(self, views: Viewpoints, targets: TargetPoses) -> Ints:
        """(`Rule`, cameras, targets)."""
        verdicts = np.empty((len(Rule), len(views.poses), len(targets.ids)), np.int64)
        for own, zoom, rows in alike(self.judges, views.zooms):
            verdicts[:, rows] = own.verdicts(views.poses[rows], views.attitudes[rows], targets, zoom)
        return verdicts
