"""Whether there is anything to predict."""

import math

import numpy as np

from argus_core.central.strategies.predictive.weights import CALM_SECONDS
from argus_core.model.arrays import Floats
from argus_core.model.columns import TARGET
from argus_core.perception.estimates import Estimates

CREPT, TURNED = 0.4, 0.5  # [m, rad] which show motion too slow for a velocity to show
VELOCITY_SHOWS = 0.7  # [s]


class Calm:
    def __init__(self, noise: float) -> None:
        """`noise` [m] is the top tier's."""
        self._walking = 0.2 + 4 * noise  # [m/s]
        self._crept = CREPT + 4 * noise
        self._rests: dict[str, Floats] = {}  # the pose of each when it last was seen to move
        self._motion_at = -math.inf

    def holds(self, time: float, targets: Estimates, is_following: bool) -> bool:
        """Whoever is being followed must stand quite still to count as calm."""
        is_walking = ~targets.still & (np.hypot(*targets.velocities.T) > self._walking)
        poses = targets.poses
        rests = np.reshape(
            [self._rests.get(name, pose) for name, pose in zip(targets.ids, poses, strict=True)], poses.shape
        )
        change = poses - rests
        has_moved = np.hypot(change[:, TARGET.x], change[:, TARGET.y]) > self._crept
        has_moved |= np.cos(change[:, TARGET.facing]) < math.cos(TURNED)
        is_new = targets.ages <= VELOCITY_SHOWS
        self._rests = dict(zip(targets.ids, np.where((has_moved | is_new)[:, None], poses, rests), strict=True))
        if ((is_walking | has_moved) & ~is_new).any() or (is_following and not targets.still.all()):
            self._motion_at = time
        return time - self._motion_at >= CALM_SECONDS
