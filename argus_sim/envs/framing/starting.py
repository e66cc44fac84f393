"""How a v1 episode begins: a lone drone as a lost link would leave it, and a fleet anywhere round the crowd."""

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
from argus_sim.envs.framing.judging import covers, is_assigned
from argus_sim.envs.framing.stage import Bench, Gear, Stage
from argus_sim.envs.task import Task

View = tuple[float, float, float, float, float]  # x, y, z, yaw and the gimbal's pitch
HABIT_STRIDE = 20  # steps between the past moments that a fleet is taken to have heard of


@leaf
def _any_view(task: Task, stage: Stage, counters: Ints, row: int) -> View:
    """Of a row of the film: from its front, or for a fleet from any side."""
    film, kit = task.film, stage.kit
    near, far = film.faces[row, MIN_RANGE], film.faces[row, MAX_RANGE]
    distance = near + (0.15 + 0.8 * roll(counters)) * (far - near)
    angle = (2 * roll(counters) - 1) * (math.pi if stage.is_fleet else 0.9 * kit.optics.view_angle)
    x, y = from_face_frame(film.faces, row, distance * math.cos(angle), distance * math.sin(angle))
    z = kit.heights[0] + roll(counters) * (kit.heights[1] - kit.heights[0])
    aside = (2 * roll(counters) - 1) * (2.0 if stage.is_fleet else 0.3 * min(kit.optics.aov, math.pi))
    pitch = clamp(math.atan2((kit.top + kit.bottom) / 2 - z, distance), *kit.pitches)
    return x, y, z, math.atan2(film.poses[row, 1] - y, film.poses[row, 0] - x) + aside, pitch


@leaf
def _is_clear(task: Task, stage: Stage, episodes: Episodes, number: int, step: int, view: View) -> bool:
    film, x, y = task.film, view[0], view[1]
    for row in range(film.starts[step], film.starts[step + 1]):
        if length(film.poses[row, 0] - x, film.poses[row, 1] - y) < 1.3 * task.distances.stand_off:
            return False
    for other in range(number - number % stage.team, number):
        if length(episodes.bodies[other, 0] - x, episodes.bodies[other, 1] - y) < 1.5 * task.distances.separation:
            return False
    return is_free(task.layer, x, y, ROUTE_SLACK)


@leaf
def _covers_from(task: Task, stage: Stage, bench: Bench, step: int, row: int, view: View) -> bool:
    return covers(task, stage, bench.screens, step, row, (view[:3], body_axes(0.0, -view[4], view[3])))


@leaf
def _assign(
    task: Task, stage: Stage, episodes: Episodes, number: int, step: int, led: int, view: View, bench: Bench
) -> None:
    """The targets in view that are nearest to the film's row `led`."""
    film, cued = task.film, 0
    while cued < task.most_assigned:
        nearest, least = -1, math.inf
        for row in range(film.starts[step], film.starts[step + 1]):
            gap = length(film.poses[row, 0] - film.poses[led, 0], film.poses[row, 1] - film.poses[led, 1])
            is_open = gap < least and not is_assigned(episodes, number, film.tracks[row])
            if is_open and _covers_from(task, stage, bench, step, row, view):
                nearest, least = row, gap
        if nearest < 0:
            break
        cue(task, episodes, number, nearest, cued, bench.cues)
        cued += 1
    memory.assign(episodes.memory[number], -TICK, bench.cues[:cued])


@step_kernel
def begin_team(task: Task, stage: Stage, episodes: Episodes, gear: Gear, leader: int, bench: Bench) -> bool:
    """Returns whether it found places for all."""
    film, counters, number, step = task.film, episodes.counters[leader], leader, 0
    for attempt in range(ATTEMPTS * stage.team):
        if number == leader:
            step = int(roll(counters) * max(1, len(film.starts) - 2 - task.episode_steps // 2))
        count = film.starts[step + 1] - film.starts[step]
        row = film.starts[step] + int(roll(counters) * count)
        is_picky = attempt < ATTEMPTS // 2 and not stage.is_fleet
        if count == 0 or (is_picky and film.last_steps[film.tracks[row]] < step + LEAST_STAY):
            continue
        view = _any_view(task, stage, counters, row)
        if not (stage.is_fleet or _covers_from(task, stage, bench, step, row, view)):
            continue
        if not _is_clear(task, stage, episodes, number, step, view):
            continue
        set_airborne(task, episodes, number, step, view[:4])
        clear(gear.gimbals[number])
        clear(gear.habits[number])
        gear.escapes[number], gear.gimbals[number, ATTITUDE.pitch] = 0.0, view[4]
        episodes.helms[number, HELM.pitch], episodes.actions[number, ACTION.pitch] = view[4], view[4] / FULL_PITCH
        if stage.is_fleet:
            episodes.counters[number, LAST_FILM_STEP] = len(film.starts)
        else:
            _assign(task, stage, episodes, number, step, row, view, bench)
        number += 1
        if number == leader + stage.team:
            if stage.is_fleet:
                for past in range(step, max(-1, step - int(roll(counters) * HABIT_SECONDS / TICK) - 1), -HABIT_STRIDE):
                    heard = stage.heard[stage.heard_starts[past] : stage.heard_starts[past + 1]]
                    note_habit(gear.habits[leader], heard, HABIT_STRIDE * TICK)
            return True
    return False
