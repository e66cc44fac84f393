"""Position and velocity from the tracker and the drone's tilt, without its own speeds. Points are complex numbers."""

import cmath
import math

from argus_core.model.fleet import GRAVITY
from argus_core.model.signals import Fix, Navdata

SETTLING = 2.5  # [s] of fixes without a gap, for it to have found the wind
GAINS = 3.5, 5.0, 2.5  # [1/s, 1/s², 1/s³] from a fix's error to the place, the velocity and the wind


class TiltFilter:
    def __init__(self, drag: float) -> None:
        self._drag, self._fixed_at = drag, -math.inf
        self.time, self._followed_since = -math.inf, math.inf
        self.place = self.velocity = self.push = self.acceleration = 0j

    @property
    def has_settled(self) -> bool:
        return self.time - self._fixed_at < 0.8 and self._fixed_at - self._followed_since > SETTLING

    def rest_at(self, time: float, place: complex) -> None:
        self.time, self.place, self.velocity, self.push = time, place, 0j, 0j
        self._fixed_at = -math.inf

    def advance(self, navdata: Navdata, yaw: float) -> None:
        dt, self.time = min(navdata.time - self.time, 0.5), navdata.time
        thrust = GRAVITY * complex(math.tan(navdata.pitch), -math.tan(navdata.roll)) * cmath.rect(1, yaw)
        before, self.acceleration = self.acceleration, thrust - self._drag * self.velocity + self.push
        change = dt * (before + self.acceleration) / 2
        self.place, self.velocity = self.place + dt * (self.velocity + change / 2), self.velocity + change

    def correct(self, fix: Fix) -> None:
        self._followed_since = fix.time if fix.time - self._fixed_at > 0.55 else self._followed_since
        dt, self._fixed_at = min(max(fix.time - self._fixed_at, 0.0), 0.2), fix.time
        error = dt * (complex(fix.x, fix.y) - self.place + (self.time - fix.time) * self.velocity)
        self.place, self.velocity, self.push = (
            self.place + GAINS[0] * error,
            self.velocity + GAINS[1] * error,
            self.push + GAINS[2] * error,
        )
