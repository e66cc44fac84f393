"""Everything that a camera at one point could cover by turning.

Directions are *diamond angles*: they grow with the true angle, from 0 to 4 in a full turn, and cost
one division. An occluder is tested against a face only if it is nearer and their directions overlap. That sieve works
on single-precision columns without branches, so that the processor takes eight at a time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from argus_core.geometry.compiled import kernel, leaf, summing_kernel
from argus_core.geometry.segments import ends_of, length, rotate
from argus_core.model.arrays import Floats, Ints
from argus_core.model.solver_options import SolverOptions

LANES, BLOCK = 8, 32
Singles = NDArray[np.float32]
_DE_BRUIJN = 0x03F79D71B4CB0A89  # times a power of two, its top six bits tell which
_LOWEST_BIT = np.argsort([(_DE_BRUIJN << bit) >> 58 & 63 for bit in range(64)])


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

    discs: Floats  # (3, occluders): round each that is nearby, x, y and the square of its radius plus the reach
    in_range: Ints
    ends: Singles  # (4, occluders) of those in range, about the camera
    sieve: Singles  # (4, occluders): the middle and half the width of their directions, and their least and most range
    facing: Ints  # places in `in_range` of the faces that may be turned toward the camera
    faces: Ints  # the result: the faces seen,
    edges: Floats  # and the directions in which each starts and ends, as two vectors


@kernel
def new_sight(layout: Layout) -> Sight:
    rows = len(layout.occluders) + BLOCK
    return Sight(
        np.empty((3, rows)),
        np.empty(rows, np.int64),
        np.zeros((4, rows), np.float32),
        np.zeros((4, rows), np.float32),
        np.empty(rows, np.int64),
        np.empty(rows, np.int64),
        np.empty((rows, 4)),
    )


@leaf
def diamond_angle(x: float, y: float) -> float:
    slope = x / (abs(x) + abs(y) + 1e-300)
    return 2 - math.copysign(1 + slope, y)


@leaf
def note_nearby(layout: Layout, nearby: Ints, sight: Sight) -> None:
    """Once for all the points that share a list of nearby occluders."""
    for slot in range(len(nearby)):
        ax, ay, bx, by = ends_of(layout.occluders, nearby[slot])
        sight.discs[0, slot], sight.discs[1, slot] = (ax + bx) / 2, (ay + by) / 2
        sight.discs[2, slot] = (layout.reach + 1e-3 + length(bx - ax, by - ay) / 2) ** 2


@summing_kernel
def _fill_sieve(ends: Singles, count: int, sieve: Singles) -> None:
    one, two, half, tiny = np.float32(1), np.float32(2), np.float32(0.5), np.float32(1e-30)
    for slot in range(count):
        ax, ay, bx, by = ends[0, slot], ends[1, slot], ends[2, slot], ends[3, slot]
        start = np.copysign(one + ax / (abs(ax) + abs(ay) + tiny), ay)
        turn = np.copysign(one + bx / (abs(bx) + abs(by) + tiny), by) - start
        turn -= np.copysign(two + two, turn) if abs(turn) > two else np.float32(0)
        middle = start + half * turn
        sieve[0, slot] = middle - (np.copysign(two + two, middle) if abs(middle) > two else np.float32(0))
        sieve[1, slot] = two if abs(turn) > np.float32(1.99) else half * abs(turn) + np.float32(1e-5)
    for slot in range(count):
        ax, ay, bx, by = ends[0, slot], ends[1, slot], ends[2, slot], ends[3, slot]
        distance = np.sqrt((ax + bx) * (ax + bx) + (ay + by) * (ay + by))
        size = np.sqrt((ax - bx) * (ax - bx) + (ay - by) * (ay - by)) + np.float32(1e-5) * distance
        sieve[2, slot], sieve[3, slot] = half * (distance - size), half * (distance + size)


@leaf
def _may_hide(sieve: Singles, other: np.uint64, slot: int) -> bool:
    apart = abs(sieve[0, other] - sieve[0, slot])
    overlaps = min(apart, np.float32(4) - apart) <= sieve[1, other] + sieve[1, slot]
    return bool(overlaps & (sieve[2, other] <= sieve[3, slot]))


@leaf
def _is_clear(layout: Layout, sight: Sight, count: int, slot: int, x: float, y: float) -> bool:
    for first in range(0, count, BLOCK):
        found = np.uint32(0)
        for lane in range(BLOCK):
            found = np.uint32(found | np.uint32(_may_hide(sight.sieve, np.uint64(first + lane), slot)) << lane)
        suspects = np.int64(found) & ((1 << min(count - first, BLOCK)) - 1)
        suspects &= ~(int(0 <= slot - first < BLOCK) << (slot - first & BLOCK - 1))
        if suspects:
            triangle = view_triangle(layout.faces, sight.in_range[slot], x, y, SOLVER_TOLERANCE)
            while suspects:
                other = first + _LOWEST_BIT[(suspects & -suspects) * _DE_BRUIJN >> 58 & 63]
                if enters(triangle, layout.occluders, sight.in_range[other], x, y):
                    return False
                suspects &= suspects - 1
    return True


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
    """Fill `sight` from a point and count the faces seen. `nearby` is as noted, and holds all in reach."""
    if standing_room(layout, nearby, x, y) < demand.margin - SOLVER_TOLERANCE:
        return 0
    if demand.blips:
        return _look_at_blips(layout, nearby, x, y, sight)
    faces, occluders, in_range, discs = layout.faces, layout.occluders, sight.in_range, sight.discs
    count = turned = seen = 0
    for slot in range(len(nearby)):
        in_range[np.uint64(count)] = nearby[slot]
        count += (discs[0, slot] - x) ** 2 + (discs[1, slot] - y) ** 2 <= discs[2, slot]
    for slot in range(count):
        row = np.uint64(in_range[slot])
        ax, ay, bx, by = occluders[row, 0] - x, occluders[row, 1] - y, occluders[row, 2] - x, occluders[row, 3] - y
        sight.ends[0, slot], sight.ends[1, slot], sight.ends[2, slot], sight.ends[3, slot] = ax, ay, bx, by
        sight.facing[np.uint64(turned)] = slot
        turned += (ax * by > ay * bx) & (in_range[slot] < len(faces))
    _fill_sieve(sight.ends, (count + LANES - 1) & -LANES, sight.sieve)
    for place in range(turned):
        slot = sight.facing[place]
        face = in_range[slot]
        if judge_position(faces, face, x, y, SOLVER_TOLERANCE) != COVERED or layout.buried[face]:
            continue
        if _is_clear(layout, sight, count, slot, x, y) and (
            demand.margin == 0 or _keeps_margin(layout, face, in_range[:count], x, y, demand.margin)
        ):
            _note_face(faces, face, x, y, demand, sight, seen)
            seen += 1
    return seen
