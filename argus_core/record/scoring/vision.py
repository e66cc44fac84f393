"""Scores perception: the localiser's errors against the truth, faces found, and each target's best shot."""

import math
from collections import Counter, deque

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.columns import PLANAR
from argus_core.model.signals import Report
from argus_core.perception.face_ties import Portrait
from argus_core.record.snapshot import Snapshot
from argus_core.record.truth import Truth

FACE_LASTS = 0.8  # [s] for which a frame speaks, if no newer one comes
SAME_TARGET = 0.4  # [m]


class VisionScore:
    def __init__(self) -> None:
        self._past: deque[tuple[float, Truth]] = deque(maxlen=30)
        self._position_errors = Counter[float]()
        self._facing_errors = Counter[float]()
        self._target_steps = self._face_steps = 0
        self.best_shots: dict[str, Portrait] = {}

    def add(self, now: Snapshot, scored: bool) -> None:
        targets, with_face = now.truth.targets, set()
        self._past.append((now.time, now.truth))
        for report in now.reports:
            self._compare(report)
        for portrait in now.portraits if targets.ids else ():
            gaps = np.hypot(targets.rows[:, 0] - portrait.x, targets.rows[:, 1] - portrait.y)
            if gaps.min() < SAME_TARGET and now.time - portrait.time < FACE_LASTS:
                with_face.add(name := targets.ids[gaps.argmin()])
                self.best_shots[name] = max(
                    self.best_shots.get(name, portrait), portrait, key=lambda shot: shot.quality
                )
        self._target_steps += scored * len(targets.ids)
        self._face_steps += scored * len(with_face)

    def figures(self, knows_truth: bool) -> dict[str, float | None]:
        return {
            "face_share": self._face_steps / self._target_steps if self._target_steps else None,
            "position_error_m": _95th(self._position_errors) if knows_truth else None,
            "facing_error_deg": _95th(self._facing_errors) if knows_truth else None,
        }

    def _compare(self, report: Report) -> None:
        """Frames fall between steps, so the truth is interpolated."""
        earlier = max(
            (entry for entry in self._past if entry[0] <= report.time), default=self._past[0], key=lambda e: e[0]
        )
        later = next((entry for entry in self._past if entry[0] > report.time), earlier)
        share = (report.time - earlier[0]) / max(later[0] - earlier[0], 1e-9) * (later is not earlier)
        before = earlier[1]
        after = later[1]
        drones = _between(before.drones[:, PLANAR], after.drones[:, PLANAR], share)
        same_people = before.targets.ids == after.targets.ids
        targets = _between(before.targets.rows[:, :3], (after if same_people else before).targets.rows[:, :3], share)
        pairs = [(np.array(fix[1:]), drones[drone]) for drone, fix in report.drones.items()]
        for row in report.targets.rows if len(targets) else ():
            pairs.append((row, targets[np.hypot(*(targets[:, :2] - row[:2]).T).argmin()]))
        for seen, true in pairs:
            self._position_errors[round(math.dist(seen[:2], true[:2]), 4)] += 1
            self._facing_errors[round(abs(math.degrees(math.remainder(seen[2] - true[2], math.tau))), 2)] += 1


def _between(before: Floats, after: Floats, share: float) -> Floats:
    change = after - before
    change[:, 2] = (change[:, 2] + math.pi) % math.tau - math.pi
    return before + share * change


def _95th(counts: Counter[float]) -> float | None:
    values = sorted(counts)
    return (
        values[np.searchsorted(np.cumsum([counts[value] for value in values]), 0.95 * counts.total())]
        if values
        else None
    )
