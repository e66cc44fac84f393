"""Points one drone's gimbal."""

import math

from argus_core.model.airframe import Gimbal, Mount
from argus_core.model.goal import Goal
from argus_core.model.signals import TICK, Command


class Aim:
    """The gimbal reports nothing, so where it points is taken to be where it was told to."""

    def __init__(self, mount: Mount, gimbal: Gimbal, cancels_tilt: bool) -> None:
        """With `cancels_tilt`, a gimbal that only pitches is moved against the body's pitch."""
        self._mount, self._cancels_tilt = mount, cancels_tilt and mount is True
        self._pans = math.radians(gimbal.yaw.range_deg[0]), math.radians(gimbal.yaw.range_deg[1])
        self._lead = gimbal.yaw.lag + TICK / 2  # [s] for which the body turns on before a new pan is reached
        self.pitch = self.pan = 0.0  # [rad] upward, and left of the heading

    def follow(self, goal: Goal | None, heading: float, yaw_rate: float, by_itself: bool) -> None:
        """A stabilised gimbal is on its way while the body still turns. A drone that tracks `by_itself` turns whole."""
        self.pitch = goal.pitch if goal and self._mount else 0.0
        if goal is None or self._mount != "stabilised":
            self.pan = 0.0
            return
        look = goal.yaw if goal.camera_yaw is None else goal.camera_yaw
        pan = math.remainder(look - (goal.yaw if by_itself else heading + self._lead * yaw_rate), math.tau)
        self.pan = min(max(pan, self._pans[0]), self._pans[1])

    def applied_to(self, command: Command, nose_down: float) -> Command:
        return command.aiming(self.pitch + self._cancels_tilt * nose_down, self.pan) if self._mount else command
