"""Generated people do not come into being beside a drone that is low enough to be walked into."""

from collections.abc import Callable
from itertools import compress

import numpy as np

from argus_core.flight.limits import HEAD_CLEARANCE, LOW_ROOM
from argus_core.model.arrays import Floats, TargetPoses


def is_beside_a_low_drone(x: float, y: float, height: float, drones: Floats) -> bool:
    """`drones` are the x, y and z of those that fly."""
    low = drones[drones[:, 2] < height + HEAD_CLEARANCE]
    return bool((np.hypot(low[:, 0] - x, low[:, 1] - y) < LOW_ROOM).any())


class Entrances:
    """For people on fixed paths, who then appear a few steps further on."""

    def __init__(self, poses_at: Callable[[float], TargetPoses], height: float) -> None:
        self._poses_at, self._height, self._entered = poses_at, height, set[str]()

    def at(self, time: float, drones: Floats) -> TargetPoses:
        poses = self._poses_at(time)
        if self._entered.issuperset(poses.ids):
            return poses
        for name, (x, y) in zip(poses.ids, poses.rows[:, :2].tolist(), strict=True):
            if name not in self._entered and not is_beside_a_low_drone(x, y, self._height, drones):
                self._entered.add(name)
        has_entered = [name in self._entered for name in poses.ids]
        return TargetPoses(tuple(compress(poses.ids, has_entered)), poses.rows[has_entered])
