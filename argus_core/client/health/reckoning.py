"""The odometry, with a record of what fixes have done to it, so that they can be left out or taken back."""

import math

from argus_core.client import odometry as own
from argus_core.client.health.tilt_filter import Motion
from argus_core.client.health.tolerances import PLACE_SPANS, Errors
from argus_core.client.health.trail import Trail
from argus_core.model.arrays import Floats
from argus_core.model.signals import Fix

TRUST_IN_TRACKER = 0.003  # [rad²] added to the yaw's variance at each fix, once the heading is given up
COMPASS_FIXES = 100  # over which a compass's error changes
FAR_OFF = 0.3  # [rad] of yaw beyond the noise, which is then put right at once


class Reckoning:
    """Points are complex numbers."""

    def __init__(self, odometry: Floats, errors: Errors) -> None:
        self._odometry, self._fix_noise = odometry, (errors.fix, errors.fix_yaw)
        self._corrected, self._corrections = 0j, Trail(2 * PLACE_SPANS[-1])
        self._compass = errors.compass
        odometry[own.SPEED_DRIFT] = errors.speed_drift

    @property
    def motion(self) -> Motion:
        time, x, y, vx, vy = self._odometry[[own.TIME, own.X, own.Y, own.VX, own.VY]].tolist()
        return Motion(time, complex(x, y), complex(vx, vy))

    @property
    def yaw(self) -> tuple[float, float]:
        """And its rate."""
        return float(self._odometry[own.YAW]), float(self._odometry[own.YAW_RATE])

    def by_speeds_alone(self, time: float) -> complex:
        x, y, _ = own.pose_at(self._odometry, time)
        return complex(x, y) - self._corrected

    def apply(self, fix: Fix) -> None:
        odometry = self._odometry
        before = complex(odometry[own.X], odometry[own.Y])
        own.apply_fix(odometry, *fix, *self._fix_noise, False)
        self._corrections.add(fix.time, self._corrected.real, self._corrected.imag)
        self._corrected += complex(odometry[own.X], odometry[own.Y]) - before

    def take_back(self, since: float) -> None:
        self._corrections.add(math.inf, self._corrected.real, self._corrected.imag)
        self._shift(complex(*self._corrections.at(since)) - self._corrected)

    def turn_to(self, fix: Fix, has_heading: bool) -> None:
        """Gives the tracker's yaw more weight than a gyro would leave it: beside a compass, or beside nothing."""
        odometry = self._odometry
        error = math.remainder(fix.yaw - own.pose_at(odometry, fix.time)[2], math.tau)
        odometry[own.YAW_VAR] += self._compass**2 / COMPASS_FIXES if has_heading else TRUST_IN_TRACKER
        own.shift(odometry, 0.0, 0.0, error * (abs(error) > FAR_OFF + 2 * has_heading * self._fix_noise[1]))

    def follow(self, motion: Motion) -> None:
        odometry, now = self._odometry, self.motion
        self._shift(motion.place + (now.time - motion.time) * motion.velocity - now.place)
        odometry[[own.VX, own.VY]] = motion.velocity.real, motion.velocity.imag
        odometry[[own.PUSH_X, own.PUSH_Y]] = motion.push.real, motion.push.imag

    def _shift(self, by: complex) -> None:
        own.shift(self._odometry, by.real, by.imag, 0.0)
        self._corrected += by
