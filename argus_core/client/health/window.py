"""Watches the difference between two sources, which may wander slowly but must not run away."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from argus_core.geometry.compiled import formula, leaf, pinned, step_kernel
from argus_core.model.arrays import Floats

PERSISTENCE = 0.6  # [s] for which a disagreement must last; a shorter one is a glitch, and is bridged
LAG = 0.6  # [s] for which one source may still be catching up with a move that the other has finished
RATE_SECONDS = 0.5
SPARE_ROWS = 256
AGREED = 0  # the row of the sample from before a disagreement. The others follow in order of time

Samples = NDArray[np.complex128]  # a row for each `Sample`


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


@formula
def _sample(samples: Samples, row: int) -> Sample:
    time, difference, travel, place = samples[row]
    return Sample(float(time.real), complex(difference), float(travel.real), complex(place))


@formula
def _row_before(samples: Samples, newest: int, time: float) -> int:
    """The last kept sample up to then, or else the first. The `newest` is not yet kept, and counts if none is."""
    low, high = AGREED + 1, newest
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if samples[middle, 0].real <= time else (low, middle)
    return low


@leaf
def _rate(samples: Samples, newest: int, sample: Sample) -> complex:
    earlier = _sample(samples, _row_before(samples, newest, sample.time - RATE_SECONDS))
    return (sample.place - earlier.place) / max(sample.time - earlier.time, RATE_SECONDS)


@step_kernel
def _greatest_strain(
    samples: Samples, newest: int, spans: Floats, tolerance: Tolerance, is_disputed: bool
) -> tuple[float, float, int]:
    """Of the changes over each span, or else since the dispute began: its strain, its size and its first row."""
    now, greatest = _sample(samples, newest), (0.0, 0.0, -1)
    for span in spans[: 1 if is_disputed else len(spans)]:
        row = AGREED if is_disputed else _row_before(samples, newest, now.time - span)
        then = _sample(samples, row)
        travel = now.travel - _sample(samples, _row_before(samples, newest, then.time - LAG)).travel
        moved = tolerance.of_travel * travel + tolerance.of_displacement * abs(now.place - then.place)
        mistimed = tolerance.timing_error * abs(_rate(samples, newest, now) - _rate(samples, newest, then))
        gap = abs(now.difference - then.difference)
        strain = gap / (tolerance.at_once + tolerance.per_second * (now.time - then.time) + moved + mistimed)
        greatest = (strain, gap, row) if strain > greatest[0] else greatest
    return greatest


class Window:
    """A short span catches a jump at once, and a long one catches a drift."""

    def __init__(self, spans: Sequence[float], tolerance: Tolerance) -> None:
        self._spans, self._tolerance = np.array(spans, float), Tolerance._make(map(float, tolerance))
        self._samples, self._greatest_strain = (
            np.zeros((SPARE_ROWS, len(Sample._fields)), complex),
            pinned(_greatest_strain),
        )
        self._disagreed_at = math.inf
        self.clear()

    def clear(self) -> None:
        self._newest, self._worst = AGREED + 1, -1
        self.agreed: Sample | None = None  # during a disagreement, a sample from before it
        self.strain = self.gap = 0.0  # the greatest change, as a share of what is tolerated, and in its own unit

    @property
    def worst(self) -> Sample | None:
        """The sample since which the change is greatest."""
        return _sample(self._samples, self._worst) if self._worst >= 0 else None

    def add(self, now: Sample) -> bool:
        """Returns whether a disagreement has lasted."""
        if self._newest == len(self._samples):
            self._make_room(now.time)
        self._samples[self._newest], is_disputed = now, self.agreed is not None
        self.strain, self.gap, self._worst = self._greatest_strain(
            self._samples, self._newest, self._spans, self._tolerance, is_disputed
        )
        if self.strain > (0.8 if is_disputed else 1):
            self._disagreed_at = self._disagreed_at if is_disputed else now.time
            self._samples[AGREED] = self.agreed = self.worst
            return now.time - self._disagreed_at >= PERSISTENCE - 1e-6
        self.agreed, self._newest = None, self._newest + 1
        return False

    def disagree_since(self, then: Sample, gap: float) -> None:
        """For an owner that has its own grounds to say so."""
        self._disagreed_at = self._disagreed_at if self.agreed else then.time
        self._samples[AGREED], self.agreed, self.gap = then, then, gap

    def before(self, time: float) -> Sample | None:
        """The last sample up to then, or else the first."""
        row = _row_before(self._samples, self._newest, time)
        return _sample(self._samples, row) if row < self._newest else None

    def _make_room(self, time: float) -> None:
        oldest = _row_before(self._samples, self._newest, time - self._spans[-1] - LAG - RATE_SECONDS)
        kept = self._samples[[AGREED, *range(oldest, self._newest)]]
        self._samples, self._newest = np.pad(kept, ((0, SPARE_ROWS), (0, 0))), len(kept)
