"""The angular sweep (paper §6.2): the maximal groups that a camera covers from each point."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.layout import Layout
from argus_core.coverage.rule import SOLVER_TOLERANCE
from argus_core.geometry.compiled import in_parallel, kernel, leaf
from argus_core.geometry.growing import with_room
from argus_core.geometry.index import find_boxes
from argus_core.geometry.scatter import scrambled
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.groups import Groups, is_new, pooled
from argus_core.solver.sight import Demand, Sight, diamond_angle, look_around, new_sight, note_nearby

POINTS_PER_TASK = 2048
POINTS_PER_QUERY = 32  # neighbouring points share one look-up in the spatial index
START, SPAN, FRAME = range(3)  # in diamond angles: where a face starts, its width, and a frame's from there


def sweep(layout: Layout, points: Floats, demand: Demand) -> Groups:
    """The groups seen from `points`, (n, 2). Each group's pose is its point."""
    batches = np.array_split(points, len(points) // POINTS_PER_TASK + 1)
    return pooled(in_parallel(lambda batch: sweep_points(layout, batch, demand), batches))


@leaf
def _turn(start: float, end: float) -> float:
    return end - start + 4.0 * (end < start)


class Fan(NamedTuple):
    """The faces seen from a point that fit a frame."""

    arcs: Floats
    faces: Ints
    keys: Ints  # by which they sort


@kernel
def _new_fan(size: int) -> Fan:
    return Fan(np.empty((size, 3)), np.empty(size, np.int64), np.empty(size, np.int64))


@leaf
def _sort_by_bearing(sight: Sight, seen: int, frame_cos: float, frame_sin: float, loose: Fan, fan: Fan) -> int:
    """Fill `fan` anticlockwise, and count its faces. `loose` is working space."""
    count = 0
    for slot in range(seen):
        x, y = sight.edges[slot, 0], sight.edges[slot, 1]
        start = diamond_angle(x, y)
        span = _turn(start, diamond_angle(sight.edges[slot, 2], sight.edges[slot, 3]))
        span = 0.0 if span > 4 - 1e-9 else span  # rounding can reverse an edge-on face
        frame = _turn(start, diamond_angle(frame_cos * x - frame_sin * y, frame_sin * x + frame_cos * y))
        frame += SOLVER_TOLERANCE
        loose.arcs[count, START], loose.arcs[count, SPAN], loose.arcs[count, FRAME] = start, span, frame
        loose.faces[count], loose.keys[count] = sight.faces[slot], int(start * 2.0**60)
        count += span <= frame
    for slot in range(count):  # by counting those before, which has no branch to mispredict
        place = 0
        for other in range(count):
            place += loose.keys[other] < loose.keys[slot] + (other < slot)
        fan.faces[place] = loose.faces[slot]
        for column in range(3):
            fan.arcs[place, column] = loose.arcs[slot, column]
    return count


@leaf
def _frame_from(arcs: Floats, order: Ints, count: int, first: int, members: Ints, used: int) -> int:
    """Write the group whose frame begins with face `first`; its size, or 0 if the frame before holds it."""
    before = first - 1 if first else count - 1
    step_back = _turn(arcs[before, START], arcs[first, START])
    size, furthest, holds_before = 0, 0.0, False
    for step in range(count):
        other = first + step - (count if first + step >= count else 0)
        start = _turn(arcs[first, START], arcs[other, START])
        if start > arcs[first, FRAME]:
            break
        if start + arcs[other, SPAN] <= arcs[first, FRAME]:
            members[used + size] = order[other]
            size += 1
            furthest = max(furthest, start + arcs[other, SPAN])
            holds_before = other == before
    return 0 if not holds_before and step_back + furthest <= arcs[before, FRAME] else size


@kernel
def sweep_points(layout: Layout, points: Floats, demand: Demand) -> Groups:
    sight = new_sight(layout)
    nearby = np.empty(len(layout.occluders), np.int64)
    loose, fan = _new_fan(len(layout.faces)), _new_fan(len(layout.faces))
    starts = np.zeros(1024, np.int64)
    members = np.empty(8192, np.int64)
    poses = np.empty((1024, 2))
    recent = np.zeros(1 << 13, np.int64)
    groups = 0
    near_count = 0
    all_round = layout.aov >= math.tau
    frame = layout.aov - 2 * demand.heading_margin
    frame_cos, frame_sin = math.cos(frame), math.sin(frame)
    for point in range(len(points) if frame > 0 else 0):
        if point % POINTS_PER_QUERY == 0:
            xs, ys = points[point : point + POINTS_PER_QUERY, 0], points[point : point + POINTS_PER_QUERY, 1]
            reach = layout.reach + demand.margin
            near_count = find_boxes(
                layout.grid, xs.min() - reach, ys.min() - reach, xs.max() + reach, ys.max() + reach, nearby
            )
            note_nearby(layout, nearby[:near_count], sight)
        x, y = points[point, 0], points[point, 1]
        seen = look_around(layout, nearby[:near_count], x, y, demand, sight)
        if groups + seen + 1 > len(starts) or starts[groups] + seen * seen > len(members):
            members = with_room(members, starts[groups] + seen * seen)
            starts, poses = with_room(starts, groups + seen + 1), with_room(poses, groups + seen + 1)
        count = min(seen, 1) if all_round else _sort_by_bearing(sight, seen, frame_cos, frame_sin, loose, fan)
        for first in range(count):
            used, size = starts[groups], seen
            if all_round:
                for slot in range(seen):
                    members[used + slot] = sight.faces[slot]
            else:
                size = _frame_from(fan.arcs, fan.faces, count, first, members, used)
            key = 0
            for slot in range(used, used + size):
                key += scrambled(members[slot])
            if size and is_new(recent, key):
                poses[groups, 0], poses[groups, 1] = x, y
                groups += 1
                starts[groups] = used + size
    return Groups(starts[: groups + 1], members[: starts[groups]], poses[:groups])
