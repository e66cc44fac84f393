"""What each person has had so far. The score keeps one of the truth, and Central one of what it believes."""

from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Bools, Ints
from argus_core.model.columns import numbered
from argus_core.model.service import HELD
from argus_core.model.signals import TICK


class _Entry(NamedTuple):
    """One person, in steps."""

    present: int
    covered: int
    covered_spell: int  # that is going on
    unseen_spell: int
    longest_covered: int
    longest_unseen: int
    since_held: int  # since the last spell of coverage that lasted `HELD`


ENTRY = numbered(_Entry)
_HELD_STEPS = round(HELD / TICK)


class Ledger:
    def __init__(self) -> None:
        self._rows: dict[str, int] = {}
        self._entries = np.zeros((0, len(ENTRY)), np.int64)
        self._latest: tuple[tuple[str, ...], Ints] = (), np.zeros(0, np.int64)

    @property
    def ids(self) -> tuple[str, ...]:
        """Everyone so far."""
        return tuple(self._rows)

    def add_step(self, ids: tuple[str, ...], is_covered: Bools) -> None:
        rows = self._rows_of(ids)
        _add_step(self._entries, rows, is_covered)

    def of(self, ids: tuple[str, ...]) -> Ints:
        """An `ENTRY` for each."""
        rows = self._rows_of(ids)
        return self._entries[rows]

    def _rows_of(self, ids: tuple[str, ...]) -> Ints:
        if ids != self._latest[0]:
            self._latest = ids, np.array([self._rows.setdefault(name, len(self._rows)) for name in ids], np.int64)
            if len(self._rows) > len(self._entries):
                self._entries = np.pad(self._entries, ((0, len(self._rows)), (0, 0)))
        return self._latest[1]


@kernel
def _add_step(entries: Ints, rows: Ints, is_covered: Bools) -> None:
    for number, row in enumerate(rows):
        entry, covered = entries[row], is_covered[number]
        entry[ENTRY.present] += 1
        entry[ENTRY.covered] += covered
        entry[ENTRY.covered_spell] = entry[ENTRY.covered_spell] + 1 if covered else 0
        entry[ENTRY.unseen_spell] = 0 if covered else entry[ENTRY.unseen_spell] + 1
        entry[ENTRY.since_held] = 0 if entry[ENTRY.covered_spell] >= _HELD_STEPS else entry[ENTRY.since_held] + 1
        entry[ENTRY.longest_covered] = max(entry[ENTRY.longest_covered], entry[ENTRY.covered_spell])
        entry[ENTRY.longest_unseen] = max(entry[ENTRY.longest_unseen], entry[ENTRY.unseen_spell])
