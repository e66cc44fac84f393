"""One v0 step, either side of the physics."""

import math

from argus_core.client.memory import SIGHTING_ERRORS, remember
from argus_core.client.navigator import sticks
from argus_core.client.odometry import integrate
from argus_core.client.policy.action import motion_for
from argus_core.client.policy.observation import observe
from argus_core.client.safety import Hazards, safe_velocity
from argus_core.coverage.depth import view_depth
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, distance_to_segment, length
from argus_core.geometry.space import attitude_of
from argus_core.model.arrays import Floats
from argus_core.model.signals import TICK
from argus_sim.envs import episodes as fields
from argus_sim.envs.episodes import Episodes, roll
from argus_sim.envs.stepping import add_remembered, count_step, hold_sticks, settle_step
from argus_sim.envs.task import Task
from argus_sim.envs.v0.starting import Scratch, stage_moment
from argus_sim.twin import blow
from argus_sim.vehicle.autopilot import axes_of
from argus_sim.vehicle.columns import BODY
from argus_sim.vehicle.sensors import NAVDATA_NOISE, NOISE_SCALE, read_navdata, read_view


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
    hazards = Hazards(task.layer.limits, scratch.discs[:count], leash, 0.0, 1.0)
    vx, vy = safe_velocity(odometry, vx, vy, task.limits, hazards, scratch.limits)
    hold_sticks(episodes.commands[number], sticks(odometry, task.limits, vx, vy, yaw_rate, task.altitude))
    count_step(task, episodes.counters[number])


@leaf
def _judge_step(
    task: Task, episodes: Episodes, number: int, yaw: float, first: int, count: int, scratch: Scratch
) -> None:
    body = episodes.bodies[number]
    outcome = episodes.outcomes[number]
    film = task.film
    x, y, present, covered, depths, too_near = body[BODY.x], body[BODY.y], 0, 0, 0.0, False
    has_hit = False
    for face in range(count):
        too_near = (
            too_near
            or length(film.poses[first + face, 0] - x, film.poses[first + face, 1] - y) < task.distances.stand_off
        )
        if film.poses[first + face, 6] > body[BODY.z] - task.build.half_height:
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
    remember(memory, odometry, time - TICK, episodes.sightings[number, : counters[fields.SIGHTED]], SIGHTING_ERRORS)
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
        (body[BODY.x], body[BODY.y], yaw),
        task.optics.aov,
        quirks[NOISE_SCALE],
        noise[NAVDATA_NOISE + 2 :],
        episodes.sightings[number],
    )
    blow(board, (weather[0], weather[1]), weather[2], noise[NAVDATA_NOISE:], TICK)
    _judge_step(task, episodes, number, yaw, first, count, scratch)
