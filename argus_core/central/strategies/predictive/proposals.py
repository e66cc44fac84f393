"""Step 2. Flights worth trying: a fresh one, or a change to one part of the best so far."""

import math

import numpy as np

from argus_core.central.strategies.predictive.rollout import STEPS_PER_AIM, aim_column
from argus_core.central.strategies.predictive.state import (
    AIMS,
    FLIGHT,
    START,
    STATION,
    DroneModel,
    Setting,
)
from argus_core.central.strategies.predictive.weights import LEAST_TILT, STEPS
from argus_core.coverage.chance import FINDING, GUESS
from argus_core.geometry.compiled import kernel
from argus_core.geometry.growing import copy_into
from argus_core.geometry.segments import clamp, length, rotate, shorten
from argus_core.model.arrays import Floats
from argus_core.model.vocabulary import Rule

# Shares of the proposals. The rest, and those that a drone has no use for, move the place.
FRESH, OTHER_AIMS, OTHER_SPEED, OTHER_TILT, OTHER_HEIGHT, OTHER_COURSE = 0.18, 0.25, 0.04, 0.05, 0.06, 0.1
KEEPING_PACE = 0.5  # of fresh flights
TURNING_AT_ONCE = 0.35  # of fresh flights; the others keep their present aim for a while
AIMING_AT_SOMEONE = 0.3  # of changes of aim
POINTING_AT_SOMEONE = 0.4  # of those of a camera on the ground, which has no other kind
DRAWS = 12
FRONTAL = 0.4  # the cosine of the angle from someone's facing, within which aiming at them is tried
NEARBY = 15.0  # [m] over which a drone's interest in someone falls by e


@kernel
def attractions(setting: Setting, start: Floats, worths: Floats) -> Floats:
    """Added up, for drawing the guess that a fresh flight goes to see."""
    rows = setting.forecast.rows
    running, total = np.empty(len(rows)), 0.0
    for row in range(len(rows)):
        total += worths[row] * math.exp(
            -length(rows[row, GUESS.x] - start[START.x], rows[row, GUESS.y] - start[START.y]) / NEARBY
        )
        running[row] = total
    return running


@kernel
def propose(setting: Setting, best: Floats, best_path: Floats, attraction: Floats, flight: Floats) -> None:
    drone, kind = setting.drone, np.random.random()
    low, high = drone.heights
    copy_into(flight, best)
    if drone.stands:
        if kind > POINTING_AT_SOMEONE or not _aim_at_someone(setting, best_path, attraction, flight):
            _turn_aims(setting, best_path, flight)
    elif kind < FRESH and attraction[-1] > 0:
        person = setting.forecast.rows[_drawn(attraction)]
        _in_front_of(person, drone, flight)
        if np.random.random() < KEEPING_PACE:
            _keep_pace_with(person, flight)
        first_aim = 0 if np.random.random() < TURNING_AT_ONCE else np.random.randint(1, AIMS - 1)
        _aim_at(person, setting.forecast.times, first_aim, flight)
    elif (kind := kind - FRESH) < OTHER_AIMS:
        if np.random.random() > AIMING_AT_SOMEONE or not _aim_at_someone(setting, best_path, attraction, flight):
            _turn_aims(setting, best_path, flight)
    elif (kind := kind - OTHER_AIMS) < OTHER_SPEED:
        flight[FLIGHT.speed] = drone.limits.speed * min(1.0, np.random.uniform(0.15, 1.2))
    elif (kind := kind - OTHER_SPEED) < OTHER_COURSE:
        _change_course(drone, flight)
    elif (kind := kind - OTHER_COURSE) < OTHER_TILT and drone.rolls_with_body:
        flight[FLIGHT.tilt] = _any_tilt(drone)
    elif 0 <= kind - OTHER_TILT < OTHER_HEIGHT and low < high:
        flight[FLIGHT.z] = clamp(best[FLIGHT.z] + np.random.normal(0, 0.25) * (high - low), low, high)
    else:
        scale = drone.frustum.reach * 0.025 * 10 ** np.random.random()
        flight[FLIGHT.x] += np.random.normal(0, scale)
        flight[FLIGHT.y] += np.random.normal(0, scale)


@kernel
def _drawn(attraction: Floats) -> int:
    return int(min(np.searchsorted(attraction, np.random.random() * attraction[-1]), len(attraction) - 1))


@kernel
def _in_front_of(person: Floats, drone: DroneModel, flight: Floats) -> None:
    z = np.random.uniform(*drone.heights) if np.random.random() < 0.6 else flight[FLIGHT.z]
    near = person[GUESS.near]
    if int(person[GUESS.rule]) == Rule.FRAME:  # far enough for both its ends to fit the frame
        bottom = person[GUESS.top] - person[GUESS.feature_height]
        is_fixed = drone.pitches[0] == drone.pitches[1]
        half = max(z - bottom, person[GUESS.top] - z) if is_fixed else person[GUESS.feature_height] / 2
        near = clamp(half / drone.frustum.tan_half_tall, near, 0.9 * person[GUESS.far])
    facing = math.atan2(person[GUESS.facing_sin], person[GUESS.facing_cos])
    angle = facing + np.random.uniform(-0.8, 0.8) * person[GUESS.view_angle]
    distance = near + np.random.uniform(0.05, 0.9) * (drone.zoom * person[GUESS.far] - near)
    flight[FLIGHT.x] = person[GUESS.x] + distance * math.cos(angle)
    flight[FLIGHT.y] = person[GUESS.y] + distance * math.sin(angle)
    flight[FLIGHT.z] = z
    flight[FLIGHT.vx] = flight[FLIGHT.vy] = 0.0
    flight[FLIGHT.speed] = drone.limits.speed
    flight[FLIGHT.tilt] = _any_tilt(drone) if drone.rolls_with_body else drone.limits.tilt


@kernel
def _keep_pace_with(person: Floats, flight: Floats) -> None:
    """Have its place move as the person does, and be where it was drawn when they are where they were."""
    share = min(1.0, np.random.uniform(0.3, 1.7))
    flight[FLIGHT.vx], flight[FLIGHT.vy] = share * person[GUESS.vx], share * person[GUESS.vy]
    flight[FLIGHT.x] -= person[GUESS.seconds] * flight[FLIGHT.vx]
    flight[FLIGHT.y] -= person[GUESS.seconds] * flight[FLIGHT.vy]


@kernel
def _aim_at(person: Floats, times: Floats, first: int, flight: Floats) -> None:
    """Follow them with the aims from the `first` on. Those before it stay about where they were."""
    is_here = person[GUESS.who] >= 0  # those yet to come are waited for
    for axis in range(2):
        speed = is_here * person[GUESS.vx + axis]
        for aim in range(AIMS):
            column = FLIGHT.aim_x + 2 * aim + axis
            if aim < first:
                flight[column] += times[STEPS_PER_AIM * aim] * (flight[FLIGHT.aim_vx + axis] - speed)
            else:
                flight[column] = person[GUESS.x + axis] - person[GUESS.seconds] * speed
        flight[FLIGHT.aim_vx + axis] = speed


@kernel
def _aim_at_someone(setting: Setting, path: Floats, attraction: Floats, flight: Floats) -> bool:
    """Whom the path passes in front of, if a few draws find one."""
    times = setting.forecast.times
    for _ in range(DRAWS if attraction[-1] > 0 else 0):
        person = setting.forecast.rows[_drawn(attraction)]
        step = min(np.searchsorted(times, person[GUESS.seconds] - 1e-6), STEPS - 1)
        dx, dy = path[step, STATION.x] - person[GUESS.x], path[step, STATION.y] - person[GUESS.y]
        ahead = dx * person[GUESS.facing_cos] + dy * person[GUESS.facing_sin]
        is_facing = int(person[GUESS.rule]) == FINDING or length(dx, dy) < ahead / FRONTAL
        if is_facing and length(dx, dy) < setting.drone.zoom * person[GUESS.far]:
            _aim_at(person, times, min(_any_first_aim(), (step + 1) // STEPS_PER_AIM), flight)
            return True
    return False


@kernel
def _any_first_aim() -> int:
    """Mostly the one that will be flown."""
    return int(max(0, np.random.randint(-2, AIMS)))


@kernel
def _turn_aims(setting: Setting, path: Floats, flight: Floats) -> None:
    """Turn a run of them about the drone, and bring them nearer or further, which pitches a gimbal."""
    first = _any_first_aim()
    turn = np.random.normal(0, 0.12 if np.random.random() < 0.6 else 0.9)
    stretch = math.exp(np.random.normal(0, 0.2))
    for aim in range(first, np.random.randint(first, AIMS) + 1):
        step = min(STEPS_PER_AIM * aim, STEPS)
        time, column = setting.forecast.times[min(step, STEPS - 1)], aim_column(step)
        dx = flight[column] + time * flight[FLIGHT.aim_vx] - path[step, STATION.x]
        dy = flight[column + 1] + time * flight[FLIGHT.aim_vy] - path[step, STATION.y]
        turned_x, turned_y = shorten(
            *rotate(stretch * dx, stretch * dy, turn), setting.drone.zoom * setting.drone.frustum.reach
        )
        flight[column] += turned_x - dx
        flight[column + 1] += turned_y - dy


@kernel
def _change_course(drone: DroneModel, flight: Floats) -> None:
    scale = 0.08 * 8 ** np.random.random()  # [m/s]
    vx, vy = np.random.normal(flight[FLIGHT.vx], scale), np.random.normal(flight[FLIGHT.vy], scale)
    flight[FLIGHT.vx], flight[FLIGHT.vy] = (
        (0.0, 0.0) if np.random.random() < 0.15 else shorten(vx, vy, drone.limits.speed)
    )


@kernel
def _any_tilt(drone: DroneModel) -> float:
    return float(min(drone.limits.tilt, LEAST_TILT * (1.5 * drone.limits.tilt / LEAST_TILT) ** np.random.random()))
