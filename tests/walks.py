"""Plain walks, generated: a few people who walk on, bend, turn corners, stop and part, with a drone for each."""

import math

import numpy as np
from helpers import CAMERA

DURATION, SCORE_FROM = 60, 20


def plain_walk(seed):
    random = np.random.default_rng([seed, 0x3A1C])
    people, speed, heading = random.choice([1, 1, 1, 2, 3]), random.uniform(0.3, 1.7), random.uniform(0, math.tau)
    aside = np.array([-math.sin(heading), math.cos(heading)])
    together = _turns_and_paces(random)
    targets = []
    for number in range(people):
        turns, paces = together.copy()
        if number and random.random() < 0.7:
            turns[random.integers(15, 45)] += (-1) ** (number + 1) * random.uniform(0.4, 1.2)
        headings = heading + np.cumsum(turns)
        steps = speed * paces[:, None] * np.column_stack([np.cos(headings), np.sin(headings)])
        places = 0.8 * (0, 1, -1)[number] * aside + np.vstack([np.zeros(2), np.cumsum(steps, axis=0)])
        waypoints = [{"t": time, "x": x, "y": y} for time, (x, y) in enumerate(places.tolist())]
        targets.append({"id": f"p{number}", "width": 0.5, "waypoints": waypoints})
    bearing, distance = heading + random.choice([-1, 1]) * random.uniform(0.4, 1.6), random.uniform(8, 16)
    pads = [[(distance + 3 * n) * math.cos(bearing), (distance + 3 * n) * math.sin(bearing)] for n in range(people)]
    fleet = {"pads": pads, "airframe": str(random.choice(["ardrone2", "x500"]))}
    return {
        "camera": CAMERA,
        "targets": targets,
        "fleet": fleet,
        "duration": DURATION,
        "score_from": SCORE_FROM,
        "seed": seed,
    }


def _turns_and_paces(random):
    """For each second: the change of heading, and the share of the walker's speed."""
    turns, paces = np.zeros(DURATION + 1), np.ones(DURATION + 1)
    if random.random() < 0.5:
        turns += random.uniform(-0.1, 0.1)
    if random.random() < 0.4:
        turns[random.integers(15, 50)] += random.uniform(-1.3, 1.3)
    if random.random() < 0.4:
        start = random.integers(10, 40)
        paces[start : start + random.integers(3, 20)] = 0
    return np.array([turns, paces])
