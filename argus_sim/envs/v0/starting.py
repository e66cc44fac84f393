"""How a v0 episode begins."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client import memory
from argus_core.client.policy.observation import TARGETS
from argus_core.client.safety import new_workspace
from argus_core.coverage.rule import COVERED, MAX_RANGE, MIN_RANGE, from_face_frame, judge
from argus_core.geometry.airspace import ROUTE_SLACK, is_free
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.routes import room_among
from argus_core.geometry.segments import length
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Floats, Ints
from argus_core.model.signals import TICK
from argus_sim.envs.episodes import ATTEMPTS, LEAST_STAY, Episodes, cue, roll, set_airborne
from argus_sim.envs.task import Task


class Scratch(NamedTuple):
    faces: Floats
    occluders: Floats
    discs: Floats
    limits: Floats
    cues: Floats

    @classmethod
    def of(cls, task: Task) -> "Scratch":
        most = int(np.diff(task.film.starts).max())
        discs = np.zeros((memory.SLOTS + 200, 6))
        return cls(
            np.zeros((most, 9)),
            np.zeros((most + len(task.walls), 4)),
            discs,
            new_workspace(),
            np.zeros((TARGETS, 6)),
        )


@leaf
def stage_moment(task: Task, step: int, scratch: Scratch) -> tuple[int, int]:
    """Copy a step's faces and occluders into the scratch arrays; return its first row and its count."""
    first = task.film.starts[step]
    count = task.film.starts[step + 1] - task.film.starts[step]
    for row in range(count):
        for column in range(9):
            scratch.faces[row, column] = task.film.faces[first + row, column]
    for row in range(count + len(task.walls)):
        for column in range(4):
            scratch.occluders[row, column] = (
                task.film.bodies[first + row, column] if row < count else task.walls[row - count, column]
            )
    return first, count


@kernel
def _choose_start(
    task: Task, counters: Ints, step: int, taken: Floats, scratch: Scratch
) -> tuple[int, int, float, float, float]:
    """A step, a row of the film at it, and a free pose that covers that row. The step is -1 if none is found."""
    film, latest = task.film, len(task.film.starts) - 2
    for attempt in range(ATTEMPTS):
        moment = step if step >= 0 else int(roll(counters) * max(1, latest - task.episode_steps // 2))
        first, count = stage_moment(task, moment, scratch)
        face = int(roll(counters) * count)
        is_picky = attempt < ATTEMPTS // 2
        if count == 0 or (is_picky and film.last_steps[film.tracks[first + face]] < moment + LEAST_STAY):
            continue
        near, far = scratch.faces[face, MIN_RANGE], scratch.faces[face, MAX_RANGE]
        distance = near + (0.15 + 0.8 * roll(counters)) * (far - near)
        angle = (1.8 * roll(counters) - 0.9) * task.optics.view_angle
        x, y = from_face_frame(scratch.faces, face, distance * math.cos(angle), distance * math.sin(angle))
        yaw = (
            film.poses[first + face, 2] + math.pi - angle + (0.6 * roll(counters) - 0.3) * min(task.optics.aov, math.pi)
        )
        is_clear = is_free(task.layer, x, y, ROUTE_SLACK) and room_among(taken, x, y) > 0
        for row in range(first, first + count):
            is_clear = (
                is_clear and length(film.poses[row, 0] - x, film.poses[row, 1] - y) > 1.3 * task.distances.stand_off
            )
        covers = (
            judge(scratch.faces, face, scratch.occluders[: count + len(task.walls)], x, y, yaw, task.optics.aov)
            == COVERED
        )
        if is_clear and (covers or (step >= 0 and not is_picky)):  # a fleet may outnumber the views
            return moment, first + face, x, y, yaw
    return -1, -1, 0.0, 0.0, 0.0


@kernel
def begin(task: Task, episodes: Episodes, number: int, step: int, taken: Floats, scratch: Scratch) -> bool:
    """Start an episode as a link would leave it: in the air, covering the targets that it has just been told of.

    With `step` -1 the moment is random. The drone starts outside the capsules `taken`.
    """
    counters = episodes.counters[number]
    film = task.film
    step, leader, x, y, yaw = _choose_start(task, counters, step, taken, scratch)
    if step < 0:
        return False
    set_airborne(task, episodes, number, step, (x, y, task.altitude, yaw))
    first, count = stage_moment(task, step, scratch)
    rows = first + order_of(
        np.hypot(
            film.poses[first : first + count, 0] - film.poses[leader, 0],
            film.poses[first : first + count, 1] - film.poses[leader, 1],
        )
    )
    cued = 0
    for row in rows:
        covered = (
            judge(scratch.faces, row - first, scratch.occluders[: count + len(task.walls)], x, y, yaw, task.optics.aov)
            == COVERED
        )
        if cued < task.most_assigned and (covered or row == leader):
            cue(task, episodes, number, row, cued, scratch.cues)
            cued += 1
    memory.assign(episodes.memory[number], -TICK, scratch.cues[:cued])
    return True
