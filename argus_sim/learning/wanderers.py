"""Generates long walks over open ground, for lessons in following one person or a few."""

import cmath
import math
from typing import Any

import numpy as np

from argus_core.model.arrays import Floats

SECONDS = 1200  # with a waypoint for each
SPEEDS = 0.3, 1.8  # [m/s]
STRETCH = 8, 45  # [s] for which a speed and a bend are kept
SHARPEST_BEND = 0.12  # [rad/s]
SHARPEST_CORNER = 1.4  # [rad]
SHOULDER = 0.8  # [m] between two who walk together
PARTING_SPEED = 0.8  # [m/s] at which a companion leaves, and comes back
STROLL = 0.3, 1.2  # [m/s] of someone who looks at something
GLANCE = 40  # [degrees] by which their gaze shifts from one stop to the next, at most


def wanderers(people: int, seed: int) -> list[dict[str, Any]]:
    """A world's `targets`. The first walks on, bends, turns corners and stops; the others keep by, part and rejoin."""
    random = np.random.default_rng(seed)
    speeds, headings = _course(random)
    ahead = np.exp(1j * headings)
    leader = np.cumsum(speeds * ahead)
    walks = [leader]
    for side in (1j, -1j)[: people - 1]:
        walks.append(leader + SHOULDER * side * ahead + _excursions(random, side * ahead))
    return [
        {
            "id": f"p{number}",
            "width": 0.5,
            "waypoints": [{"t": time, "x": place.real, "y": place.imag} for time, place in enumerate(walk.tolist())],
        }
        for number, walk in enumerate(walks)
    ]


def onlooker(seed: int) -> list[dict[str, Any]]:
    """A world's `targets`: one person who stands and strolls in any direction, with their eyes on something else."""
    random = np.random.default_rng(seed)
    time, place, facing, waypoints = 0.0, 0j, 0.0, []
    while time <= SECONDS:
        waypoints.append({"t": time, "x": place.real, "y": place.imag, "facing_deg": facing})
        seconds, is_stop = random.uniform(*STRETCH) / 3, random.random() < 0.3
        place += (not is_stop) * seconds * random.uniform(*STROLL) * cmath.exp(1j * random.uniform(0, math.tau))
        time, facing = time + seconds, math.remainder(facing + random.uniform(-GLANCE, GLANCE), 360)
    return [{"id": "p0", "width": 0.5, "waypoints": waypoints}]


def _course(random: np.random.Generator) -> tuple[Floats, Floats]:
    """The speed and the heading in each second."""
    speeds, turns = np.zeros(SECONDS + 1), np.zeros(SECONDS + 1)
    start = 0
    while start <= SECONDS:
        is_stop = random.random() < 0.15
        end = start + int(random.integers(*STRETCH)) // (3 if is_stop else 1)
        if not is_stop:
            speeds[start:end] = random.uniform(*SPEEDS)
            turns[start:end] = random.uniform(-SHARPEST_BEND, SHARPEST_BEND) * (random.random() < 0.5)
            turns[start] += random.uniform(-SHARPEST_CORNER, SHARPEST_CORNER) * (random.random() < 0.4)
        start = end
    return speeds, random.uniform(0, math.tau) + np.cumsum(turns)


def _excursions(random: np.random.Generator, outward: np.ndarray) -> np.ndarray:
    """A companion's offset in each second, as a complex number."""
    offsets, times = np.zeros(SECONDS + 1, complex), np.arange(SECONDS + 1)
    start = int(random.integers(*STRETCH))
    while start <= SECONDS:
        away = int(random.integers(*STRETCH))
        offsets += outward[start] * PARTING_SPEED * (away - abs(times - start - away)).clip(0)
        start += 2 * away + 2 * int(random.integers(*STRETCH))
    return offsets
