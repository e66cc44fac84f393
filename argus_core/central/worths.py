"""What covering each person is worth now: their priority, times the objective's weight."""

from collections.abc import Sequence

import numpy as np

from argus_core.central.objectives import load_objective, weights_by
from argus_core.coverage.causes import Judge
from argus_core.coverage.ledger import ENTRY, Ledger
from argus_core.coverage.rule import COVERED
from argus_core.flight.briefing import Briefing
from argus_core.link.messages import Status, believed_cameras
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.drone import by_kind
from argus_core.model.errors import not_exiting
from argus_core.model.service import Service
from argus_core.model.signals import TICK
from argus_core.perception.estimates import Estimates


class Worths:
    """Central judges by its own estimates what each person has had. It never hears the score."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing, self._ledger = briefing, Ledger()
        name = briefing.planning.objective
        self._objective = None if name == "time" else load_objective(name)
        self._judges = [
            (Judge(briefing.airspace.walls, briefing.panels, briefing.drone_traits[drone.number], drone.aovs), rows)
            for drone, rows in (by_kind(briefing.drones) if self._objective else ())
        ]

    def note(self, statuses: Sequence[Status | None], targets: Estimates) -> None:
        """To be called at every step."""
        if self._objective is None:
            return
        drones, attitudes = believed_cameras(statuses, self._briefing.drones)
        people, is_covered = TargetPoses(targets.ids, targets.poses), np.zeros(len(targets.ids), bool)
        for judge, rows in self._judges:
            verdicts = judge.verdicts(drones[rows], attitudes[rows], people)[self._briefing.rule]
            is_covered |= (verdicts == COVERED).any(axis=0)
        self._ledger.add_step(targets.ids, is_covered)

    def of(self, ids: tuple[str, ...]) -> Floats:
        priorities = self._briefing.traits.priorities(ids)
        if self._objective is None or not ids:
            return priorities
        seconds = TICK * self._ledger.of(ids).T
        service = Service(
            ids,
            present_s=seconds[ENTRY.present],
            covered_s=seconds[ENTRY.covered],
            covered_spell_s=seconds[ENTRY.covered_spell],
            unseen_spell_s=seconds[ENTRY.unseen_spell],
            longest_covered_s=seconds[ENTRY.longest_covered],
            longest_unseen_s=seconds[ENTRY.longest_unseen],
            since_held_s=seconds[ENTRY.since_held],
        )
        with not_exiting("the objective"):
            return priorities * weights_by(self._objective, service)
