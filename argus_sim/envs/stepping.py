"""One step of an episode, by the very kernels that a Client runs in a mission, either side of the physics."""

import math

import numpy as np
from numpy.typing import ArrayLike

from argus_core.client.memory import FRESH, IN_USE, SIGHTING_NOISE, SLOTS, remember
from argus_core.client.odometry import integrate
from argus_core.client.policy.action import motion_for
from argus_core.client.policy.energy import WORTH_PER_WATT
from argus_core.client.policy.observation import observe
from argus_core.client.safety import safe_sticks
from argus_core.client.traffic import Distances, add_person
from argus_core.coverage.depth import view_depth
from argus_core.flight.energy import power
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, distance_to_nearest, distance_to_segment, length
from argus_core.geometry.space import attitude_of
from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK
from argus_core.perception.filtering import SEEN_AT, WIDTH, expected
from argus_sim.envs import episodes as fields
from argus_sim.envs.episodes import Episodes, Scratch, roll, stage_moment
from argus_sim.envs.task import Task
from argus_sim.twin import blow
from argus_sim.vehicle.autopilot import MASS, axes_of, wrench
from argus_sim.vehicle.rigid_body import advance
from argus_sim.vehicle.sensors import NAVDATA_NOISE, NOISE_SCALE, read_navdata, read_view

VIOLATION_COST, COLLISION_COST = 0.5, 5.0
REWARD_TERMS = ("coverage", "energy", "safety")
NO_START = "world: found no free place from which a drone covers a target"


def checked_actions(actions: ArrayLike, shape: tuple[int, ...]) -> Floats:
    given = np.asarray(actions, float)
    if given.shape != shape or not np.isfinite(given).all():
        raise InputError(f"actions: should be finite numbers of shape {shape}")
    return given.clip(-1, 1)


@leaf
def add_remembered(memory: Floats, time: float, distances: Distances, discs: Floats, count: int) -> int:
    """Add the people whom a drone has lately seen to its safety layer's discs."""
    for slot in range(SLOTS):
        track = memory[slot]
        if track[IN_USE] and time - track[SEEN_AT] < FRESH:
            x, y, _, vx, vy = expected(track, time)
            count = add_person(discs, count, x, y, vx, vy, track[WIDTH], distances)
    return count


@leaf
def count_step(task: Task, counters: Ints) -> None:
    counters[fields.STEPS] += 1
    counters[fields.FILM_STEP] = min(counters[fields.FILM_STEP] + 1, len(task.film.starts) - 2)


@leaf
def fly_substep(task: Task, episodes: Episodes, number: int) -> None:
    """The twin's autopilot and rigid body, without PyBullet: an episode ends at its first contact."""
    body, board = episodes.bodies[number], episodes.boards[number]
    force, torque = wrench(body, board, episodes.commands[number], task.build, task.limits)
    advance(body, board[MASS], task.build.inertia, force, torque)


@leaf
def settle_step(task: Task, episodes: Episodes, number: int, has_hit: bool, too_near: bool) -> None:
    """Write the energy and safety terms, and whether the episode is over. `has_hit` and `too_near` are of people."""
    body, outcome, counters = episodes.bodies[number], episodes.outcomes[number], episodes.counters[number]
    walls = task.layer.limits[: len(task.layer.limits) - len(task.layer.fence)]
    wall_gap = distance_to_nearest(walls, body[0], body[1])
    has_hit = has_hit or wall_gap < task.build.radius or body[2] < task.build.half_height + 0.02
    outcome[fields.ENERGY] = -WORTH_PER_WATT * (
        power(task.watts, length(body[7], body[8]), body[12], body[9]) - task.watts[0]
    )
    outcome[fields.SAFETY] = -COLLISION_COST * has_hit - VIOLATION_COST * (
        too_near or wall_gap < task.build.radius + 0.15
    )
    is_last_frame = counters[fields.FILM_STEP] == len(task.film.starts) - 2
    outcome[fields.TERMINATED] = has_hit or (
        counters[fields.FILM_STEP] >= counters[fields.LAST_FILM_STEP] and not is_last_frame
    )
    outcome[fields.TRUNCATED] = not outcome[fields.TERMINATED] and (
        counters[fields.STEPS] >= task.episode_steps or is_last_frame
    )


@leaf
def command(task: Task, episodes: Episodes, number: int, other_drones: Floats, scratch: Scratch) -> None:
    """Turn the episode's action into sticks, through the navigator and the safety layer."""
    odometry = episodes.odometry[number]
    time = episodes.counters[number, fields.STEPS] * TICK
    count = len(other_drones)
    for row in range(count):
        for column in range(6):
            scratch.discs[row, column] = other_drones[row, column]
    count = add_remembered(episodes.memory[number], time, task.distances, scratch.discs, count)
    vx, vy, yaw_rate = motion_for(odometry, task.limits, episodes.actions[number], episodes.helms[number])
    leash = episodes.anchors[number, 0], episodes.anchors[number, 1], task.distances.leash
    sticks = episodes.commands[number]
    wanted = vx, vy, yaw_rate, task.altitude
    sticks[0], sticks[1] = 1.0, 0.0
    sticks[2], sticks[3], sticks[4], sticks[5] = safe_sticks(
        odometry, task.limits, wanted, task.layer.limits, scratch.discs[:count], leash, scratch.limits
    )
    count_step(task, episodes.counters[number])


@leaf
def _judge_step(
    task: Task, episodes: Episodes, number: int, yaw: float, first: int, count: int, scratch: Scratch
) -> None:
    body = episodes.bodies[number]
    outcome = episodes.outcomes[number]
    film = task.film
    x, y, present, covered, depths, too_near = body[0], body[1], 0, 0, 0.0, False
    has_hit = False
    for face in range(count):
        too_near = (
            too_near
            or length(film.poses[first + face, 0] - x, film.poses[first + face, 1] - y) < task.distances.stand_off
        )
        if film.poses[first + face, 6] > body[2] - task.build.half_height:
            has_hit = has_hit or distance_to_segment(scratch.occluders, face, x, y) < task.build.radius
        for track in episodes.assigned[number]:
            if track == film.tracks[first + face]:
                present += 1
                depth = view_depth(
                    scratch.faces, face, scratch.occluders[: count + len(task.walls)], x, y, yaw, task.optics.aov
                )
                covered += depth > 0
                depths += clamp(depth / task.optics.max_range, -1.0, 0.05)
    outcome[fields.COVERAGE], outcome[fields.HINT] = covered / max(present, 1), depths / max(present, 1)
    settle_step(task, episodes, number, has_hit, too_near)


@leaf
def sense(task: Task, episodes: Episodes, number: int, scratch: Scratch) -> None:
    """After the physics: read the sensors, build the observation, and judge the step on true poses."""
    body = episodes.bodies[number]
    board = episodes.boards[number]
    quirks = episodes.quirks[number]
    counters = episodes.counters[number]
    odometry = episodes.odometry[number]
    memory = episodes.memory[number]
    weather = episodes.weather[number]
    time = counters[fields.STEPS] * TICK
    noise = task.normals[math.floor(roll(counters) * (len(task.normals) - 64)) :]
    tilt_right, tilt_forward, heading, altitude, forward, left = read_navdata(
        body, board, task.build, quirks, noise, TICK
    )
    integrate(odometry, time, True, tilt_right, tilt_forward, heading, altitude, forward, left)
    remember(memory, odometry, time - TICK, episodes.sightings[number, : counters[fields.SIGHTED]], SIGHTING_NOISE)
    leash = episodes.anchors[number, 0], episodes.anchors[number, 1], task.distances.leash
    observe(
        odometry,
        memory,
        time,
        task.layer.limits,
        leash,
        task.optics,
        task.limits,
        episodes.actions[number],
        episodes.observations[number],
    )
    nose, wing, top = axes_of(body)
    yaw = attitude_of(nose, wing, top)[2]
    first, count = stage_moment(task, counters[fields.FILM_STEP], scratch)
    counters[fields.SIGHTED] = read_view(
        scratch.faces[:count],
        scratch.occluders[: count + len(task.walls)],
        task.film.poses[first : first + count],
        (body[0], body[1], yaw),
        task.optics.aov,
        quirks[NOISE_SCALE],
        noise[NAVDATA_NOISE + 2 :],
        episodes.sightings[number],
    )
    blow(board, (weather[0], weather[1]), weather[2], noise[NAVDATA_NOISE:], TICK)
    _judge_step(task, episodes, number, yaw, first, count, scratch)
