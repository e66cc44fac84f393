"""What covering each person is worth now: their priority, times the objective's weight."""

from collections.abc import Sequence

from argus_core.central.objectives import load_objective, weights_by
from argus_core.coverage.ledger import ENTRY, Ledger
from argus_core.coverage.rule import COVERED
from argus_core.flight.briefing import Briefing
from argus_core.link.messages import Status, believed_cameras
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.errors import not_exiting
from argus_core.model.ground_camera import Pointing
from argus_core.model.service import Service
from argus_core.model.signals import TICK
from argus_core.perception.estimates import Estimates


class Worths:
    """Central judges by its own estimates what each person has had. It never hears the score."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing, self._ledger = briefing, Ledger()
        name = briefing.planning.objective
        self._objective = None if name == "time" else load_objective(name)

    def note(self, statuses: Sequence[Status | None], pointings: Sequence[Pointing], targets: Estimates) -> None:
        """To be called at every step."""
        if self._objective is None:
            return
        briefing = self._briefing
        views = believed_cameras(statuses, briefing.drones).with_those_on_the_ground(briefing.cameras, pointings)
        verdicts = briefing.jury.verdicts(views, TargetPoses(targets.ids, targets.poses))[briefing.rule]
        self._ledger.add_step(targets.ids, (verdicts == COVERED).any(axis=0))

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
