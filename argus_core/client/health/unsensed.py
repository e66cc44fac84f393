"""The odometry of a drone whose navdata has stopped: from its sticks, corrected by the tracker alone."""

import cmath
import math

from argus_core.client import odometry as own
from argus_core.client.health.expectation import Expectation
from argus_core.client.health.reckoning import Reckoning
from argus_core.client.health.tilt_filter import TiltFilter
from argus_core.flight.limits import Limits
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY
from argus_core.model.signals import TICK, Fix, Navdata, Phase

HOVER_GAIN = 2.5  # [1/s] with which an autopilot's own hover is taken to stop it
HEIGHT_WEIGHT, YAW_WEIGHT = 0.25, 0.1  # of one fix


class Unsensed:
    """Points are complex numbers."""

    def __init__(self, odometry: Floats, reckoning: Reckoning, expected: Expectation) -> None:
        self._odometry, self._reckoning = odometry, reckoning
        self._expected, self._limits = expected, Limits.of(expected.drone)
        start = reckoning.motion._replace(push=complex(odometry[own.PUSH_X], odometry[own.PUSH_Y]))
        self._by_tilt, self.time = TiltFilter(self._limits.drag, start), start.time

    def advance(self, time: float) -> None:
        odometry, expected = self._odometry, self._expected
        while (dt := min(time - self.time, TICK)) > 1e-6:
            self.time += dt
            before = expected.now.level * cmath.rect(1, odometry[own.YAW])
            expected.advance(self.time, dt, Phase.FLYING)
            turn = dt * expected.now.turn
            yaw = odometry[own.YAW] + turn
            thrust = self._thrust(expected.now.level * cmath.rect(1, yaw), before, dt) * cmath.rect(1 / GRAVITY, -yaw)
            roll, pitch = -math.atan(thrust.imag), math.atan(thrust.real)
            z = odometry[own.Z] + dt * expected.now.mean_climb
            reading = roll, pitch, float(odometry[own.HEADING] + turn), float(z), 0.0, 0.0
            self._by_tilt.advance(Navdata(self.time, Phase.FLYING, 1.0, *reading), yaw)
            own.integrate(odometry, self.time, True, *reading)
            self._follow()

    def take_fix(self, fix: Fix, height: float) -> None:
        odometry = self._odometry
        if odometry[own.FIXED_AT] < fix.time:
            odometry[own.FIXED_AT] = fix.time
            self._by_tilt.correct(fix)
            self._follow()
            turn = math.remainder(fix.yaw - own.pose_at(odometry, fix.time)[2], math.tau)
            own.shift(odometry, 0.0, 0.0, YAW_WEIGHT * turn)
            if math.isfinite(height):
                then = odometry[own.Z] - (self.time - fix.time) * self._expected.now.climb
                odometry[own.Z] += HEIGHT_WEIGHT * (height - then)

    def _thrust(self, level: complex, level_before: complex, dt: float) -> complex:
        """[m/s²] in the world. `level` is as `Expected` has it, turned into the world."""
        limits, now = self._limits, self._by_tilt.now
        steady = limits.drag * now.velocity - now.push
        if limits.velocity_lag:
            return (
                steady + (level - level_before) / dt + (level - now.velocity) / (limits.velocity_lag + limits.reaction)
            )
        if self._expected.now.is_steered:
            return GRAVITY * complex(math.tan(level.real), math.tan(level.imag))
        braking = -HOVER_GAIN * now.velocity
        return steady + braking * limits.acceleration / max(abs(braking), limits.acceleration)

    def _follow(self) -> None:
        now = self._by_tilt.now
        self._reckoning.follow(now)
        unpushed = now.acceleration - now.push
        self._odometry[[own.AX, own.AY]] = unpushed.real, unpushed.imag
