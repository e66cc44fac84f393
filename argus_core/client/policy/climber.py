"""The `energy` rule's choice of height."""

import math

import numpy as np

from argus_core.client import memory as slots
from argus_core.client.odometry import VX, VY, YAW, X, Y
from argus_core.client.policy.energy import LEAST_GAIN, SOON
from argus_core.coverage.depth import firmness
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import Picture
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE
from argus_core.model.drone import Drone
from argus_core.model.goal import Goal
from argus_core.model.targets import Traits
from argus_core.perception.filtering import expected_rows

RISES = 0.0, -0.5, 0.5, -1.5, 1.5  # [m] that are tried


class Climber:
    """Higher, it sees over others; lower, it reaches further, and a fixed camera keeps the feet."""

    def __init__(self, briefing: Briefing, drone: Drone, odometry: Floats, memory: Floats) -> None:
        self._briefing, self._drone, self._odometry, self._memory = briefing, drone, odometry, memory

    def climb(self, time: float, height: float, bearing: float, traits: Traits) -> float:
        """The action's `climb`, for a camera that is making for that height and that bearing from its heading."""
        briefing, drone, (low, high) = self._briefing, self._drone, self._briefing.heights
        tracks = self._memory[self._memory[:, slots.IN_USE] > 0]
        is_assigned = tracks[:, slots.ASSIGNED] > 0
        if low == high or not is_assigned.any():
            return 0.0
        poses = expected_rows(tracks, time + SOON)[:, : ESTIMATE.width + 1]
        x, y = (self._odometry[[X, Y]] + SOON * self._odometry[[VX, VY]]).tolist()
        distance = float(np.hypot(*(poses[is_assigned, :2] - (x, y)).T).mean())
        middle = traits.height - (traits.feature_height or traits.height) / 2
        heights = np.clip(height + np.array(RISES), low, high)
        pitches = np.clip(np.arctan2(middle - heights, distance), *drone.pitches)
        yaw = self._odometry[YAW] + bearing
        views = [Goal(x, y, yaw, z=z, pitch=pitch) for z, pitch in zip(heights, pitches, strict=True)]
        usual = np.repeat(briefing.drone_traits[drone.number].usual_row, len(poses), axis=0)
        reach = drone.camera.reach
        worths = [
            sum(firmness(depth, reach) + min(depth, 0.0) / reach for depth in depths)
            for depths in Picture.of(briefing, poses, usual, drone).depths(views)[:, is_assigned].tolist()
        ]
        best = int(np.argmax(worths))
        return math.copysign(1.0, RISES[best]) if worths[best] > worths[0] + LEAST_GAIN else 0.0
