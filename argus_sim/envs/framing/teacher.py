"""A teacher that knows the true future. It shows the ceiling, and gives the examples that a learner starts from.

Its plan has a *leg* for each period of the next seconds. It flies the plan in the mind, with the tilt that this causes,
against where people really will be, and keeps each random change that covers more.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from argus_core.client import odometry as state
from argus_core.client.policy.action import ACTION, FULL_PAN, FULL_PITCH, HELM, LEAST_TILT
from argus_core.client.policy.energy import WORTH_PER_WATT
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.client.safety import Leash
from argus_core.coverage.depth import firmness, frame_depth
from argus_core.coverage.rule import MAX_RANGE, in_face_frame
from argus_core.flight.limits import WALKING_BUFFER, approach_speed, room_share
from argus_core.geometry.compiled import in_parallel, kernel, leaf, step_kernel
from argus_core.geometry.growing import copy_into
from argus_core.geometry.routes import room_among
from argus_core.geometry.segments import clamp, crosses, length, rotate, shorten, wrap
from argus_core.geometry.space import body_axes
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import numbered
from argus_core.model.cores import thread_count
from argus_core.model.fleet import GRAVITY
from argus_core.model.signals import TICK
from argus_sim.envs.episodes import DICE, FILM_STEP, STEPS, Episodes
from argus_sim.envs.framing.arrays import FramingTask
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.framing.flying import leash_of
from argus_sim.envs.framing.judging import Camera, is_assigned
from argus_sim.envs.task import Task
from argus_sim.vehicle.autopilot import axes_of
from argus_sim.vehicle.columns import BODY

LEGS = 18
PATIENCE = 12.0  # [s] over which worth falls by e
SHARPNESS = 0.35  # of `firmness`'s usual width, since it knows where people will be
PULL = 0.3  # of a lone drone's lost target, for each whole range by which it is missed
CROWDING = 1.0  # [targets for each metre] inside someone's room, or a wall's
FIRST_EFFORT = 6  # times the tries, for a plan made from nothing


class _Leg(NamedTuple):
    vx: int
    vy: int
    height: int
    tilt: int
    look_x: int  # the place that the camera is turned to
    look_y: int


class _Station(NamedTuple):
    """The camera at the end of a leg."""

    x: int
    y: int
    z: int
    roll: int
    pitch: int
    yaw: int


LEG, STATION = numbered(_Leg), numbered(_Station)


class Marks(NamedTuple):
    """Who is worth covering at the end of each leg: leg k has rows[starts[k]:starts[k + 1]] of the film."""

    starts: Ints
    rows: Ints
    worths: Floats
    steps: Ints  # of the film


class Teacher:
    def __init__(self, flights: Flights, period: int, tries: int) -> None:
        """Ask it once every `period` steps of an episode, beginning with the first."""
        self._flights, self._period, self._tries = flights, period, tries
        self._plans = np.zeros((flights.count * flights.team, LEGS, len(LEG)))
        self._paths = np.zeros((len(self._plans), LEGS, len(STATION)))

    def actions(self) -> Floats:
        flights = self._flights
        actions = np.zeros((len(self._plans), len(ACTION)))
        known = flights.task, flights.framing, flights.episodes, self._plans, self._paths, self._period, self._tries
        edges = (
            np.linspace(0, flights.count, min(thread_count(), flights.count) + 1).astype(int) * flights.team
        ).tolist()
        in_parallel(lambda share: _teach(*known, *share, actions), pairwise(edges))
        return actions


@leaf
def depth_of(task: Task, framing: FramingTask, step: int, row: int, camera: Camera) -> float:
    """[m] to spare in covering a row of the film; negative by as much as it is missed."""
    film, (eye, axes), itself = task.film, camera, framing.itself
    first, last = film.starts[step], film.starts[step + 1]
    aovs, traits = (itself.optics.aov, 2 * itself.half_tall), framing.traits[film.tracks[row]]
    depth = frame_depth(film.faces[first:last], row - first, traits, framing.bodies[first:last], eye, axes, aovs)
    for wall in range(len(framing.sight_walls) if depth > 0 else 0):
        is_tall = framing.sight_walls[wall, 4] > 0.3 * eye[2]
        if is_tall and crosses(framing.sight_walls, wall, eye[0], eye[1], film.poses[row, 0], film.poses[row, 1]):
            return -0.05 * itself.optics.max_range
    return depth


@leaf
def may_be_in_view(task: Task, row: int, camera: Camera, wide_cos: float) -> bool:
    (x, y, _), axes, film = camera[0], camera[1], task.film
    dx, dy = film.poses[row, 0] - x, film.poses[row, 1] - y
    distance = length(dx, dy)
    is_ahead = dx * axes[0][0] + dy * axes[0][1] > wide_cos * distance * length(axes[0][0], axes[0][1])
    return is_ahead and distance < 1.05 * film.faces[row, MAX_RANGE] and in_face_frame(film.faces, row, x, y)[0] > 0


@leaf
def _camera_at(station: Floats) -> Camera:
    eye = station[STATION.x], station[STATION.y], station[STATION.z]
    return eye, body_axes(station[STATION.roll], -station[STATION.pitch], station[STATION.yaw])


@leaf
def _turn_for(itself: SelfKnowledge, error: float, rate: float, span: float) -> float:
    """The yaw rate that makes up most of an error within a leg, without overshooting."""
    return clamp(
        (error - rate / itself.limits.yaw_gain) / (span + 0.1), -itself.limits.yaw_rate, itself.limits.yaw_rate
    )


@leaf
def _pitch_for(itself: SelfKnowledge, z: float, distance: float) -> float:
    return (
        clamp(math.atan2((itself.top + itself.bottom) / 2 - z, distance), *itself.pitches) if itself.has_gimbal else 0.0
    )


@step_kernel
def _roll_out(
    itself: SelfKnowledge, body: Floats, odometry: Floats, leash: Leash, plan: Floats, span: float, path: Floats
) -> None:
    limits, dt, nose = itself.limits, span / 3, axes_of(body)[0]
    x, y, z, vx, vy, yaw, rate = (
        body[BODY.x],
        body[BODY.y],
        body[BODY.z],
        body[BODY.vx],
        body[BODY.vy],
        math.atan2(nose[1], nose[0]),
        body[BODY.spin_z],
    )
    wind_x, wind_y = odometry[state.PUSH_X], odometry[state.PUSH_Y]
    ax, ay = odometry[state.AX] + wind_x, odometry[state.AY] + wind_y
    leaning = -math.expm1(-dt / (limits.reaction - 1 / limits.speed_gain))
    turning = -math.expm1(-span * limits.yaw_gain)
    for number in range(len(plan)):
        leg, station = plan[number], path[number]
        for _ in range(3):
            soon_x, soon_y = vx + limits.lead * ax, vy + limits.lead * ay
            more_x, more_y = shorten(
                leg[LEG.vx] - soon_x, leg[LEG.vy] - soon_y, GRAVITY * leg[LEG.tilt] / limits.speed_gain
            )
            if math.isfinite(leash[2]):
                gap = length(x - leash[0], y - leash[1]) + 1e-9
                out_x, out_y = (x - leash[0]) / gap, (y - leash[1]) / gap
                allowed = approach_speed(leash[2] - gap, limits.braking, limits.reaction)
                excess = max((soon_x + more_x) * out_x + (soon_y + more_y) * out_y - allowed, 0.0)
                more_x, more_y = more_x - 1.3 * excess * out_x, more_y - 1.3 * excess * out_y
            ax, ay = ax + leaning * (limits.speed_gain * more_x - ax), ay + leaning * (limits.speed_gain * more_y - ay)
            x, y, vx, vy = x + dt * (vx + dt * ax / 2), y + dt * (vy + dt * ay / 2), vx + dt * ax, vy + dt * ay
            z += dt * clamp(limits.height_gain * (leg[LEG.height] - z), -limits.climb_rate, limits.climb_rate)
        dx, dy = leg[LEG.look_x] - x, leg[LEG.look_y] - y
        bearing = math.atan2(dy, dx)
        wanted = _turn_for(itself, wrap(bearing - yaw), rate, span)
        yaw, rate = yaw + wanted * span - (wanted - rate) * turning / limits.yaw_gain, rate + turning * (wanted - rate)
        lean = (ax + limits.drag * vx - wind_x) / GRAVITY, (ay + limits.drag * vy - wind_y) / GRAVITY
        forward, left = (0.0, 0.0) if itself.is_stabilised else rotate(lean[0], lean[1], -yaw)
        station[STATION.x], station[STATION.y], station[STATION.z], station[STATION.roll] = x, y, z, -left
        station[STATION.pitch] = _pitch_for(itself, z, length(dx, dy)) if itself.has_gimbal else -forward
        station[STATION.yaw] = yaw + clamp(wrap(bearing - yaw), -span, span) * itself.is_stabilised


@step_kernel
def _appraise(
    task: Task, framing: FramingTask, marks: Marks, plan: Floats, path: Floats, team: Floats, own: int, span: float
) -> float:
    film, reach, total = task.film, framing.itself.optics.max_range, 0.0
    wide_cos, stand_off = math.cos(min(framing.itself.optics.aov / 2 + 0.12, math.pi)), task.distances.stand_off
    for leg in range(LEGS):
        camera, step, worth = _camera_at(path[leg]), marks.steps[leg], 0.0
        x, y, z = camera[0]
        for mark in range(marks.starts[leg], marks.starts[leg + 1]):
            if not framing.is_fleet or may_be_in_view(task, marks.rows[mark], camera, wide_cos):
                depth = depth_of(task, framing, step, marks.rows[mark], camera)
                pull = 0.0 if framing.is_fleet else PULL * max(min(depth, 0.0) / reach, -1.0)
                worth += marks.worths[mark] * (firmness(depth, SHARPNESS * reach) + pull)
        room = (stand_off + WALKING_BUFFER) * room_share(z - framing.envelope.tallest, stand_off)
        for row in range(film.starts[step], film.starts[step + 1]):
            worth -= CROWDING * max(room - length(film.poses[row, 0] - x, film.poses[row, 1] - y), 0.0)
        for other in range(len(team)):
            gap = length(team[other, leg, STATION.x] - x, team[other, leg, STATION.y] - y)
            worth -= CROWDING * max(1.5 * task.distances.separation - gap, 0.0) * (other != own)
        walled = max(-room_among(task.layer.routing, x, y), 0.0)
        worth -= WORTH_PER_WATT * task.watts[1] * length(plan[leg, LEG.vx], plan[leg, LEG.vy]) + 4 * CROWDING * walled
        total += worth * math.exp(-leg * span / PATIENCE)
        if walled > 0.4:
            return total - (LEGS - leg)
    return total


@kernel
def _mark(
    task: Task, framing: FramingTask, episodes: Episodes, paths: Floats, number: int, period: int, marks: Marks
) -> None:
    """A lone drone's targets share a worth of 1. In a fleet, each is worth the chance that no other drone has it."""
    film, counters, count, leader = task.film, episodes.counters[number], 0, number - number % framing.team
    wide_cos = math.cos(min(framing.itself.optics.aov / 2, math.pi))
    for leg in range(LEGS):
        step = marks.steps[leg] = min(counters[FILM_STEP] + (leg + 1) * period, len(film.starts) - 2)
        marks.starts[leg] = first = count
        for row in range(film.starts[step], film.starts[step + 1]):
            if framing.is_fleet or is_assigned(episodes, number, film.tracks[row]):
                marks.rows[count], marks.worths[count] = row, 1.0
                count += 1
        for other in range(leader, leader + framing.team):
            camera = _camera_at(paths[other, leg])
            for mark in range(first, count if other != number else first):
                if marks.worths[mark] > 0.1 and may_be_in_view(task, marks.rows[mark], camera, wide_cos):
                    depth = depth_of(task, framing, step, marks.rows[mark], camera)
                    marks.worths[mark] *= 1 - 0.95 * firmness(depth, SHARPNESS * framing.itself.optics.max_range)
        last, count = count, first
        for mark in range(first, last):
            marks.rows[count] = marks.rows[mark]
            marks.worths[count] = marks.worths[mark] if framing.is_fleet else 1 / (last - first)
            count += marks.worths[count] > 0.15
    marks.starts[LEGS] = count


@leaf
def _look_at(task: Task, marks: Marks, track: int, first: int, share: float, plan: Floats) -> None:
    """From a leg on, move the place looked at by that share of the way to someone."""
    for leg in range(first, LEGS):
        for mark in range(marks.starts[leg], marks.starts[leg + 1]):
            if task.film.tracks[marks.rows[mark]] == track:
                for axis in range(2):
                    place = task.film.poses[marks.rows[mark], axis]
                    plan[leg, LEG.look_x + axis] += share * (place - plan[leg, LEG.look_x + axis])


@kernel
def _change(
    task: Task, itself: SelfKnowledge, marks: Marks, body: Floats, path: Floats, span: float, plan: Floats
) -> None:
    """One random change to a run of legs."""
    kind, limits, reach = np.random.random(), itself.limits, itself.optics.max_range
    first = max(0, int(np.random.random() ** 2 * (LEGS + 2)) - 2)
    last = min(LEGS, first + 1 + int(np.random.random() * 1.3 * LEGS))
    size, along, across = 10 ** -np.random.random(), np.random.standard_normal(), np.random.standard_normal()
    if kind < 0.3 and marks.starts[LEGS] > marks.starts[first]:
        mark = marks.starts[first] + int(np.random.random() * (marks.starts[LEGS] - marks.starts[first]))
        person, arrival = task.film.poses[marks.rows[mark]], first
        _look_at(task, marks, task.film.tracks[marks.rows[mark]], first, 1.0 if kind < 0.22 else 0.5 * size**0.5, plan)
        if kind < 0.15:  # and go to their front
            while marks.starts[arrival + 1] <= mark:
                arrival += 1
            angle = person[2] + (1.7 * np.random.random() - 0.85) * itself.optics.view_angle
            distance, here = reach * (0.5 + 0.45 * np.random.random()), path[first - 1] if first else body
            seconds = (arrival + 1 - first) * span
            vx = (person[0] + distance * math.cos(angle) - here[0]) / seconds
            vy = (person[1] + distance * math.sin(angle) - here[1]) / seconds
            for leg in range(first, LEGS):
                plan[leg, LEG.vx], plan[leg, LEG.vy] = (
                    (vx, vy) if leg <= arrival else (size * person[4], size * person[5])
                )
    else:
        for leg in range(first, last):
            row = plan[leg]
            if kind < 0.62:
                row[LEG.vx] += 0.5 * size * limits.speed * along
                row[LEG.vy] += 0.5 * size * limits.speed * across
            elif kind < 0.68:
                row[LEG.vx], row[LEG.vy] = size * row[LEG.vx], size * row[LEG.vy]
            elif kind < 0.82:
                row[LEG.look_x] += 0.25 * size * reach * along
                row[LEG.look_y] += 0.25 * size * reach * across
            elif kind < 0.91 and itself.heights[0] < itself.heights[1]:
                row[LEG.height] = clamp(
                    row[LEG.height] + size * along * (itself.heights[1] - itself.heights[0]), *itself.heights
                )
            else:
                row[LEG.tilt] = max(size * limits.tilt, LEAST_TILT)
    for leg in range(first, LEGS):
        plan[leg, LEG.vx], plan[leg, LEG.vy] = shorten(plan[leg, LEG.vx], plan[leg, LEG.vy], limits.speed)


@leaf
def _move_on(itself: SelfKnowledge, episodes: Episodes, number: int, plan: Floats, path: Floats) -> None:
    """Drop the leg that has been flown. A new episode begins with a plan to hover."""
    body, nose = episodes.bodies[number], axes_of(episodes.bodies[number])[0]
    for leg in range(LEGS):
        if episodes.counters[number, STEPS]:
            for column in range(len(LEG)):
                plan[leg, column] = plan[min(leg + 1, LEGS - 1), column]
                path[leg, column] = path[min(leg + 1, LEGS - 1), column]
            continue
        row, reach = plan[leg], 0.7 * itself.optics.max_range
        row[LEG.vx], row[LEG.vy], row[LEG.height] = 0.0, 0.0, episodes.helms[number, HELM.height]
        row[LEG.tilt] = itself.limits.tilt * (1.0 if itself.has_gimbal else 0.3)
        row[LEG.look_x], row[LEG.look_y] = body[BODY.x] + reach * nose[0], body[BODY.y] + reach * nose[1]
        for column, value in enumerate(
            (body[BODY.x], body[BODY.y], body[BODY.z], 0.0, 0.0, math.atan2(nose[1], nose[0]))
        ):
            path[leg, column] = value


@leaf
def _write_action(
    itself: SelfKnowledge, body: Floats, helm: Floats, leg: Floats, end: Floats, span: float, action: Floats
) -> None:
    limits, nose = itself.limits, axes_of(body)[0]
    yaw, dx, dy = math.atan2(nose[1], nose[0]), leg[LEG.look_x] - end[STATION.x], leg[LEG.look_y] - end[STATION.y]
    error = wrap(math.atan2(dy, dx) - yaw)
    action[ACTION.forward], action[ACTION.left] = rotate(
        leg[LEG.vx] / limits.speed, leg[LEG.vy] / limits.speed, -yaw - body[BODY.spin_z] * span / 2
    )
    action[ACTION.turn] = _turn_for(itself, error, body[BODY.spin_z], span) / limits.yaw_rate
    action[ACTION.climb] = clamp((leg[LEG.height] - helm[HELM.height]) / (span * limits.climb_rate), -1.0, 1.0)
    action[ACTION.pitch] = _pitch_for(itself, end[STATION.z], length(dx, dy)) / FULL_PITCH
    action[ACTION.pan] = clamp(error - body[BODY.spin_z] * span, -0.8, 0.8) / FULL_PAN * itself.is_stabilised
    action[ACTION.steady] = 1 - leg[LEG.tilt] / limits.tilt


@kernel
def _teach(
    task: Task,
    framing: FramingTask,
    episodes: Episodes,
    plans: Floats,
    paths: Floats,
    period: int,
    tries: int,
    first: int,
    last: int,
    actions: Floats,
) -> None:
    itself, span, most = framing.itself, period * TICK, 1
    for step in range(len(task.film.starts) - 1):
        most = max(most, task.film.starts[step + 1] - task.film.starts[step])
    marks = Marks(
        np.empty(LEGS + 1, np.int64), np.empty(most * LEGS, np.int64), np.empty(most * LEGS), np.empty(LEGS, np.int64)
    )
    tried, path = np.empty((LEGS, len(LEG))), np.empty((LEGS, len(STATION)))
    for number in range(first, last):
        _move_on(itself, episodes, number, plans[number], paths[number])
    for number in range(first, last):
        np.random.seed(episodes.counters[number, DICE] & 0x7FFFFFFF)
        body, plan, leash = episodes.bodies[number], plans[number], leash_of(task, framing, episodes, number)
        own, best = number % framing.team, -math.inf
        team = paths[number - own : number - own + framing.team]
        _mark(task, framing, episodes, paths, number, period, marks)
        for attempt in range(1 + tries * (1 if episodes.counters[number, STEPS] else FIRST_EFFORT)):
            copy_into(tried, plan)
            if attempt:
                _change(task, itself, marks, body, paths[number], span, tried)
            _roll_out(itself, body, episodes.odometry[number], leash, tried, span, path)
            worth = _appraise(task, framing, marks, tried, path, team, own, span)
            if worth > best:
                best = worth
                copy_into(plan, tried)
                copy_into(paths[number], path)
        _write_action(itself, body, episodes.helms[number], plan[0], paths[number, 0], span, actions[number])
