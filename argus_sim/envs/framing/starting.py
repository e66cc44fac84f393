"""How a v1 episode begins: a lone drone as a lost link would leave it, a fleet anywhere round the crowd, or over its
pads if it must find people itself."""

import math

from argus_core.client import memory
from argus_core.client.policy.action import ACTION, FULL_PITCH, HELM
from argus_core.client.policy.team_picture import HABIT_SECONDS, note_habit
from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, from_face_frame
from argus_core.geometry.airspace import ROUTE_SLACK, is_free
from argus_core.geometry.compiled import leaf, step_kernel
from argus_core.geometry.segments import clamp, length
from argus_core.geometry.space import body_axes
from argus_core.model.arrays import Ints
from argus_core.model.columns import ATTITUDE
from argus_core.model.signals import TICK
from argus_sim.envs.episodes import ATTEMPTS, LAST_FILM_STEP, LEAST_STAY, Episodes, clear, cue, roll, set_airborne
from argus_sim.envs.framing.arrays import FramingState, FramingTask, Workspace
from argus_sim.envs.framing.judging import covers, is_assigned
from argus_sim.envs.task import Task
from argus_sim.vehicle.columns import BODY

View = tuple[float, float, float, float, float]  # x, y, z, yaw and the gimbal's pitch
HABIT_STRIDE = 20  # steps between the past moments that a fleet is taken to have heard of


@leaf
def any_view(task: Task, framing: FramingTask, counters: Ints, row: int) -> View:
    """Of a row of the film: from its front, or for a fleet from any side."""
    film, itself = task.film, framing.itself
    near, far = film.faces[row, MIN_RANGE], film.faces[row, MAX_RANGE]
    distance = near + (0.15 + 0.8 * roll(counters)) * (far - near)
    angle = (2 * roll(counters) - 1) * (math.pi if framing.is_fleet else 0.9 * itself.optics.view_angle)
    x, y = from_face_frame(film.faces, row, distance * math.cos(angle), distance * math.sin(angle))
    z = itself.heights[0] + roll(counters) * (itself.heights[1] - itself.heights[0])
    aside = (2 * roll(counters) - 1) * (2.0 if framing.is_fleet else 0.3 * min(itself.optics.aov, math.pi))
    pitch = clamp(math.atan2((itself.top + itself.bottom) / 2 - z, distance), *itself.pitches)
    return x, y, z, math.atan2(film.poses[row, 1] - y, film.poses[row, 0] - x) + aside, pitch


@leaf
def _over_pad(framing: FramingTask, counters: Ints, drone: int) -> View:
    yaw, pitch = math.tau * roll(counters), clamp(0.0, *framing.itself.pitches)
    return framing.pads[drone, 0], framing.pads[drone, 1], framing.itself.heights[0], yaw, pitch


@leaf
def _is_clear(task: Task, framing: FramingTask, episodes: Episodes, number: int, step: int, view: View) -> bool:
    film, x, y = task.film, view[0], view[1]
    for row in range(film.starts[step], film.starts[step + 1]):
        if length(film.poses[row, 0] - x, film.poses[row, 1] - y) < 1.3 * task.distances.stand_off:
            return False
    for other in range(number - number % framing.team, number):
        if (
            length(episodes.bodies[other, BODY.x] - x, episodes.bodies[other, BODY.y] - y)
            < 1.5 * task.distances.separation
        ):
            return False
    return is_free(task.layer, x, y, ROUTE_SLACK)


@leaf
def _covers_from(task: Task, framing: FramingTask, work: Workspace, step: int, row: int, view: View) -> bool:
    return covers(task, framing, work.screens, step, row, (view[:3], body_axes(0.0, -view[4], view[3])))


@leaf
def _assign(
    task: Task, framing: FramingTask, episodes: Episodes, number: int, step: int, led: int, view: View, work: Workspace
) -> None:
    """The targets in view that are nearest to the film's row `led`."""
    film, cued = task.film, 0
    while cued < task.most_assigned:
        nearest, least = -1, math.inf
        for row in range(film.starts[step], film.starts[step + 1]):
            gap = length(film.poses[row, 0] - film.poses[led, 0], film.poses[row, 1] - film.poses[led, 1])
            is_open = gap < least and not is_assigned(episodes, number, film.tracks[row])
            if is_open and _covers_from(task, framing, work, step, row, view):
                nearest, least = row, gap
        if nearest < 0:
            break
        cue(task, episodes, number, nearest, cued, work.cues)
        cued += 1
    memory.assign(episodes.memory[number], -TICK, work.cues[:cued])


@step_kernel
def begin_team(
    task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, leader: int, work: Workspace
) -> bool:
    """Returns whether it found places for all."""
    film, counters, number, step = task.film, episodes.counters[leader], leader, 0
    for attempt in range(ATTEMPTS * framing.team):
        if number == leader:
            step = int(roll(counters) * max(1, len(film.starts) - 2 - task.episode_steps // 2))
        count = film.starts[step + 1] - film.starts[step]
        row = film.starts[step] + int(roll(counters) * count)
        is_picky = attempt < ATTEMPTS // 2 and not framing.is_fleet
        if count == 0 or (is_picky and film.last_steps[film.tracks[row]] < step + LEAST_STAY):
            continue
        is_over_pad = len(framing.pads) > 0
        view = _over_pad(framing, counters, number - leader) if is_over_pad else any_view(task, framing, counters, row)
        if not (framing.is_fleet or _covers_from(task, framing, work, step, row, view)):
            continue
        if not (is_over_pad or _is_clear(task, framing, episodes, number, step, view)):
            continue
        set_airborne(task, episodes, number, step, view[:4])
        clear(drones.gimbals[number])
        clear(drones.habits[number])
        drones.escapes[number], drones.gimbals[number, ATTITUDE.pitch] = 0.0, view[4]
        episodes.helms[number, HELM.pitch], episodes.actions[number, ACTION.pitch] = view[4], view[4] / FULL_PITCH
        for column, value in enumerate(view):
            drones.posts[number, column] = value
        if framing.is_fleet:
            episodes.counters[number, LAST_FILM_STEP] = len(film.starts)
        else:
            _assign(task, framing, episodes, number, step, row, view, work)
        number += 1
        if number == leader + framing.team:
            if framing.is_fleet:
                for past in range(step, max(-1, step - int(roll(counters) * HABIT_SECONDS / TICK) - 1), -HABIT_STRIDE):
                    heard = framing.heard[framing.heard_starts[past] : framing.heard_starts[past + 1]]
                    note_habit(drones.habits[leader], heard, HABIT_STRIDE * TICK)
            return True
    return False
