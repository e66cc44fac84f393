"""Position and velocity from the tracker and the drone's tilt, without its own speeds. Points are complex numbers.

A fix corrects the state of the moment that it describes, and the tilts since then are applied again.
"""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from argus_core.model.fleet import GRAVITY
from argus_core.model.signals import TICK, Fix, Navdata

GAINS = 3.5, 5.0, 2.5  # [1/s, 1/s², 1/s³] from a fix's error to the place, the velocity and the wind
LONGEST_STEP, LONGEST_WEIGHT = 0.5, 0.2  # [s] that one tilt, and one fix, stand for


class Motion(NamedTuple):
    time: float
    place: complex
    velocity: complex = 0j
    push: complex = 0j  # of the wind
    acceleration: complex = 0j


class TiltFilter:
    def __init__(self, drag: float, start: Motion) -> None:
        self._drag, self._fixed_at = drag, -math.inf
        self._thrusts: deque[tuple[float, complex]] = deque(maxlen=100)  # since the last fix
        self.now = self._then = start

    def restart(self, start: Motion) -> None:
        self.now = self._then = start
        self._thrusts.clear()

    def advance(self, navdata: Navdata, yaw: float) -> None:
        thrust = GRAVITY * complex(math.tan(navdata.pitch), -math.tan(navdata.roll)) * cmath.rect(1, yaw)
        self._thrusts.append((navdata.time, thrust))
        self.now = self._stepped(self.now, [self._thrusts[-1]])

    def correct(self, fix: Fix) -> None:
        before_fix = []
        while self._thrusts and self._thrusts[0][0] < fix.time + TICK / 2:
            before_fix.append(self._thrusts.popleft())
        time, place, velocity, push, acceleration = self._stepped(self._then, before_fix)
        weight, self._fixed_at = min(max(fix.time - self._fixed_at, 0.0), LONGEST_WEIGHT), fix.time
        error = weight * (complex(fix.x, fix.y) - place - (fix.time - time) * velocity)
        self._then = Motion(
            time, place + GAINS[0] * error, velocity + GAINS[1] * error, push + GAINS[2] * error, acceleration
        )
        self.now = self._stepped(self._then, self._thrusts)

    def _stepped(self, before: Motion, thrusts: Sequence[tuple[float, complex]]) -> Motion:
        time, place, velocity, push, acceleration = before
        for then, thrust in thrusts:
            dt, last = min(then - time, LONGEST_STEP), acceleration
            acceleration = thrust - self._drag * velocity + push
            change = dt * (last + acceleration) / 2
            time, place, velocity = then, place + dt * (velocity + change / 2), velocity + change
        return Motion(time, place, velocity, push, acceleration) if thrusts else before
