"""The drone hovers by itself. Whichever of tracker and speeds then says that it moves is the one that lies."""

import numpy as np

from argus_core.client.health.trust import Finding, Source

LEAST_BRAKING, WATCHING = 2.0, 2.0  # [s]
MARGIN = 0.05  # [m] by which one must have moved further than the other


class HoverTest:
    def __init__(self, time: float, stopping_seconds: float, words: str, hint: str) -> None:
        self._words, self._hint = words, hint
        self._stopped_at = time + max(LEAST_BRAKING, stopping_seconds)
        self._places: list[tuple[complex, complex]] = []  # by the tracker, and by its speeds

    def note(self, time: float, tracked: complex, reckoned: complex) -> None:
        if time > self._stopped_at:
            self._places.append((tracked, reckoned))

    def verdict(self, time: float) -> Finding | None:
        """`time` is that up to which fixes should have come."""
        if time < self._stopped_at + WATCHING:
            return None
        by_tracker = by_speeds = 0.0
        if half := len(self._places) // 2:
            by_tracker, by_speeds = np.abs(np.mean(self._places[-half:], axis=0) - np.mean(self._places[:half], axis=0))
        if by_speeds > by_tracker + MARGIN:
            return Finding(f"velocity drifts: {self._words}", Source.SPEEDS)
        is_moving = by_tracker > by_speeds + MARGIN
        return Finding(f"tracker drifts: {self._words}" if is_moving else self._words + self._hint, Source.TRACKER)
