"""Step 2. Flights worth trying: a fresh one, or a change to one part of the best so far."""

import math

import numpy as np

from argus_core.central.strategies.predictive.state import FLIGHT, START, DroneModel, Setting
from argus_core.central.strategies.predictive.weights import LEAST_TILT
from argus_core.coverage.chance import GUESS
from argus_core.geometry.compiled import kernel
from argus_core.geometry.growing import copy_into
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats
from argus_core.model.vocabulary import Rule

# The shares of the proposals, added up: fresh; and changing the yaws, the manner, the height; the rest move the place.
FRESH, YAWS, MANNER, HEIGHT = 0.25, 0.48, 0.6, 0.7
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
def propose(setting: Setting, start: Floats, best: Floats, attraction: Floats, flight: Floats) -> None:
    drone, kind = setting.drone, np.random.random()
    copy_into(flight, best)
    if kind < FRESH and attraction[-1] > 0:
        drawn = min(np.searchsorted(attraction, np.random.random() * attraction[-1]), len(attraction) - 1)
        _in_front_of(setting.forecast.rows[drawn], drone, start, flight)
    elif kind < YAWS:
        turn = np.random.normal(0, 0.12 if np.random.random() < 0.6 else 0.9)
        first = max(FLIGHT.first_yaw, np.random.randint(FLIGHT.first_yaw - 2, len(FLIGHT)))
        for column in range(first, np.random.randint(first, len(FLIGHT)) + 1):
            flight[column] += turn
    elif kind < MANNER:
        if drone.rolls_with_body and np.random.random() < 0.5:
            flight[FLIGHT.tilt] = _any_tilt(drone)
        else:
            flight[FLIGHT.speed] = drone.limits.speed * min(1.0, np.random.uniform(0.15, 1.2))
    elif kind < HEIGHT and (drone.heights[0] < drone.heights[1] or drone.pitches[0] < drone.pitches[1]):
        flight[FLIGHT.z] = clamp(
            best[FLIGHT.z] + np.random.normal(0, 0.25) * (drone.heights[1] - drone.heights[0]), *drone.heights
        )
        flight[FLIGHT.focus] = clamp(
            best[FLIGHT.focus] * math.exp(np.random.normal(0, 0.25)), 0.5, 2 * drone.frustum.reach
        )
    else:
        scale = drone.frustum.reach * 0.025 * 10 ** np.random.random()
        dx, dy = np.random.normal(0, scale), np.random.normal(0, scale)
        flight[FLIGHT.x] += dx
        flight[FLIGHT.y] += dy
        for yaw in range(FLIGHT.first_yaw, len(FLIGHT)):  # keep looking at the same place
            arrived = np.random.random() if yaw == FLIGHT.first_yaw else 1.0
            flight[yaw] += arrived * (dx * math.sin(best[yaw]) - dy * math.cos(best[yaw])) / best[FLIGHT.focus]


@kernel
def _in_front_of(person: Floats, drone: DroneModel, start: Floats, flight: Floats) -> None:
    z = np.random.uniform(*drone.heights) if np.random.random() < 0.6 else flight[FLIGHT.z]
    near = person[GUESS.near]
    if int(person[GUESS.rule]) == Rule.FRAME:  # far enough for both its ends to fit the frame
        bottom = person[GUESS.top] - person[GUESS.feature_height]
        is_fixed = drone.pitches[0] == drone.pitches[1]
        half = max(z - bottom, person[GUESS.top] - z) if is_fixed else person[GUESS.feature_height] / 2
        near = clamp(half / drone.frustum.tan_half_tall, near, 0.9 * person[GUESS.far])
    facing = math.atan2(person[GUESS.facing_sin], person[GUESS.facing_cos])
    angle = facing + np.random.uniform(-0.8, 0.8) * person[GUESS.view_angle]
    distance = near + np.random.uniform(0.05, 0.9) * (person[GUESS.far] - near)
    flight[FLIGHT.x], flight[FLIGHT.y] = (
        person[GUESS.x] + distance * math.cos(angle),
        person[GUESS.y] + distance * math.sin(angle),
    )
    flight[FLIGHT.z], flight[FLIGHT.speed], flight[FLIGHT.focus] = z, drone.limits.speed, 0.85 * distance
    flight[FLIGHT.tilt] = _any_tilt(drone) if drone.rolls_with_body else drone.limits.tilt
    flight[FLIGHT.first_yaw :] = angle + math.pi + np.random.normal(0, 0.2)
    toward = math.atan2(person[GUESS.y] - start[START.y], person[GUESS.x] - start[START.x])
    flight[FLIGHT.first_yaw : FLIGHT.first_yaw + np.random.randint(3)] = toward


@kernel
def _any_tilt(drone: DroneModel) -> float:
    return float(min(drone.limits.tilt, LEAST_TILT * (1.5 * drone.limits.tilt / LEAST_TILT) ** np.random.random()))
