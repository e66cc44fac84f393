"""Scores what the fleet believed against what was true: who was found, and who was taken for another.

People and tracks are paired as in CLEAR MOT (Bernardin and Stiefelhagen, 2008): a pair lasts while it stays near.
"""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from argus_core.model.arrays import Floats, TargetPoses
from argus_core.perception.estimates import Estimates

SAME_PERSON = 1.0  # [m] between someone and the track that is theirs
STILL_THEIRS = 0.5  # [m] within which a pair outlasts a nearer one. Any more would hide swaps between companions
WITHIN_95 = 2.448  # standard errors, of a circle that holds 95% of a normal error in the plane


class FindingScore:
    def __init__(self) -> None:
        self._appeared_at: dict[str, float] = {}
        self._waits: dict[str, float] = {}  # from someone's appearing until they had a track
        self._tracks: dict[str, str] = {}  # each person's latest
        self._held: dict[str, tuple[int, str]] = {}  # by track: the last camera to cover its person, and who that was
        self._counts = Counter[str]()

    def add(
        self, time: float, people: TargetPoses, believed: Estimates, viewers: Sequence[int], scored: bool
    ) -> list[int]:
        """Returns the row of each track's person, or -1. Finding counts from the start, and the rest while `scored`."""
        gaps = np.linalg.norm(people.rows[:, None, :2] - believed.rows[:, :2], axis=2)
        owners = [-1] * len(believed.ids)
        for name in people.ids:
            self._appeared_at.setdefault(name, max(time, 0.0))
        for person, row in self._pairs(people.ids, believed.ids, gaps):
            name, track, viewer = people.ids[person], believed.ids[row], viewers[person]
            owners[row] = person
            self._waits.setdefault(name, max(time - self._appeared_at[name], 0.0))
            self._counts["switches"] += scored and self._tracks.get(name, track) != track
            self._counts["within"] += scored and bool(gaps[person, row] < WITHIN_95 * believed.deviations[row])
            self._tracks[name] = track
            if viewer >= 0:
                giver, given = self._held.get(track, (viewer, name))
                self._counts["wrong"] += scored and giver != viewer and given != name
                self._held[track] = viewer, name
        if scored:
            self._counts.update(people=len(people.ids), tracks=len(owners), pairs=len(owners) - owners.count(-1))
        return owners

    def figures(self) -> dict[str, Any]:
        counts, waits = self._counts, list(self._waits.values())
        return {
            "first_found_s": round(fmean(waits), 4) if waits else None,
            "never_found": len(self._appeared_at) - len(waits),
            "found_after_s": {name: round(wait, 4) for name, wait in self._waits.items()},
            "known_share": counts["pairs"] / counts["people"] if counts["people"] else None,
            "stray_track_share": 1 - counts["pairs"] / counts["tracks"] if counts["tracks"] else None,
            "within_stated_error": counts["within"] / counts["pairs"] if counts["pairs"] else None,
            "identity_switches": counts["switches"],
            "wrong_handovers": counts["wrong"],
        }

    def _pairs(self, people: Sequence[str], tracks: Sequence[str], gaps: Floats) -> list[tuple[int, int]]:
        costs, rows = np.minimum(gaps, SAME_PERSON), {track: row for row, track in enumerate(tracks)}
        for person, name in enumerate(people):
            if (row := rows.get(self._tracks.get(name, ""))) is not None and gaps[person, row] < STILL_THEIRS:
                costs[person, row] -= 2 * SAME_PERSON
        pairs = zip(*(each.tolist() for each in linear_sum_assignment(costs)), strict=True)
        return [(person, row) for person, row in pairs if gaps[person, row] < SAME_PERSON]
