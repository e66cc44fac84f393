"""What the v1 task adds to v0's arrays."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.aim import cancels_tilt
from argus_core.client.flight_step import Envelope
from argus_core.client.footprints import PERIOD, Footprints
from argus_core.client.memory import SIGHTING_ERRORS
from argus_core.client.policy.observation import TARGETS
from argus_core.client.policy.picture import new_known
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.client.policy.team_picture import HABIT, MATE
from argus_core.client.safety import new_workspace
from argus_core.client.traffic import DISCS_PER_DRONE
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import USUAL_PACE
from argus_core.model.arrays import Floats, Ints, TargetPoses
from argus_core.model.columns import ATTITUDE, DISC, DRONE, ESTIMATE, PEER
from argus_core.model.optics import Front
from argus_core.model.signals import TICK
from argus_core.model.view_errors import SightingErrors
from argus_core.model.world import World
from argus_core.perception.estimates import TargetFilter
from argus_sim.envs.task import Film, true_traits
from argus_sim.site.tracker import SimulatedTracker
from argus_sim.vehicle.gimbal import Joints
from argus_sim.vehicle.sensors import Deviations
from argus_sim.vehicle.sight_lines import Screens
from argus_sim.vehicle.view_sensor import Frame, frame_of

FOOTPRINT_STEPS = round(PERIOD / TICK)
NOBODY = np.zeros((0, len(ESTIMATE)))
MOST_TRACKS = 400


class ViewSensor(NamedTuple):
    deviations: Deviations
    miss_rate: float
    period: int  # steps between its looks
    expected: SightingErrors

    @classmethod
    def of(cls, front: Front) -> "ViewSensor":
        errors = front.view_errors
        return cls(
            errors.deviations, float(errors.miss_rate), front.steps_between_looks, errors.expected(SIGHTING_ERRORS)
        )


class FramingTask(NamedTuple):
    itself: SelfKnowledge
    joints: Joints
    frame: Frame
    sensor: ViewSensor
    traits: Floats  # by track
    bodies: Floats  # the film's, each with its height
    sight_walls: Floats
    team: int
    is_fleet: bool
    heard_starts: Ints  # for a fleet, the tracker's estimates at every step, as the film's rows are laid out
    heard: Floats
    fix_noise: tuple[float, float]
    link_steps: int  # that word of people and teammates takes to arrive
    envelope: Envelope
    cancels_tilt: bool
    footprint_starts: Ints  # likewise, where people had walked by each note
    footprints: Floats
    pace: float  # as `People.pace`
    pads: Floats  # over which a fleet begins, if it must find people itself; otherwise there are none

    @classmethod
    def of(cls, world: World, briefing: Briefing, film: Film, ids: tuple[str, ...], team: int | None) -> "FramingTask":
        drone = briefing.drones[0]
        is_searching = team is not None and world.finds_people_itself
        if team is None:
            heard = [NOBODY]
        elif is_searching:
            heard = _room_for_tracks(film)
        else:
            heard = _estimates(world, film, ids)
        footprints = _footprints(briefing, film)
        return cls(
            itself=SelfKnowledge.of(briefing, drone, briefing.traits.usual),
            joints=Joints.of(drone.airframe.gimbal, drone.camera.pitch_range_deg),
            frame=frame_of(*drone.aovs),
            sensor=ViewSensor.of(world.front),
            traits=true_traits(world, briefing).table(ids),
            bodies=np.column_stack([film.bodies, film.poses[:, 6]]),
            sight_walls=briefing.territory.sight_walls,
            team=team or 1,
            is_fleet=team is not None,
            heard_starts=np.cumsum([0, *map(len, heard)]),
            heard=np.concatenate(heard),
            fix_noise=(float(briefing.fix_noise[0]), float(briefing.fix_noise[1])),
            link_steps=math.ceil(world.link.latency / TICK - 1e-9),
            envelope=Envelope.of(briefing, drone),
            cancels_tilt=cancels_tilt(drone, briefing.rule),
            footprint_starts=np.cumsum([0, *map(len, footprints)]),
            footprints=np.concatenate(footprints),
            pace=briefing.people_pace or USUAL_PACE * bool(film.poses[:, ESTIMATE.vx : ESTIMATE.vy + 1].any()),
            pads=np.array(world.fleet.used_pads if is_searching else (), float).reshape(-1, 2),
        )


class FramingState(NamedTuple):
    """A row for each drone, beside its `Episodes`."""

    gimbals: Floats
    cameras: Floats  # the true forward, left and up axes
    escapes: Floats  # [s] for which it must still stay over people's heads
    habits: Floats
    nose_down: Floats  # as its navdata last said
    posts: Floats  # x, y, z, yaw and pitch
    said: Floats  # as `MATE`: a ring of what it has told its teammates at the last few steps

    @classmethod
    def blank(cls, count: int, link_steps: int) -> "FramingState":
        shapes = (len(ATTITUDE),), (3, 3), (), (len(HABIT),), (), (5,), (link_steps + 1, len(MATE))
        return cls._make(np.zeros((count, *shape)) for shape in shapes)


class Workspace(NamedTuple):
    """One thread's working space."""

    screens: Screens
    known: Floats
    discs: Floats
    limits: Floats
    cues: Floats
    mates: Floats
    roster: Floats

    @classmethod
    def of(cls, framing: FramingTask, film: Film, panels: Floats) -> "Workspace":
        most = int(max(np.diff(film.starts).max(), np.diff(framing.heard_starts).max(), len(new_known())))
        return cls(
            Screens.of(panels),
            new_known(most),
            np.zeros((most + DISCS_PER_DRONE * framing.team, len(DISC))),
            new_workspace(),
            np.zeros((TARGETS, 6)),
            np.zeros((framing.team - 1, len(MATE))),
            np.zeros((framing.team, len(PEER))),
        )


def _footprints(briefing: Briefing, film: Film) -> list[Floats]:
    """As a Client would have noted them, who had watched the film from its start. Without a tracker, none has."""
    footprints, cells = Footprints(briefing), []
    steps = range(0, len(film.starts) - 1, FOOTPRINT_STEPS)
    if briefing.finds_people_itself:
        return [np.zeros((0, 2))] * len(steps)
    for step in steps:
        poses = film.poses[film.starts[step] : film.starts[step + 1]]
        people = np.zeros((len(poses), len(ESTIMATE)))
        people[:, : ESTIMATE.vy + 1] = poses[:, : ESTIMATE.vy + 1]
        people[:, ESTIMATE.still] = ~people[:, ESTIMATE.vx : ESTIMATE.vy + 1].any(axis=1)
        footprints.note(people)
        cells.append(footprints.cells())
    return cells


def _room_for_tracks(film: Film) -> list[Floats]:
    """Which `Searches` fills as it goes."""
    return [np.zeros((MOST_TRACKS, len(ESTIMATE)))] * 2 + [NOBODY] * len(film.starts)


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
