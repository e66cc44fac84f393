"""Watches the difference between two sources, which may wander slowly but must not run away."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

PERSISTENCE = 0.6  # [s] for which a disagreement must last; a shorter one is a glitch, and is bridged
LAG = 0.6  # [s] for which one source may still be catching up with a move that the other has finished
RATE_SECONDS = 0.5
SPARE_SAMPLES = 100


class Sample(NamedTuple):
    time: float
    difference: complex
    travel: float  # all that the sources have moved, added up, of which a share may be error
    place: complex = 0j  # where they have got to, likewise


class Tolerance(NamedTuple):
    at_once: float
    per_second: float = 0.0
    of_travel: float = 0.0
    of_displacement: float = 0.0
    timing_error: float = 0.0  # [s] between the sources' clocks, which shows whenever their rate changes

    def between(self, then: Sample, now: Sample, travel_before: float, rate_change: float) -> float:
        moved = self.of_travel * (now.travel - travel_before) + self.of_displacement * abs(now.place - then.place)
        return self.at_once + self.per_second * (now.time - then.time) + moved + self.timing_error * rate_change


class Window:
    """A short span catches a jump at once, and a long one catches a drift."""

    def __init__(self, spans: Sequence[float], tolerance: Tolerance) -> None:
        self._spans, self._tolerance = spans, tolerance
        self._samples: list[Sample] = []
        self._times: list[float] = []
        self._disagreed_at = math.inf
        self.agreed: Sample | None = None  # during a disagreement, a sample from before it
        self.worst: Sample | None = None  # the sample since which the change is greatest
        self.strain = self.gap = 0.0  # the greatest change, as a share of what is tolerated, and in its own unit

    def clear(self) -> None:
        self._samples, self._times, self.agreed, self.strain, self.gap = [], [], None, 0.0, 0.0

    def add(self, now: Sample) -> bool:
        """Returns whether a disagreement has lasted."""
        self.strain, self.gap, self.worst = 0.0, 0.0, None
        for then in [self.agreed] if self.agreed else (self.before(now.time - span) or now for span in self._spans):
            gap = abs(now.difference - then.difference)
            travel_before = (self.before(then.time - LAG) or then).travel
            rate_change = self._tolerance.timing_error and abs(self._rate(now) - self._rate(then))
            if (strain := gap / self._tolerance.between(then, now, travel_before, rate_change)) > self.strain:
                self.strain, self.gap, self.worst = strain, gap, then
        if self.strain > (0.8 if self.agreed else 1):
            self._disagreed_at, self.agreed = self._disagreed_at if self.agreed else now.time, self.worst
            return now.time - self._disagreed_at >= PERSISTENCE - 1e-6
        self.agreed = None
        self._samples.append(now)
        self._times.append(now.time)
        if len(self._times) > SPARE_SAMPLES + 1 and self._times[SPARE_SAMPLES] < now.time - self._spans[-1]:
            del self._samples[:SPARE_SAMPLES], self._times[:SPARE_SAMPLES]
        return False

    def disagree_since(self, then: Sample, gap: float) -> None:
        """For an owner that has its own grounds to say so."""
        self._disagreed_at = self._disagreed_at if self.agreed else then.time
        self.agreed, self.gap = then, gap

    def _rate(self, sample: Sample) -> complex:
        earlier = self.before(sample.time - RATE_SECONDS) or sample
        return (sample.place - earlier.place) / max(sample.time - earlier.time, RATE_SECONDS)

    def before(self, time: float) -> Sample | None:
        """The last sample up to then, or else the first."""
        return self._samples[max(bisect_right(self._times, time) - 1, 0)] if self._samples else None
