"""Keeps one of the drone's own readings continuous: across leaps that no drone can make, and while it is doubted."""

import math
from typing import NamedTuple

from argus_core.client.health.tolerances import Leap
from argus_core.client.health.trail import Trail
from argus_core.client.health.window import PERSISTENCE

MEMORY, FORGETTING = 15.0, 5.0  # [s]


class Followed(NamedTuple):
    """Each is a sum of changes."""

    read: float  # the reading's own, but for its leaps
    believed: float  # the same, with the sticks' in their place while it was doubted
    modelled: float  # the sticks'


class Bridge:
    def __init__(self, leap: Leap) -> None:
        self._leap, self._trail = leap, Trail(MEMORY)
        self._rate, self._leapt_at = 0.0, math.inf
        self.now = Followed(0.0, 0.0, 0.0)
        self.leapt = 0.0  # by all its leaps together, so a glitch cancels itself

    def follow(self, time: float, dt: float, change: float, modelled: float, is_believed: bool) -> bool:
        """Takes the reading's and the sticks' changes. Returns whether a leap has lasted."""
        leap, now = self._leap, self.now
        allowed = leap.least + (dt + leap.timing_error) * (max(abs(self._rate), abs(modelled) / dt) + leap.pace)
        if abs(change - modelled) > allowed:
            self.leapt += change - modelled
            change = modelled
        elif not self.has_leapt:  # small resets do not add up to a fault
            self.leapt *= math.exp(-dt / FORGETTING)
        self._rate = change / dt
        self.now = Followed(
            now.read + change, now.believed + (change if is_believed else modelled), now.modelled + modelled
        )
        self._trail.add(time, *self.now)
        self._leapt_at = min(self._leapt_at, time) if self.has_leapt else math.inf
        return time - self._leapt_at >= PERSISTENCE - 1e-6

    @property
    def has_leapt(self) -> bool:
        return abs(self.leapt) > self._leap.fatal

    def at(self, time: float) -> Followed | None:
        return Followed(*self._trail.at(time)) if self._trail.covers(time) else None
