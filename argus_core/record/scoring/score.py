"""Scores a run step by step, from true poses and the one coverage rule."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from argus_core.coverage.causes import NOT_FLYING, STAGE_OF, Jury
from argus_core.coverage.ledger import ENTRY, Ledger
from argus_core.coverage.rule import COVERED
from argus_core.coverage.traits import TraitBook
from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import DRONE, TARGET
from argus_core.model.scene import Scene
from argus_core.model.signals import TICK
from argus_core.model.vocabulary import Cause, Rule
from argus_core.record.result import RunResult
from argus_core.record.scoring.advice import Adviser
from argus_core.record.scoring.custody import Custody
from argus_core.record.scoring.finding import FindingScore
from argus_core.record.scoring.flight import FlightScore
from argus_core.record.scoring.people import people_figures
from argus_core.record.scoring.rendered import RenderedScore, ShownWhole
from argus_core.record.scoring.surface import Inspected, SurfaceScore
from argus_core.record.scoring.vision import VisionScore
from argus_core.record.snapshot import Event, Snapshot


class Judgement(NamedTuple):
    viewers: list[int]  # for each target, a camera that covers it, or -1; drones are numbered first
    verdicts: list[int]  # and the verdict of the camera that comes closest to covering it
    events: list[Event]
    surface: float | None  # the share of the inspected meshes covered so far
    tracked: Sequence[int] = ()  # for each track of a `Belief`, the target that it is of, or -1
    closest: Sequence[int] = ()  # for each target, the camera whose verdict that is, or -1 if none is at work
    is_scored: bool = False
    inspected: Inspected | None = None


class Score:
    def __init__(
        self,
        scene: Scene,
        scored: tuple[float, float],
        rule: Rule,
        from_pixels: bool,
        strategy: str = "predictive",
        shown_whole: ShownWhole | None = None,
    ) -> None:
        """`scored` is when coverage begins and ends to count. `rule` decides handovers."""
        self._scene, (self._begin, self._end), self._from_pixels = scene, scored, from_pixels
        self._traits = TraitBook(scene)
        self._custody = Custody(scene.camera_names)
        self._ledger = Ledger()
        self._adviser = Adviser(scene, rule, strategy)
        self._jury = Jury.of(scene, scene.all_cameras)
        self._finding: FindingScore | None = None
        self._flight = FlightScore(scene.drones)
        self.vision = VisionScore()
        self._surface = SurfaceScore(scene) if any(mesh.inspect for mesh in scene.meshes) else None
        self._rendered = RenderedScore(shown_whole) if shown_whole else None
        self._rule = Rule(rule)
        self._covered_2d = 0
        self._has_scored = False
        self._outcomes = np.zeros(len(Cause) + 1, np.int64)  # target-steps by cause, and those covered

    def add(self, now: Snapshot) -> Judgement:
        scene, truth, ids = self._scene, now.truth, now.truth.targets.ids
        scored = self._begin - 1e-6 <= now.time < self._end - 1e-6
        events: list[Event] = [
            {"t": now.time, "kind": "collision", "drone": scene.fleet.names[drone], "with": other}
            for drone, other in truth.contacts
        ]
        views = truth.viewpoints(scene.cameras)
        by_rule = self._jury.verdicts(views, truth.targets)
        verdicts, stages = by_rule[self._rule], STAGE_OF[by_rule]
        furthest = stages.max(axis=1)
        self._covered_2d += scored * int(np.count_nonzero(furthest[Rule.FLAT] == STAGE_OF[COVERED]))
        viewers, handovers = self._custody.update(
            now.time, ids, verdicts, [*now.withdrawn, *[None] * len(scene.cameras)], scored
        )
        self._has_scored |= scored
        if scored:
            self._ledger.add_step(ids, np.array(viewers) >= 0)
        outcomes = scored * np.bincount(furthest[Rule.FRAME], minlength=len(self._outcomes))
        self._outcomes += outcomes
        self._adviser.add(now, verdicts == COVERED, outcomes)
        self._flight.add(
            now,
            [self._custody.records[name].first_seen for name in ids],
            self._traits.table(ids),
            scored,
            now.time < self._end,
        )
        if self._surface and scored:
            self._surface.add(views)
        if self._rendered and scored:
            self._rendered.add(ids, by_rule[Rule.FRAME] == COVERED)
        if self._from_pixels:
            self.vision.add(now, scored)
        closest = _closest_cameras(stages[self._rule], views.poses, truth.targets.rows)
        nearest_miss = verdicts[closest, np.arange(len(ids))]
        closest[nearest_miss == NOT_FLYING] = -1
        if now.time < self._end:
            events += handovers
        tracked: Sequence[int] = ()
        if now.belief and now.time < self._end - 1e-6:
            self._finding = self._finding or FindingScore()
            tracked = self._finding.add(now.time, truth.targets, now.belief.people, viewers, scored)
        surface, inspected = (self._surface.share, self._surface.inspected) if self._surface else (None, None)
        return Judgement(viewers, nearest_miss.tolist(), events, surface, tracked, closest.tolist(), scored, inspected)

    def end_after(self, time: float) -> None:
        """For a run that is stopped. Its landing is not scored, as none is."""
        self._end = min(self._end, time + TICK / 2)

    def result(self, **circumstances: Any) -> RunResult:
        custody, steps = self._custody, max(int(self._outcomes.sum()), 1)
        *shares, covered_3d = (self._outcomes / steps).tolist()
        missed = {cause.value: share for cause, share in zip(Cause, shares, strict=True)}
        flight = self._flight.figures()
        covered = int(self._ledger.of(self._ledger.ids)[:, ENTRY.covered].sum())
        if self._from_pixels:
            circumstances |= self.vision.figures(circumstances["poses"] == "true")
        if self._rendered and self._has_scored:
            circumstances["coverage_rendered"] = covered_3d * self._rendered.share_of_covered
        return RunResult(
            coverage=self._covered_2d / steps if self._has_scored else None,
            coverage_3d=covered_3d if self._has_scored else None,
            missed=missed if self._has_scored else {},
            advice=self._adviser.advice(steps),
            surface_covered=self._surface.share if self._surface and self._has_scored else None,
            seed=self._scene.seed,
            joules_per_target_second=self._flight.scored_energy / (covered * TICK) if covered else None,
            handovers=custody.handovers,
            seamless_handovers=custody.seamless,
            gap_median_s=percentile(custody.gaps, 50),
            gap_p95_s=percentile(custody.gaps, 95),
            gap_longest_s=percentile(custody.gaps, 100),
            first_coverage_s=percentile(custody.waits, 50),
            **people_figures(self._ledger),
            **(self._finding.figures() if self._finding else {}),
            **flight,
            **circumstances,
        )


@kernel
def _closest_cameras(stages: Ints, poses: Floats, targets: Floats) -> Ints:
    """For each target, of the cameras that pass most of the rule's conditions, the nearest."""
    closest = np.zeros(len(targets), np.int64)
    for target in range(len(targets)):
        most, least = -1, np.inf
        for camera in range(len(poses)):
            dx, dy = (
                poses[camera, DRONE.x] - targets[target, TARGET.x],
                poses[camera, DRONE.y] - targets[target, TARGET.y],
            )
            stage, gap = stages[camera, target], dx * dx + dy * dy
            if stage > most or (stage == most and gap < least):
                closest[target], most, least = camera, stage, gap
    return closest


def percentile(values: list[float], rank: float) -> float | None:
    return round(float(np.percentile(values, rank)), 4) if values else None
