"""Names the set-up mistake that would put drones where a tracker says they are, when they are on their pads."""

import math
from collections.abc import Callable
from itertools import permutations

from argus_core.model.fleet import Fleet
from argus_core.model.signals import Report

PAD_TOLERANCE = 0.5  # [m]
_MISTAKES: dict[str, Callable[[float, float, float], tuple[float, float]]] = {
    "the tracker's y axis is mirrored": lambda x, y, z: (x, -y),
    "the tracker's x axis is mirrored": lambda x, y, z: (-x, y),
    "the tracker's x and y are exchanged": lambda x, y, z: (y, x),
    "the tracker's axes are turned half round": lambda x, y, z: (-x, -y),
    "the tracker gives millimetres": lambda x, y, z: (x / 1000, y / 1000),
    "the tracker gives centimetres": lambda x, y, z: (x / 100, y / 100),
    "the tracker is Y-up: send its -z as y, and its y as z": lambda x, y, z: (x, -z),
    "the tracker is Y-up and left-handed: send its z as y, and its y as z": lambda x, y, z: (x, z),
}


def likely_mistake(report: Report, fleet: Fleet) -> str | None:
    seen = {n: (fix.x, fix.y, report.heights.get(n, math.nan)) for n, fix in report.drones.items()}
    misplaced = [n for n, place in seen.items() if not math.dist(place[:2], fleet.pads[n]) < PAD_TOLERANCE]
    if not misplaced:
        return None
    for first, second in permutations(misplaced, 2):
        if all(math.dist(seen[a][:2], fleet.pads[b]) < PAD_TOLERANCE for a, b in ((first, second), (second, first))):
            return f"{fleet.names[first]} and {fleet.names[second]} are exchanged, on the pads or in the tracker"
    for words, undo in _MISTAKES.items():
        if all(math.dist(undo(*place), fleet.pads[n]) < PAD_TOLERANCE for n, place in seen.items()):
            return words
    if all(abs(x - fleet.pads[n][0]) < PAD_TOLERANCE and abs(y) < 0.3 for n, (x, y, _) in seen.items()):
        return "every y is near 0, so the tracker may be Y-up"
    return None
