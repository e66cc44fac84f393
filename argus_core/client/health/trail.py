"""The recent past of some values, to look them up at the time that a late reading describes."""

from bisect import bisect_right
from collections.abc import Sequence

SPARE_SAMPLES = 100


class Trail:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._times: list[float] = []
        self._rows: list[tuple[float, ...]] = []

    def add(self, time: float, *values: float) -> None:
        self._times.append(time)
        self._rows.append(values)
        if len(self._times) > SPARE_SAMPLES + 1 and self._times[SPARE_SAMPLES] < time - self._seconds:
            del self._times[:SPARE_SAMPLES], self._rows[:SPARE_SAMPLES]

    def covers(self, time: float) -> bool:
        return bool(self._times) and time >= self._times[0]

    def at(self, time: float) -> Sequence[float]:
        """Between samples it interpolates, and beyond them it holds."""
        later = bisect_right(self._times, time)
        if later in (0, len(self._times)):
            return self._rows[min(later, len(self._rows) - 1)]
        share = (time - self._times[later - 1]) / (self._times[later] - self._times[later - 1])
        before, after = self._rows[later - 1 : later + 1]
        return [a + share * (after[column] - a) for column, a in enumerate(before)]
