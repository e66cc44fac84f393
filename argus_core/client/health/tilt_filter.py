"""Position and velocity from the tracker and the drone's tilt, without its own speeds. Points are complex numbers.

A fix corrects the state of the moment that it describes, and the tilts since then are applied again.
"""

import cmath
import math
from collections import deque
from functools import reduce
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
        self.now = self._stepped(self.now, self._thrusts[-1])

    def correct(self, fix: Fix) -> None:
        then = self._then
        while self._thrusts and self._thrusts[0][0] < fix.time + TICK / 2:
            then = self._stepped(then, self._thrusts.popleft())
        weight, self._fixed_at = min(max(fix.time - self._fixed_at, 0.0), LONGEST_WEIGHT), fix.time
        error = weight * (complex(fix.x, fix.y) - then.place - (fix.time - then.time) * then.velocity)
        self._then = then._replace(
            place=then.place + GAINS[0] * error,
            velocity=then.velocity + GAINS[1] * error,
            push=then.push + GAINS[2] * error,
        )
        self.now = reduce(self._stepped, self._thrusts, self._then)

    def _stepped(self, before: Motion, thrust: tuple[float, complex]) -> Motion:
        dt = min(thrust[0] - before.time, LONGEST_STEP)
        acceleration = thrust[1] - self._drag * before.velocity + before.push
        change = dt * (before.acceleration + acceleration) / 2
        place = before.place + dt * (before.velocity + change / 2)
        return Motion(thrust[0], place, before.velocity + change, before.push, acceleration)
