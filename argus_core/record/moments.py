"""Where every camera and person was at a step of a run, or at a frame's own time between two."""

import math
from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.columns import DRONE, TARGET
from argus_core.model.ground_camera import GroundCamera, Pointing
from argus_core.model.viewpoints import Viewpoints
from argus_core.record.replay import Json
from argus_core.record.truth import Truth


class Moment(NamedTuple):
    time: float
    views: Viewpoints
    targets: TargetPoses
    viewers: Sequence[int]  # as in a `Judgement`
    verdicts: Sequence[int]

    @classmethod
    def of_step(cls, step: Json, cameras: Sequence[GroundCamera]) -> "Moment":
        """From the log. Earlier releases left out what they did not have."""
        truth = Truth(
            np.array(step["drones"], float).reshape(-1, len(DRONE)),
            TargetPoses(tuple(step["ids"]), np.array(step["targets"], float).reshape(-1, len(TARGET))),
            cameras=np.array(step["cameras"], float).reshape(-1, 3) if "cameras" in step else None,
            zooms=np.array(step["zooms"], float) if "zooms" in step else None,
            pointings=tuple(Pointing(*each) for each in step.get("pointings", ())),
        )
        return cls(step["t"], truth.viewpoints(cameras), truth.targets, step["viewers"], step["verdicts"])


def moment_at(time: float, steps: Sequence[Moment]) -> Moment:
    """A camera may turn by some degrees in one step. Who is there, and covered, is as at the nearer."""
    later = bisect(steps, time, key=lambda step: step.time)
    near, far = sorted((steps[max(later - 1, 0)], steps[min(later, len(steps) - 1)]), key=lambda s: abs(s.time - time))
    if near is far:
        return near
    share = (time - near.time) / (far.time - near.time)
    poses = _toward(near.views.poses, far.views.poses, share, [DRONE.roll, DRONE.pitch, DRONE.yaw])
    poses[:, DRONE.flying] = near.views.poses[:, DRONE.flying]
    attitudes = _toward(near.views.attitudes, far.views.attitudes, share, [0, 1, 2])
    zooms = near.views.zooms + share * (far.views.zooms - near.views.zooms)
    others = dict(zip(far.targets.ids, far.targets.rows, strict=True))
    then = [others.get(name, row) for name, row in zip(near.targets.ids, near.targets.rows, strict=True)]
    people = _toward(near.targets.rows, np.reshape(then, (-1, len(TARGET))), share, [TARGET.facing])
    return near._replace(
        time=time, views=Viewpoints(poses, attitudes, zooms), targets=TargetPoses(near.targets.ids, people)
    )


def _toward(start: Floats, end: Floats, share: float, angles: list[int]) -> Floats:
    change = end - start
    change[:, angles] = (change[:, angles] + math.pi) % math.tau - math.pi
    return start + share * change
