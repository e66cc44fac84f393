"""Scores a run step by step, from true poses and the one coverage rule."""

import math
from typing import Any, NamedTuple

import numpy as np

from argus_core.coverage.layout import faces_and_occluders, wall_segments
from argus_core.coverage.rule import COVERED, judge_all
from argus_core.coverage.rule3d import judge_all_3d, obstacle_panels, standing_panels
from argus_core.coverage.traits import TraitBook
from argus_core.fleet.energy import Coefficients, power
from argus_core.geometry.compiled import kernel
from argus_core.geometry.segments import length, wrap
from argus_core.mission.custody import Custody
from argus_core.mission.result import RunResult
from argus_core.mission.snapshot import Event, Snapshot
from argus_core.mission.surface_score import SurfaceScore
from argus_core.mission.vision_score import VisionScore
from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.signals import TICK
from argus_core.model.world import World

NOT_FLYING = -1  # in place of a verdict
NEAR_PEOPLE = 1.0  # [m] horizontally,
KNOWN_FOR = 2.0  # [s] from a person who has been there this long
FLYING = 6  # the column of a drone's row


class Judgement(NamedTuple):
    viewers: list[int]  # for each target, a drone that covers it, or -1
    verdicts: list[int]  # and the verdict of the drone that comes closest to covering it
    events: list[Event]


class Score:
    def __init__(self, world: World) -> None:
        self._world = world
        self._traits = TraitBook(world)
        self._custody = Custody(world.fleet.names)
        self._walls = wall_segments(world.obstacles)
        self._panels = obstacle_panels(world)[0]
        self.vision = VisionScore()
        self._surface = SurfaceScore(world) if any(mesh.inspect for mesh in world.meshes) else None
        self._aovs = world.camera.aov, world.camera.vertical_aov
        self._watts = world.fleet.power.coefficients
        self._previous: Snapshot | None = None
        self._target_steps = self._covered_2d = self._covered_3d = self._collisions = self._ground_contacts = 0
        self._flying_steps = self._near_steps = 0
        self._energy = self._scored_energy = 0.0
        self._closest = math.inf
        self._flown, self._trodden_on = np.zeros((2, len(world.fleet.names)), bool)

    def add(self, now: Snapshot) -> Judgement:
        world, truth, ids = self._world, now.truth, now.truth.targets.ids
        scored = world.score_from - 1e-6 <= now.time < world.duration - 1e-6
        events: list[Event] = [
            {"t": now.time, "kind": "collision", "drone": world.fleet.names[drone], "with": other}
            for drone, other in truth.contacts
        ]
        verdicts, seen_3d = _judge(
            truth.drones, truth.targets.rows, self._traits.table(ids), self._walls, self._panels, self._aovs
        )
        self._covered_2d += scored * int((verdicts == COVERED).any(axis=0).sum())
        verdicts = seen_3d if world.altitudes else verdicts
        viewers, handovers = self._custody.update(now.time, ids, verdicts, now.withdrawn, scored)
        self._target_steps += scored * len(ids)
        self._covered_3d += scored * int((seen_3d == COVERED).any(axis=0).sum())
        self._collisions += len(truth.contacts)
        self._add_flight(now, scored)
        if self._surface and scored:
            self._surface.add(truth.drones)
        if world.perception == "overhead":
            self.vision.add(now, scored)
        nearest_miss = np.where(np.array(viewers, int) >= 0, COVERED, verdicts.max(axis=0))
        return Judgement(viewers, nearest_miss.tolist(), events + handovers * (now.time < world.duration))

    def _add_flight(self, now: Snapshot, scored: bool) -> None:
        before = self._previous or now
        self._previous = now
        truth = now.truth
        records = self._custody.records
        known = np.array([now.time - records[name].first_seen >= KNOWN_FOR for name in truth.targets.ids], bool)
        joules, closest, flying, near, walked_into = _measure(
            before.truth.drones,
            truth.drones,
            now.time - before.time,
            self._watts,
            truth.targets.rows,
            known,
            self._flown,
            self._trodden_on,
        )
        self._energy += joules
        self._scored_energy += scored * joules
        self._closest = min(self._closest, closest)
        self._flying_steps += flying
        self._near_steps += near
        self._ground_contacts += walked_into

    def result(self, **circumstances: Any) -> RunResult:
        custody, steps = self._custody, max(self._target_steps, 1)
        present = {name: record for name, record in custody.records.items() if record.present_steps}
        covered = sum(record.covered_steps for record in present.values())
        if self._world.perception == "overhead":
            circumstances |= self.vision.figures(circumstances["poses"] == "true")
        return RunResult(
            coverage=self._covered_2d / steps,
            coverage_3d=self._covered_3d / steps,
            surface_covered=self._surface.share if self._surface else None,
            seed=self._world.seed,
            energy_j=self._energy,
            joules_per_target_second=self._scored_energy / (covered * TICK) if covered else None,
            handovers=custody.handovers,
            seamless_handovers=custody.seamless,
            gap_median_s=percentile(custody.gaps, 50),
            gap_p95_s=percentile(custody.gaps, 95),
            gap_longest_s=percentile(custody.gaps, 100),
            first_coverage_s=percentile(custody.waits, 50),
            never_covered=sum(not record.covered_steps for record in present.values()),
            collisions=self._collisions,
            ground_contacts=self._ground_contacts,
            min_separation_m=self._closest if math.isfinite(self._closest) else None,
            near_people_share=self._near_steps / max(self._flying_steps, 1),
            drones_flown=int(self._flown.sum()),
            sim_seconds=self._previous.time if self._previous else 0.0,
            coverage_by_target={name: record.covered_steps / record.present_steps for name, record in present.items()},
            **circumstances,
        )


def percentile(values: list[float], rank: float) -> float | None:
    return round(float(np.percentile(values, rank)), 4) if values else None


@kernel
def _judge(
    drones: Floats, targets: Floats, traits: Floats, walls: Floats, panels: Floats, aovs: tuple[float, float]
) -> tuple[Ints, Ints]:
    """Verdicts, (drones, targets): by the 2D rule, and by the 3D rule with each camera's real attitude."""
    faces, occluders = faces_and_occluders(targets, traits, walls)
    flat = judge_all(faces, occluders, drones[:, np.array([0, 1, 5])], aovs[0])
    faces_3d, bodies = standing_panels(faces, occluders, traits)
    cameras = drones[:, :6].copy()
    cameras[:, 4] -= drones[:, 7]
    solid = judge_all_3d(faces_3d, traits, np.concatenate((bodies, panels)), cameras, aovs)
    for drone in np.flatnonzero(drones[:, FLYING] == 0):
        flat[drone], solid[drone] = NOT_FLYING, NOT_FLYING
    return flat, solid


@kernel
def _measure(
    before: Floats,
    drones: Floats,
    dt: float,
    watts: Coefficients,
    people: Floats,
    known: Bools,
    flown: Bools,
    trodden_on: Bools,
) -> tuple[float, float, int, int, int]:
    """Joules, least separation, drones flying, those of them near people, and landed ones newly walked into."""
    joules, closest, flying, near, walked_into = 0.0, math.inf, 0, 0, 0
    for number, drone in enumerate(drones):
        nearest = nearest_known = math.inf
        for row in range(len(people)):
            gap = length(people[row, 0] - drone[0], people[row, 1] - drone[1])
            nearest = min(nearest, gap)
            nearest_known = min(nearest_known, gap if known[row] else math.inf)
        touched = not drone[FLYING] and nearest < 0.4
        walked_into += touched and not trodden_on[number]
        trodden_on[number] = touched
        if not drone[FLYING]:
            continue
        flown[number] = True
        flying += 1
        near += nearest_known < NEAR_PEOPLE
        if dt > 0:
            moved = length(drone[0] - before[number, 0], drone[1] - before[number, 1])
            joules += dt * power(
                watts, moved / dt, wrap(drone[5] - before[number, 5]) / dt, (drone[2] - before[number, 2]) / dt
            )
        for other in range(len(drones)):
            if other != number:
                gap = length(drones[other, 0] - drone[0], drones[other, 1] - drone[1])
                closest = min(closest, length(gap, drones[other, 2] - drone[2]))
    return joules, closest, flying, near, walked_into
