"""Everything that a camera at one point could cover by turning.

Directions are *diamond angles*: they grow with the true angle, from 0 to 4 in a full turn, and cost
one division. Occluders are tested only against faces that share one of 64 sectors with them.
"""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.layout import Layout, standing_room
from argus_core.coverage.margin import basic_field_depth, bearing_swing, shadow_distance
from argus_core.coverage.rule import (
    COVERED,
    MAX_RANGE,
    MIN_RANGE,
    SOLVER_TOLERANCE,
    enters,
    from_face_frame,
    judge_position,
    view_triangle,
)
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import length, offset_to_segment, rotate
from argus_core.model.arrays import Floats, Ints
from argus_core.model.solver_options import SolverOptions


class Demand(NamedTuple):
    """What a view must offer."""

    margin: float = 0.0  # [m]
    heading_margin: float = 0.0  # [rad]
    blips: bool = False  # treat targets as points with no facing, which nothing hides (paper §8.1)

    @classmethod
    def of(cls, options: SolverOptions) -> "Demand":
        return cls(float(options.margin_m), math.radians(options.margin_deg), options.method == "blips")


class Sight(NamedTuple):
    """Working arrays, reused from point to point."""

    in_range: Ints
    sectors: Ints  # a bit for each sector that an occluder in range touches
    faces: Ints  # the result: the faces seen,
    edges: Floats  # and the directions in which each starts and ends, as two vectors


@kernel
def new_sight(layout: Layout) -> Sight:
    rows = len(layout.occluders)
    return Sight(np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty((rows, 4)))


@leaf
def diamond_angle(x: float, y: float) -> float:
    slope = x / (abs(x) + abs(y) + 1e-300)
    return 2 - math.copysign(1 + slope, y)


@leaf
def _sectors(segments: Floats, row: int, x: float, y: float) -> int:
    first = int(16 * diamond_angle(segments[row, 0] - x, segments[row, 1] - y))
    last = int(16 * diamond_angle(segments[row, 2] - x, segments[row, 3] - y))
    low, high = min(first, last, 63), min(max(first, last), 63)
    between = (2 << high) - (1 << low)
    if high - low < 31:
        return between
    return -1 if high - low <= 33 else ~between | 1 << low | 1 << high


@leaf
def _keeps_margin(layout: Layout, face: int, others: Ints, x: float, y: float, margin: float) -> bool:
    if basic_field_depth(layout.faces, face, x, y) < margin:
        return False
    for row in others:
        if row != face and shadow_distance(layout.faces, face, layout.occluders, row, x, y) < margin:
            return False
    return True


@leaf
def _note_face(faces: Floats, face: int, x: float, y: float, demand: Demand, sight: Sight, slot: int) -> None:
    sight.faces[slot] = face
    for end in (0, 2):
        dx, dy = faces[face, end] - x, faces[face, end + 1] - y
        if demand.margin > 0:
            dx, dy = rotate(dx, dy, (end - 1) * bearing_swing(faces, face, end, x, y, demand.margin))
        sight.edges[slot, end], sight.edges[slot, end + 1] = dx, dy


@leaf
def _look_at_blips(layout: Layout, nearby: Ints, x: float, y: float, sight: Sight) -> int:
    faces, seen = layout.faces, 0
    for face in nearby:
        if face < len(faces):
            px, py = from_face_frame(faces, face, 0.0, 0.0)
            if faces[face, MIN_RANGE] < length(px - x, py - y) <= faces[face, MAX_RANGE]:
                sight.faces[seen] = face
                for end in (0, 2):
                    sight.edges[seen, end], sight.edges[seen, end + 1] = px - x, py - y
                seen += 1
    return seen


@leaf
def look_around(layout: Layout, nearby: Ints, x: float, y: float, demand: Demand, sight: Sight) -> int:
    """Fill `sight` from a point and count the faces seen. `nearby` must hold all occluders in reach."""
    if standing_room(layout, nearby, x, y) < demand.margin - SOLVER_TOLERANCE:
        return 0
    if demand.blips:
        return _look_at_blips(layout, nearby, x, y, sight)
    faces, occluders, in_range, sectors = layout.faces, layout.occluders, sight.in_range, sight.sectors
    count, reach_squared = 0, (layout.reach + 1e-3) ** 2
    for row in nearby:
        dx, dy = offset_to_segment(occluders, row, x, y)
        in_range[count] = row
        count += dx * dx + dy * dy <= reach_squared
    once, twice = 0, 0
    for slot in range(count):
        sectors[slot] = _sectors(occluders, in_range[slot], x, y)
        twice |= once & sectors[slot]
        once |= sectors[slot]
    seen = 0
    for slot in range(count):
        face = in_range[slot]
        if face >= len(faces) or judge_position(faces, face, x, y, SOLVER_TOLERANCE) != COVERED:
            continue
        clear, own = not layout.buried[face], sectors[slot]
        if clear and own & twice:
            triangle = view_triangle(faces, face, x, y, SOLVER_TOLERANCE)
            for other in range(count):
                if sectors[other] & own and other != slot and enters(triangle, occluders, in_range[other], x, y):
                    clear = False
                    break
        if clear and (demand.margin == 0 or _keeps_margin(layout, face, in_range[:count], x, y, demand.margin)):
            _note_face(faces, face, x, y, demand, sight, seen)
            seen += 1
    return seen
