"""The state of a batch of episodes, a row each, and how an episode begins."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client import memory, odometry
from argus_core.client.policy.action import HELM
from argus_core.client.policy.contract import Contract
from argus_core.client.policy.observation import TARGETS
from argus_core.geometry.compiled import leaf
from argus_core.geometry.scatter import scrambled
from argus_core.model.arrays import Floats, Ints
from argus_core.model.fleet import GRAVITY
from argus_core.model.signals import TICK
from argus_sim.envs.randomising import CONDITION
from argus_sim.envs.task import Task
from argus_sim.vehicle import autopilot, sensors
from argus_sim.vehicle.columns import BODY

DICE, FILM_STEP, STEPS, SIGHTED, LAST_FILM_STEP = range(5)  # columns of the counters
COVERAGE, ENERGY, SAFETY, TERMINATED, TRUNCATED, HINT = range(6)  # and of the outcomes; a hint is no reward
LEAST_STAY = 50  # steps for which a target must still be there, for an episode to begin with it
ATTEMPTS = 3000


class Episodes(NamedTuple):
    bodies: Floats
    boards: Floats
    quirks: Floats
    weather: Floats  # the mean wind, and gusts
    odometry: Floats
    memory: Floats
    sightings: Floats  # on their way from the sensor
    anchors: Floats
    helms: Floats
    actions: Floats
    commands: Floats
    assigned: Ints  # tracks, or -1
    counters: Ints
    observations: Floats
    outcomes: Floats

    @classmethod
    def blank(cls, count: int, contract: Contract) -> "Episodes":
        drone = (
            (len(BODY),),
            (autopilot.BOARD_SIZE,),
            (sensors.QUIRK_SIZE,),
            (3,),
            (odometry.ODOMETRY_SIZE,),
        )
        mind = (memory.SLOTS, memory.MEMORY_COLUMNS), (memory.SLOTS, 4), (2,), (len(HELM),)
        whole = (np.zeros((count, size), np.int64) for size in (TARGETS, 5))
        return cls._make(
            [
                *(
                    np.zeros((count, *shape))
                    for shape in (*drone, *mind, (contract.actions,), (autopilot.COMMAND_SIZE,))
                ),
                *whole,
                np.zeros((count, contract.observations), np.float32 if contract.version else float),
                np.zeros((count, 6)),
            ]
        )


@leaf
def roll(counters: Ints) -> float:
    """From 0 to 1. Each episode has its own dice, so that neither threads nor neighbours change it."""
    counters[DICE] += 1
    return (scrambled(counters[DICE]) >> 11 & (1 << 52) - 1) / (1 << 52)


@leaf
def set_airborne(
    task: Task, episodes: Episodes, number: int, step: int, pose: tuple[float, float, float, float]
) -> None:
    """Hovering at that step of the film, at x, y, z and yaw, under newly drawn conditions."""
    body = episodes.bodies[number]
    board = episodes.boards[number]
    quirks = episodes.quirks[number]
    counters = episodes.counters[number]
    x, y, z, yaw = pose
    mass = _drawn(task, counters, CONDITION.mass)
    drag = _drawn(task, counters, CONDITION.drag)
    delay = _drawn(task, counters, CONDITION.delay)
    for row in (body, board, quirks, episodes.actions[number], episodes.outcomes[number], episodes.helms[number]):
        clear(row)
    for slot in range(memory.SLOTS):
        clear(episodes.memory[number, slot])
    for field in range(3):
        episodes.weather[number, field] = _drawn(task, counters, CONDITION.wind_x + field)
    body[BODY.x], body[BODY.y], body[BODY.z], body[BODY.qz], body[BODY.qw] = (
        x,
        y,
        z,
        math.sin(yaw / 2),
        math.cos(yaw / 2),
    )
    board[autopilot.PHASE], board[autopilot.MASS], board[autopilot.DRAG_SCALE] = autopilot.FLYING, mass, drag
    board[autopilot.DELAY_STEPS] = round(delay / autopilot.DT)
    board[autopilot.LIFT_TRIM] = (mass - task.build.mass) * GRAVITY
    board[autopilot.WIND_X], board[autopilot.WIND_Y] = episodes.weather[number, 0], episodes.weather[number, 1]
    for field in range(autopilot.RING, autopilot.BOARD_SIZE, autopilot.COMMAND_SIZE):
        board[field] = 1.0
    quirks[sensors.NOISE_SCALE] = _drawn(task, counters, CONDITION.noise)
    for field, most in enumerate(task.deviations):
        if most:  # an airframe that was not fitted rolls no dice here, so its seeds keep their episodes
            board[autopilot.TILT_FREQUENCY + field] = most * (2 * roll(counters) - 1)
    odometry.reset_odometry(episodes.odometry[number], x, y, task.limits.drag, task.build.speed_lag)
    odometry.integrate(episodes.odometry[number], -TICK, True, 0.0, 0.0, yaw, z, 0.0, 0.0)
    odometry.apply_fix(episodes.odometry[number], -TICK, x, y, yaw, 1e-3, 1e-3, True)
    episodes.odometry[number, odometry.VZ] = 0.0
    episodes.anchors[number, 0], episodes.anchors[number, 1] = x, y
    helm = episodes.helms[number]
    helm[HELM.x], helm[HELM.y], helm[HELM.yaw], helm[HELM.is_resting], helm[HELM.height] = x, y, yaw, 1.0, z
    counters[FILM_STEP], counters[STEPS], counters[SIGHTED], counters[LAST_FILM_STEP] = step, 0, 0, 0
    for place in range(TARGETS):
        episodes.assigned[number, place] = -1


@leaf
def clear(row: Floats) -> None:
    for field in range(len(row)):
        row[field] = 0.0


@leaf
def _drawn(task: Task, counters: Ints, field: int) -> float:
    return float(task.conditions[0, field] + (task.conditions[1, field] - task.conditions[0, field]) * roll(counters))


@leaf
def cue(task: Task, episodes: Episodes, number: int, row: int, place: int, cues: Floats) -> None:
    """Assign the target in a row of the film, and write what Central would say of it, which is not perfect either."""
    film, counters = task.film, episodes.counters[number]
    episodes.assigned[number, place] = film.tracks[row]
    counters[LAST_FILM_STEP] = max(counters[LAST_FILM_STEP], film.last_steps[film.tracks[row]])
    cues[place, 3] = film.poses[row, 3]
    for column in (0, 1, 2, 4, 5):
        noise = task.normals[int(roll(counters) * len(task.normals))] * episodes.quirks[number, sensors.NOISE_SCALE]
        cues[place, column] = film.poses[row, column] + noise * (0.04 if column < 4 else 0.1)
