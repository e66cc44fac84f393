"""What the v1 task adds to v0's arrays."""

from typing import NamedTuple

import numpy as np

from argus_core.client.policy.kit import Kit
from argus_core.client.policy.observation import TARGETS
from argus_core.client.policy.picture import new_known
from argus_core.client.policy.team_picture import HABIT, MATE
from argus_core.client.safety import new_workspace
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats, Ints, TargetPoses
from argus_core.model.columns import ATTITUDE, DRONE, ESTIMATE
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_core.perception.estimates import TargetFilter
from argus_sim.envs.task import Film
from argus_sim.site.tracker import SimulatedTracker
from argus_sim.vehicle.gimbal import Joints
from argus_sim.vehicle.sight_lines import Screens
from argus_sim.vehicle.view_sensor import Frame, frame_of


class Stage(NamedTuple):
    kit: Kit
    joints: Joints
    frame: Frame
    traits: Floats  # by track; a feature height of 0 means the flat rule
    bodies: Floats  # the film's, each with its height
    sight_walls: Floats
    tallest: float
    team: int
    is_fleet: bool
    heard_starts: Ints  # for a fleet, the tracker's estimates at every step, as the film's rows are laid out
    heard: Floats
    fix_noise: tuple[float, float]

    @classmethod
    def of(cls, world: World, briefing: Briefing, film: Film, ids: tuple[str, ...], team: int | None) -> "Stage":
        heard = [np.zeros((0, len(ESTIMATE)))] if team is None else _estimates(world, film, ids)
        return cls(
            Kit.of(briefing, briefing.traits.usual),
            Joints.of(world.fleet.airframe.gimbal, world.camera.pitch_range_deg),
            frame_of(*briefing.aovs),
            briefing.traits.table(ids),
            np.column_stack([film.bodies, film.poses[:, 6]]),
            briefing.territory.sight_walls,
            briefing.traits.tallest,
            team or 1,
            team is not None,
            np.cumsum([0, *map(len, heard)]),
            np.concatenate(heard),
            (float(briefing.fix_noise[0]), float(briefing.fix_noise[1])),
        )


class Gear(NamedTuple):
    """A row for each drone, beside its `Episodes`."""

    gimbals: Floats
    cameras: Floats  # the true forward, left and up axes
    escapes: Floats  # until when it stays over people's heads
    habits: Floats

    @classmethod
    def blank(cls, count: int) -> "Gear":
        return cls._make(np.zeros((count, *shape)) for shape in ((len(ATTITUDE),), (3, 3), (), (len(HABIT),)))


class Bench(NamedTuple):
    """One thread's working space."""

    screens: Screens
    known: Floats
    discs: Floats
    limits: Floats
    cues: Floats
    mates: Floats

    @classmethod
    def of(cls, stage: Stage, film: Film, panels: Floats) -> "Bench":
        most = int(max(np.diff(film.starts).max(), np.diff(stage.heard_starts).max(), len(new_known())))
        return cls(
            Screens.of(panels),
            new_known(most),
            np.zeros((most + stage.team, 6)),
            new_workspace(),
            np.zeros((TARGETS, 6)),
            np.zeros((stage.team - 1, len(MATE))),
        )


def _estimates(world: World, film: Film, ids: tuple[str, ...]) -> list[Floats]:
    """What a mission's tracker and filter make of the film: late and noisy, and slow to tell who came or left."""
    tracker, estimates = SimulatedTracker(world.tracker, world.seed), TargetFilter(world.fix_noise[0])
    heard, next_look, no_drones = [], 0.0, np.zeros((0, len(DRONE)))
    for step in range(len(film.starts) - 1):
        time, rows = round(step * TICK, 9), slice(film.starts[step], film.starts[step + 1])
        if time >= next_look - TICK / 2:
            next_look += max(1 / world.tracker.rate_hz, TICK)
            present = TargetPoses(
                tuple(ids[track] for track in film.tracks[rows].tolist()), film.poses[rows, :4].copy()
            )
            tracker.measure(time, no_drones, present, lambda poses: poses)
        for report in tracker.arrived(time):
            estimates.update(report.time, report.targets)
        heard.append(estimates.at(time).rows)
    return heard
