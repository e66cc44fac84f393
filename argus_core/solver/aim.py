"""The viewing direction for a group (paper §6.2)."""

import math

import numpy as np

from argus_core.coverage.rule import bearing_span, from_face_frame
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, wrap
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Floats, Ints


@leaf
def tightest_frame(arcs: Floats, count: int) -> tuple[float, float]:
    """The start and width of the narrowest frame round the first `count` rows of start and span."""
    # Usually the arcs fit in half a turn, and then unrolling them about any one of them is right.
    low, high = 0.0, 0.0
    for arc in range(count):
        start = wrap(arcs[arc, 0] - arcs[0, 0])
        low, high = min(low, start), max(high, start + arcs[arc, 1])
    best_start, best_width = arcs[0, 0] + low, high - low
    if best_width > math.pi:
        for first in range(count):
            width = 0.0
            for arc in range(count):
                width = max(width, (arcs[arc, 0] - arcs[first, 0]) % math.tau + arcs[arc, 1])
            if width < best_width:
                best_start, best_width = arcs[first, 0], width
    return best_start, best_width


@kernel
def aim(faces: Floats, group: Ints, x: float, y: float, aov: float, worst: bool) -> tuple[float, float]:
    """The yaw that holds the group with the least total, or least worst, deviation; and that deviation."""
    arcs = np.empty((len(group), 2))
    middles = np.empty(len(group))
    for slot, face in enumerate(group):
        arcs[slot, 0], arcs[slot, 1] = bearing_span(faces, face, x, y)
    start, width = tightest_frame(arcs, len(group))
    for slot, face in enumerate(group):
        middle_x, middle_y = from_face_frame(faces, face, 0.0, 0.0)
        middles[slot] = wrap(math.atan2(middle_y - y, middle_x - x) - start - width / 2)
    middles = middles[order_of(middles)]
    rank = 0 if worst else (len(group) - 1) // 2  # the mid-range, or the median
    play = max(0.0, aov - width) / 2 if aov < math.tau else math.pi
    turn = clamp((middles[rank] + middles[len(group) - 1 - rank]) / 2, -play, play)
    deviations = np.abs(middles - turn)
    return wrap(start + width / 2 + turn), deviations.max() if worst else deviations.sum()
