"""Who answers for each target, by what is truly covered, and the handovers between cameras."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from argus_core.coverage.causes import CAUSE_OF, NOT_FLYING
from argus_core.coverage.rule import COVERED
from argus_core.model.arrays import Ints
from argus_core.model.signals import TICK
from argus_core.model.vocabulary import Withdrawal
from argus_core.record.snapshot import Event

HYSTERESIS = 0.5  # [s] for which a holder must have lost a target before it counts as handed over


@dataclass(slots=True)
class _Record:
    first_seen: float
    holder: int = -1
    covered_at: float = math.nan  # by anyone, most recently
    lost_at: float = math.nan  # by its holder
    reason: str = ""
    uncovered_since_lost: float = 0.0


@dataclass
class Custody:
    names: Sequence[str]
    handovers: int = 0
    seamless: int = 0
    gaps: list[float] = field(default_factory=list)  # between two spells of coverage
    waits: list[float] = field(default_factory=list)  # from a target's appearance to its first coverage
    records: dict[str, _Record] = field(default_factory=dict)

    def update(
        self, time: float, ids: Sequence[str], verdicts: Ints, withdrawn: Sequence[Withdrawal | None], scored: bool
    ) -> tuple[list[int], list[Event]]:
        """`verdicts` is (cameras, targets). Returns a covering camera or -1 for each target, and the handovers."""
        viewers, events = [], []
        for name, column in zip(ids, verdicts.T.tolist(), strict=True):
            record = self.records.get(name) or self.records.setdefault(name, _Record(time))
            held = record.holder >= 0 and column[record.holder] == COVERED
            viewer = record.holder if held else column.index(COVERED) if COVERED in column else -1
            viewers.append(viewer)
            if held or record.holder < 0:
                record.holder, record.lost_at = viewer, math.nan
            elif event := self._lose(time, record, viewer, withdrawn[record.holder], column[record.holder]):
                events.append({"t": time, "kind": "handover", "target": name, **event})
                self.handovers += scored
                self.seamless += scored and event["gap_s"] == 0
            if viewer >= 0:
                if math.isnan(record.covered_at):
                    self.waits.append(time - record.first_seen)
                elif scored and time - record.covered_at > 1.5 * TICK:
                    self.gaps.append(time - record.covered_at - TICK)
                record.covered_at = time
        return viewers, events

    def _lose(
        self, time: float, record: _Record, viewer: int, withdrawn: Withdrawal | None, verdict: int
    ) -> Event | None:
        if math.isnan(record.lost_at):
            record.lost_at, record.uncovered_since_lost = time, 0.0
            record.reason = withdrawn or (Withdrawal.LANDED if verdict == NOT_FLYING else CAUSE_OF[verdict])
        record.uncovered_since_lost += TICK * (viewer < 0)
        if viewer < 0 or time - record.lost_at < HYSTERESIS - 1e-6:
            return None
        giver, record.holder, record.lost_at = record.holder, viewer, math.nan
        gap = round(record.uncovered_since_lost, 3)
        return {"giver": self.names[giver], "taker": self.names[viewer], "reason": str(record.reason), "gap_s": gap}
