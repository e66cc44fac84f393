"""Targets' paths over time, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.columns import numbered


class _Sample(NamedTuple):
    t: int
    x: int
    y: int
    facing: int  # [rad]; NaN where none was recorded


SAMPLE = numbered(_Sample)
PLACE = slice(SAMPLE.x, SAMPLE.y + 1)


@dataclass(frozen=True, eq=False)
class Tracks:
    """Track i is samples[starts[i]:starts[i + 1]], in order of time."""

    ids: tuple[str, ...]
    starts: Ints
    samples: Floats  # (n, 4), as `SAMPLE`

    @classmethod
    def of(cls, ids: Sequence[str], paths: Sequence[Floats]) -> "Tracks":
        starts = np.cumsum([0, *map(len, paths)])
        return cls(tuple(ids), starts, np.concatenate([np.zeros((0, len(SAMPLE))), *paths]))

    @property
    def places(self) -> Floats:
        return self.samples[:, PLACE]

    @property
    def paths(self) -> list[Floats]:
        """Each track's samples."""
        return np.split(self.samples, self.starts[1:-1])

    @property
    def lifetimes(self) -> Floats:
        """(tracks, 2): the times of the first and the last sample."""
        return self.samples[:, SAMPLE.t].take(np.column_stack([self.starts[:-1], self.starts[1:] - 1]))

    def steps(self) -> tuple[Floats, Floats, Bools]:
        """From each sample to the next: metres, seconds, and whether both are one person's."""
        steps = np.diff(self.samples, axis=0)
        is_within = ~np.isin(np.arange(len(steps)), self.starts - 1)
        return np.hypot(*steps[:, PLACE].T), np.where(is_within, steps[:, SAMPLE.t], 1.0), is_within

    @property
    def median_speed(self) -> float:
        lengths, seconds, is_within = self.steps()
        return float(np.median((lengths / seconds)[is_within])) if is_within.any() else 0.0

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Tracks)
            and self.ids == other.ids
            and np.array_equal(self.samples, other.samples, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash(self.ids)
