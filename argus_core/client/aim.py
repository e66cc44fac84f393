"""Points one drone's gimbal."""

import math

import numpy as np

from argus_core.geometry.mounts import body_mounted
from argus_core.model.airframe import Axis
from argus_core.model.camera import zoom_after
from argus_core.model.columns import DRONE
from argus_core.model.drone import Drone
from argus_core.model.goal import Goal
from argus_core.model.signals import TICK, Command
from argus_core.model.vocabulary import Rule
from argus_core.perception.placing import Stance

BODY_PITCH_DOUBT = math.radians(1)  # of navdata, ten times a second


def cancels_tilt(drone: Drone, rule: Rule) -> bool:
    """Whether its gimbal, which only pitches, is moved against the pitch that its navdata reports."""
    return rule == Rule.FRAME and drone.mount is True


def _turned(axis: Axis, angle: float, wanted: float) -> float:
    """One step later."""
    most = math.radians(axis.rate_deg) * TICK
    return angle + min(max((wanted - angle) * -math.expm1(-TICK / max(axis.lag, 1e-6)), -most), most)


class Aim:
    """The gimbal reports nothing, so where it points is reckoned from what it was told."""

    def __init__(self, drone: Drone, rule: Rule) -> None:
        self._mount, self._pans, self._cancels_tilt = drone.mount, drone.pans, cancels_tilt(drone, rule)
        self._lead = drone.airframe.gimbal.yaw.lag + TICK / 2  # [s] for which the body turns before a pan is reached
        self.pitch = self.pan = 0.0  # [rad] upward, and left of the heading
        self.reached = 0.0, 0.0  # the two of them, as far as it can have turned
        self._joint, self._stops = 0.0, drone.pitches  # of a gimbal that only pitches: upward from the body
        self._least_height = drone.airframe.body.height / 2
        self._most_zoom = drone.zoom
        self.zoom = 1.0  # as far as it can have gone
        self._axes = drone.airframe.gimbal.pitch, drone.airframe.gimbal.yaw

    def follow(self, goal: Goal | None, heading: float, yaw_rate: float, by_itself: bool) -> None:
        """A stabilised gimbal is on its way while the body still turns. A drone that tracks `by_itself` turns whole."""
        self.pitch = goal.pitch if goal and self._mount else 0.0
        self.pan = 0.0
        if goal is not None and self._mount == "stabilised":
            look = goal.yaw if goal.camera_yaw is None else goal.camera_yaw
            pan = math.remainder(look - (goal.yaw if by_itself else heading + self._lead * yaw_rate), math.tau)
            self.pan = min(max(pan, self._pans[0]), self._pans[1])
        if self._mount:
            pitch, pan = map(_turned, self._axes, self.reached, (self.pitch, self.pan))
            self.reached = pitch, pan
        if self._most_zoom > 1:  # a policy knows only the whole frame
            wanted = min(max(goal.zoom, 1.0), self._most_zoom) if goal and not by_itself else 1.0
            self.zoom = zoom_after(self.zoom, wanted, TICK)

    def applied_to(self, command: Command, nose_down: float) -> Command:
        if not self._mount:
            return command
        pitch = self.pitch + self._cancels_tilt * nose_down
        self._joint = _turned(self._axes[0], self._joint, min(max(pitch, self._stops[0]), self._stops[1]))
        return command.aiming(pitch, self.pan, self.zoom)

    def stance(self, altitude: float, roll: float, nose_down: float) -> Stance:
        """Of the camera now, with its yaw from the heading."""
        height = max(altitude, self._least_height)
        if self._mount == "stabilised":
            return Stance(height, (0.0, *self.reached), self.zoom)
        body = np.zeros((1, len(DRONE)))
        body[0, [DRONE.roll, DRONE.pitch, DRONE.camera_pitch]] = roll, nose_down, self._joint
        roll, pitch, pan = body_mounted(body)[0].tolist()
        return Stance(height, (roll, pitch, pan), self.zoom, BODY_PITCH_DOUBT)
