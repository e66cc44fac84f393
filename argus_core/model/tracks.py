"""Targets' paths over time, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from argus_core.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Tracks:
    """Track i is samples[starts[i]:starts[i + 1]], in order of time."""

    ids: tuple[str, ...]
    starts: Ints
    samples: Floats  # (n, 4): t, x, y, facing [rad]; the facing is NaN where none was recorded

    @classmethod
    def of(cls, ids: Sequence[str], paths: Sequence[Floats]) -> "Tracks":
        starts = np.cumsum([0, *map(len, paths)])
        return cls(tuple(ids), starts, np.concatenate([np.zeros((0, 4)), *paths]))

    @property
    def lifetimes(self) -> Floats:
        """(tracks, 2): the times of the first and the last sample."""
        return np.column_stack([self.samples[self.starts[:-1], 0], self.samples[self.starts[1:] - 1, 0]])

    @property
    def median_speed(self) -> float:
        within = np.delete(np.diff(self.samples[:, :3], axis=0), self.starts[1:-1] - 1, axis=0)
        return float(np.median(np.hypot(within[:, 1], within[:, 2]) / within[:, 0])) if len(within) else 0.0

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Tracks)
            and self.ids == other.ids
            and np.array_equal(self.samples, other.samples, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash(self.ids)
