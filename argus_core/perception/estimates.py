"""The top tier's picture of the targets, filtered from noisy, late and sometimes wrong reports."""

from dataclasses import dataclass, field, replace

import numpy as np

from argus_core.model.arrays import Bools, Floats, TargetPoses
from argus_core.model.columns import ESTIMATE, TARGET
from argus_core.perception.filtering import (
    SEEN_AT,
    SETTLING_TIME,
    STILL_SINCE,
    TRACK_COLUMNS,
    absorb_report,
    begin_track,
    deviations_at,
    expected_rows,
)

FORGET_MOVING = 0.6  # [s] of reports without a target before it is dropped
FORGET_STILL = 2.0


@dataclass(frozen=True, slots=True)
class Estimates:
    """Targets as they are believed to be now."""

    ids: tuple[str, ...]  # one for each row
    rows: Floats  # as `columns.ESTIMATE`
    deviations: Floats = field(default_factory=lambda: np.zeros(0))  # [m] (n,): the standard error of each x and y
    chances: Floats = field(default_factory=lambda: np.zeros(0))  # (n,): that each is someone who is still there

    def __post_init__(self) -> None:
        if len(self.deviations) != len(self.ids):
            object.__setattr__(self, "deviations", np.zeros(len(self.ids)))
        if len(self.chances) != len(self.ids):
            object.__setattr__(self, "chances", np.ones(len(self.ids)))

    @property
    def poses(self) -> Floats:
        """(n, 4): x, y, facing [rad], width."""
        return np.ascontiguousarray(self.rows[:, : len(TARGET)])

    @property
    def velocities(self) -> Floats:
        """(n, 2) [m/s]: east and north."""
        return self.rows[:, ESTIMATE.vx : ESTIMATE.vy + 1]

    @property
    def ages(self) -> Floats:
        """Seconds since each was first seen."""
        return self.rows[:, ESTIMATE.age]

    @property
    def still(self) -> Bools:
        """(n,): whether each is standing."""
        return self.rows[:, ESTIMATE.still] > 0

    def after(self, seconds: float) -> "Estimates":
        """The same targets, if they keep their velocities that long.

        Args:
            seconds: From now.
        """
        return replace(self, rows=moved_on(self.rows, seconds))


def moved_on(rows: Floats, seconds: float) -> Floats:
    """Rows of estimates, if they keep their velocities that long."""
    moved = rows.copy()
    moved[:, :2] += seconds * rows[:, ESTIMATE.vx : ESTIMATE.vy + 1]
    return moved


class TargetFilter:
    def __init__(self, noise: float) -> None:
        """`noise` is a report's standard deviation [m]."""
        self._noise = float(noise)
        self._names: tuple[str, ...] = ()
        self._labels: dict[str, int] = {}  # the tracker's id of each track; its name, until ids are swapped
        self._tracks = np.zeros((0, TRACK_COLUMNS))
        self._renamed = 0

    def update(self, time: float, seen: TargetPoses) -> None:
        claimed = np.array([self._labels.get(label, -1) for label in seen.ids], np.int64)
        matched = absorb_report(self._tracks, claimed, seen.rows, float(time), self._noise)
        if (matched != claimed).any() or (matched < 0).any():
            self._relabel(time, seen, matched.tolist())
        if len(seen.ids) < len(self._names):
            self._forget(time)

    def at(self, time: float) -> Estimates:
        return Estimates(
            self._names, expected_rows(self._tracks, float(time)), deviations_at(self._tracks, float(time))
        )

    def _relabel(self, time: float, seen: TargetPoses, matched: list[int]) -> None:
        moved = {track for track in matched if track >= 0}
        self._labels = {label: track for label, track in self._labels.items() if track not in moved}
        for label, (x, y, facing, width), track in zip(seen.ids, seen.rows, matched, strict=True):
            if track < 0:
                track = len(self._names)
                self._renamed += label in self._names
                self._names += (f"{label}~{self._renamed}" if label in self._names else label,)
                self._tracks = np.vstack([self._tracks, np.zeros(TRACK_COLUMNS)])
                begin_track(self._tracks[track], float(time), x, y, facing, width, self._noise)
            self._labels[label] = track

    def _forget(self, time: float) -> None:
        still = self._tracks[:, SEEN_AT] - self._tracks[:, STILL_SINCE] >= SETTLING_TIME
        kept = time - self._tracks[:, SEEN_AT] <= np.where(still, FORGET_STILL, FORGET_MOVING)
        if not kept.all():
            places = np.cumsum(kept) - 1
            self._labels = {label: int(places[track]) for label, track in self._labels.items() if kept[track]}
            self._names = tuple(name for name, keep in zip(self._names, kept, strict=True) if keep)
            self._tracks = self._tracks[kept]
