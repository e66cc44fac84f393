"""Short paths among capsules: rows `ax, ay, bx, by, radius`, which stand for walls and discs alike."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import crosses, distance_to_segment, ends_of, is_chained, length
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import CAPSULE_RADIUS

CORNER_POINTS = 8
CORNER_REACH = 1.02 / math.cos(math.pi / CORNER_POINTS)  # so that the octagon clears its circle
NEARBY, FURTHER = (12.0,), (50.0, math.inf)  # [m] how far aside a way is sought, in turn
MAX_SETTLED = 4000  # corners, after which a search gives up


def capsules(segments: Floats, radius: float | Floats) -> Floats:
    return np.column_stack([segments, np.broadcast_to(radius, len(segments))])


def find_route(
    obstacles: Floats,
    start: tuple[float, float],
    goal: tuple[float, float],
    detours: Sequence[float] = NEARBY + FURTHER,
) -> Floats | None:
    """The points after `start` on a way to `goal`, (n, 2); None if there is no way."""
    ends = float(start[0]), float(start[1]), float(goal[0]), float(goal[1])
    if is_clear(obstacles, *ends):
        return np.array([ends[2:]])
    for detour in detours:
        points, parents, has_arrived = _search(obstacles, *ends, detour)
        if has_arrived:
            path = [1]
            while parents[path[-1]]:
                path.append(parents[path[-1]])
            return points[path[::-1]]
    return None


@leaf
def is_clear(obstacles: Floats, px: float, py: float, qx: float, qy: float) -> bool:
    """Whether a straight leg keeps out of every capsule, or goes no deeper in than its own ends are."""
    return _first_in_the_way(obstacles, px, py, qx, qy) < 0


@leaf
def _first_in_the_way(obstacles: Floats, px: float, py: float, qx: float, qy: float) -> int:
    dx, dy = qx - px, qy - py
    for row in range(len(obstacles)):
        radius, gap = obstacles[row, CAPSULE_RADIUS], math.inf
        for end in (0, 2):
            ex, ey = obstacles[row, end] - px, obstacles[row, end + 1] - py
            along = min(1.0, max(0.0, (ex * dx + ey * dy) / (dx * dx + dy * dy + 1e-18)))
            gap = min(gap, length(ex - along * dx, ey - along * dy))
        if gap < radius:
            at_ends = min(distance_to_segment(obstacles, row, px, py), distance_to_segment(obstacles, row, qx, qy))
            if gap < at_ends - 1e-3:
                return row
        if crosses(obstacles, row, px, py, qx, qy):
            return row
    return -1


@leaf
def room_among(obstacles: Floats, x: float, y: float) -> float:
    """The distance from a point to the nearest capsule; negative inside one."""
    room = math.inf
    for row in range(len(obstacles)):
        room = min(room, distance_to_segment(obstacles, row, x, y) - obstacles[row, CAPSULE_RADIUS])
    return room


@kernel
def _gaps(obstacles: Floats, x: float, y: float) -> Floats:
    gaps = np.empty(len(obstacles))
    for row in range(len(obstacles)):
        gaps[row] = distance_to_segment(obstacles, row, x, y) - CORNER_REACH * obstacles[row, CAPSULE_RADIUS]
    return gaps


@kernel
def _waypoints(obstacles: Floats, px: float, py: float, qx: float, qy: float, longest: float) -> Floats:
    """The start, the goal, and the free points round each corner that a way of that length could pass."""
    points = np.empty((2 + 2 * CORNER_POINTS * len(obstacles), 2))
    count = 2
    points[0, 0], points[0, 1], points[1, 0], points[1, 1] = px, py, qx, qy
    for row in range(len(obstacles)):
        ends = ends_of(obstacles, row)
        is_disc = ends[:2] == ends[2:]
        for end in range(0, 2 if is_disc or is_chained(obstacles, row) else 4, 2):
            reach = obstacles[row, CAPSULE_RADIUS] * CORNER_REACH
            beside = obstacles[_gaps(obstacles, obstacles[row, end], obstacles[row, end + 1]) <= reach]
            for corner in range(CORNER_POINTS):
                angle = math.tau * corner / CORNER_POINTS
                x = obstacles[row, end] + reach * math.cos(angle)
                y = obstacles[row, end + 1] + reach * math.sin(angle)
                if length(x - px, y - py) + length(x - qx, y - qy) <= longest and room_among(beside, x, y) >= 0:
                    points[count, 0], points[count, 1] = x, y
                    count += 1
    return points[:count]


@kernel
def _search(obstacles: Floats, px: float, py: float, qx: float, qy: float, detour: float) -> tuple[Floats, Ints, bool]:
    """A* over the visibility graph. A leg is tested only when it would shorten the way to a point.

    Returns the `_waypoints`, the one from which each is reached, and whether the goal is.
    """
    longest = length(qx - px, qy - py) + 2 * detour
    obstacles = obstacles[_gaps(obstacles, px, py) + _gaps(obstacles, qx, qy) <= longest]
    points, budget = _waypoints(obstacles, px, py, qx, qy, longest), MAX_SETTLED
    travelled, parents = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    settled, queue = np.zeros(len(points), np.bool_), [(0.0, 0)]
    travelled[0] = 0.0
    while queue and budget and not settled[1]:
        here = heapq.heappop(queue)[1]
        if settled[here]:
            continue
        settled[here], budget = True, budget - 1
        # Most legs are blocked by what blocked the last one, or else by something close by.
        nearest_first, blocker = obstacles[order_of(_gaps(obstacles, points[here, 0], points[here, 1]))], 0
        for there in range(1, len(points)):
            x, y = points[there, 0], points[there, 1]
            total = travelled[here] + length(x - points[here, 0], y - points[here, 1])
            estimate = total + length(qx - x, qy - y)
            shorter = total < travelled[there] - 1e-9 and estimate < travelled[1] + 1e-9
            if not shorter or not is_clear(
                nearest_first[blocker : blocker + 1], points[here, 0], points[here, 1], x, y
            ):
                continue
            blocker = _first_in_the_way(nearest_first, points[here, 0], points[here, 1], x, y)
            if blocker < 0:
                blocker = 0
                travelled[there], parents[there] = total, here
                heapq.heappush(queue, (estimate, there))
    return points, parents, settled[1]
