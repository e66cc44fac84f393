"""Searches the flights that each drone could fly, for those that add most expected coverage.

A *flight* is a row: goal x, y, speed, yaw at first, yaw later. Rolled out, it is a *path*: x, y and yaw at
each step and at its end, with how far the view from there can be counted on.
"""

import math
from typing import NamedTuple

import numpy as np

from argus_core.central.strategies.forecast import STEPS, Forecast
from argus_core.coverage.chance import FACING_COS, FACING_SIN, FAR, NEAR, VIEW_ANGLE, WEIGHT, chances, new_workspace
from argus_core.flight.limits import Limits, approach_speed
from argus_core.geometry.airspace import ROUTE_SLACK, Layer, is_free
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, crosses_any, length, shorten, wrap
from argus_core.model.arrays import Floats

SUBSTEPS = 3
EARLY_STEPS = 2  # flown with a flight's first yaw
TRAVEL_COST = 0.004  # [target-seconds a metre]
LOYALTY = 0.02  # [target-seconds] that a new flight must gain over the last one


class Setting(NamedTuple):
    forecast: Forecast
    walls: Floats
    layer: Layer
    limits: Limits
    aov: float
    step_seconds: float
    stand_off: float
    separation: float


@leaf
def _roll_out(setting: Setting, drone: Floats, flight: Floats, path: Floats) -> None:
    """`drone` is x, y, yaw, vx, vy, and the seconds until it is in the air."""
    limits, dt = setting.limits, setting.step_seconds / SUBSTEPS
    x, y, yaw, vx, vy = drone[0], drone[1], drone[2], drone[3], drone[4]
    # A way round obstacles is not rolled out: it is taken to be slow, and to show nothing.
    detour = crosses_any(setting.layer.limits, x, y, flight[0], flight[1])
    speed = flight[2] * (0.6 if detour else 1.0)
    for step in range(STEPS):
        for substep in range(SUBSTEPS):
            if (step * SUBSTEPS + substep) * dt >= drone[5]:
                gap = length(flight[0] - x, flight[1] - y) + 1e-9
                pace = min(speed, approach_speed(gap, limits.braking, limits.reaction)) / gap
                ax, ay = shorten(
                    2.2 * (pace * (flight[0] - x) - vx), 2.2 * (pace * (flight[1] - y) - vy), 1.2 * limits.braking
                )
                x, y, vx, vy = x + dt * vx, y + dt * vy, vx + dt * ax, vy + dt * ay
                turn = wrap(flight[3 if step < EARLY_STEPS else 4] - yaw) * min(1.0, 2.2 * dt)
                yaw += clamp(turn, -limits.yaw_rate * dt, limits.yaw_rate * dt) * (0.3 if step + substep == 0 else 1.0)
        blind = (step + 1) * setting.step_seconds < drone[5] or (detour and length(flight[0] - x, flight[1] - y) > 2)
        path[step, 0], path[step, 1], path[step, 2], path[step, 3] = x, y, yaw, 0.0 if blind else 1.0
    late = length(flight[0] - x, flight[1] - y) / speed + max(0.0, drone[5] - STEPS * setting.step_seconds)
    path[STEPS, 0] = flight[0]
    path[STEPS, 1] = flight[1]
    path[STEPS, 2] = flight[4]
    path[STEPS, 3] = math.exp(-late / 6)


@leaf
def _cover(setting: Setting, path: Floats, work: Floats, out: Floats) -> None:
    forecast = setting.forecast
    for scene, step in enumerate(forecast.steps):
        first, last = forecast.starts[scene], forecast.starts[scene + 1]
        x, y, yaw = path[step, 0], path[step, 1], path[step, 2]
        chances(forecast.rows[first:last], setting.walls, x, y, yaw, setting.aov, work, out[first:last])
        for row in range(first, last):
            out[row] *= path[step, 3]


@leaf
def _crowding(setting: Setting, path: Floats, paths: Floats, own: int) -> float:
    """The cost of passing where the safety layer would push the drone off its path."""
    forecast, cost = setting.forecast, 0.0
    for step in range(STEPS + 1):
        x, y = path[step, 0], path[step, 1]
        for other in range(len(paths)):
            if other != own and paths[other, step, 3] > 0:
                cost += 0.5 * max(
                    0.0, setting.separation - length(paths[other, step, 0] - x, paths[other, step, 1] - y)
                )
        if step < STEPS:
            for row in range(forecast.starts[step], forecast.starts[step + 1]):
                gap = length(forecast.rows[row, 0] - x, forecast.rows[row, 1] - y)
                cost += 0.7 * max(0.0, setting.stand_off - gap) / (1 + 0.3 * step)
    return cost * setting.step_seconds


@kernel
def _propose(setting: Setting, drone: Floats, best: Floats, wanted: Floats, flight: Floats) -> None:
    """A random flight: in front of someone not yet covered, or a change to the best so far."""
    forecast = setting.forecast
    top_speed = setting.limits.speed
    kind = np.random.random()
    flight[:] = best
    if kind < 0.3 and wanted[-1] > 0:
        person = forecast.rows[min(np.searchsorted(wanted, np.random.random() * wanted[-1]), len(wanted) - 1)]
        angle = math.atan2(person[FACING_SIN], person[FACING_COS]) + np.random.uniform(-0.8, 0.8) * person[VIEW_ANGLE]
        distance = person[NEAR] + np.random.uniform(0.25, 0.9) * (person[FAR] - person[NEAR])
        flight[0] = person[0] + distance * math.cos(angle)
        flight[1] = person[1] + distance * math.sin(angle)
        flight[2] = top_speed
        flight[4] = angle + math.pi + np.random.normal(0, 0.2)
        flight[3] = math.atan2(person[1] - drone[1], person[0] - drone[0]) if np.random.random() < 0.5 else flight[4]
    elif kind < 0.55:
        turn = np.random.normal(0, 1) * (0.12 if np.random.random() < 0.6 else 0.9)
        which = np.random.random()
        flight[3] += turn * (which < 0.7)
        flight[4] += turn * (which > 0.3)
    elif kind < 0.62:
        flight[2] = top_speed * min(1.0, np.random.uniform(0.15, 1.2))
    else:
        scale = forecast.rows[0, FAR] * 0.03 * 10 ** np.random.random()
        dx, dy = np.random.normal(0, scale), np.random.normal(0, scale)
        flight[0], flight[1] = best[0] + dx, best[1] + dy
        # Keep looking at the same place.
        turn = (dx * math.sin(best[4]) - dy * math.cos(best[4])) / (0.6 * forecast.rows[0, FAR])
        flight[4] += turn
        flight[3] += turn * np.random.random()


@kernel
def plan_flights(setting: Setting, drones: Floats, flights: Floats, tries: int, seed: int) -> tuple[Floats, Floats]:
    """Improve `flights` in place, a drone at a time against the others' latest.

    Returns what each drone adds, in target-seconds, and its chance of covering each row of the forecast.
    """
    np.random.seed(seed)
    rows, count = setting.forecast.rows, len(drones)
    paths = np.zeros((count, STEPS + 1, 4))
    covers = np.zeros((count, len(rows)))
    gains = np.zeros(count)
    path = np.empty((STEPS + 1, 4))
    cover = np.empty(len(rows))
    flight = np.empty(5)
    work = new_workspace(len(rows))
    missed = np.ones(len(rows))  # the chance that no drone covers a row
    for own in range(count):
        _roll_out(setting, drones[own], flights[own], paths[own])
        _cover(setting, paths[own], work, covers[own])
        missed *= 1 - 0.999 * covers[own]
    for turn in range(2 * count if len(rows) else 0):
        own = turn % count
        missed /= 1 - 0.999 * covers[own]
        wanted, most = rows[:, WEIGHT] * missed, -math.inf
        cumulative = np.cumsum(wanted)
        for attempt in range(tries):
            if attempt:
                _propose(setting, drones[own], flights[own], cumulative, flight)
            else:
                flight[:] = flights[own]
            if attempt and not is_free(setting.layer, flight[0], flight[1], ROUTE_SLACK):
                continue
            _roll_out(setting, drones[own], flight, path)
            _cover(setting, path, work, cover)
            gain = 0.0
            for row in range(len(rows)):
                gain += cover[row] * wanted[row]
            travel = length(flight[0] - drones[own, 0], flight[1] - drones[own, 1])
            score = gain - TRAVEL_COST * travel + LOYALTY * (attempt == 0)
            score -= _crowding(setting, path, paths, own) if score > most else 0.0
            if score > most:
                most, gains[own] = score, gain
                flights[own], paths[own], covers[own] = flight, path, cover
        missed *= 1 - 0.999 * covers[own]
    return gains, covers
