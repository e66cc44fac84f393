"""A drone that should be flying, and that the tracker has on the ground."""

import math

from argus_core.client.health.tolerances import Errors

TOUCHING, CLEAR = 0.05, 0.4  # [m] of clearance
LASTING = 0.5  # [s]


class ContactCheck:
    def __init__(self, errors: Errors, half_height: float) -> None:
        self._half_height, self._noise = half_height, 2 * errors.fix
        self._has_risen, self._touching_since = False, math.inf

    def is_on_the_ground(self, time: float, believed: float, tracked: float) -> bool:
        """By the height that it believes, and by the tracker's own."""
        clearance = max(believed, tracked - self._noise) - self._half_height
        self._has_risen |= min(believed, tracked) - self._half_height > CLEAR
        is_touching = self._has_risen and clearance < TOUCHING
        self._touching_since = min(self._touching_since, time) if is_touching else math.inf
        return time - self._touching_since >= LASTING
