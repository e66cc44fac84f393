"""A lone walker on open ground, who starts out of every view."""

import math

import numpy as np
from helpers import CAMERA

SIDE, DURATION = 40, 100
X500 = {"airframe": "x500", "altitude_range": [2.2, 6]}


def hidden_walker(seed, fleet=X500, sharpest=0.12):
    """A world's keys. The pads are in a corner, at a side or in the middle; `sharpest` is the walker's turn [rad/s]."""
    random = np.random.default_rng([seed, 0x10E])
    x, y = [(3, 3), (18, 3), (18, 20)][seed % 3]
    pads = [[x, y], [x + 4, y]]
    starts = random.uniform(3, SIDE - 3, (200, 2))
    place = next(start for start in starts if min(math.dist(start, pad) for pad in pads) > 16)
    speed, turn, waypoints = random.uniform(0.7, 1.3), 0.0, []
    heading = math.atan2(*(SIDE / 2 - place)[::-1]) + random.uniform(-0.8, 0.8)
    for time in range(DURATION + 40):
        waypoints.append({"t": time, "x": float(place[0]), "y": float(place[1])})
        inward = math.remainder(math.atan2(*(SIDE / 2 - place)[::-1]) - heading, math.tau)
        turn = random.uniform(-sharpest, sharpest) if time % 6 == 0 else turn
        is_leaving = math.dist(place, (SIDE / 2,) * 2) > 8 and abs(inward) > 1
        heading += math.copysign(max(sharpest, speed / 7), inward) if is_leaving else turn
        place = place + speed * np.array([math.cos(heading), math.sin(heading)])
    return {
        "seed": seed,
        "duration": DURATION,
        "camera": CAMERA,
        "area": [[0, 0], [SIDE, 0], [SIDE, SIDE], [0, SIDE]],
        "targets": [{"id": "a", "width": 0.5, "waypoints": waypoints}],
        "fleet": {"pads": pads} | fleet,
        "perception": "onboard",
    }


def kept(result):
    """The shares of the time from being found, in which the walker had a track, and was covered."""
    left = 1 - result.found_after_s.get("a", DURATION - 1) / DURATION
    return result.known_share / left, result.coverage_3d / left
