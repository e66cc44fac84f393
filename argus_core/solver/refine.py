"""Moves a camera off the boundary it was found on, to where its group has most margin (paper §9.4)."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.layout import Layout, standing_room
from argus_core.coverage.margin import basic_field_depth, bearing_swing, shadow_distance
from argus_core.coverage.rule import SOLVER_TOLERANCE, bearing_span, first_blocker, in_face_frame
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.index import boxes_near
from argus_core.geometry.scatter import GOLDEN_ANGLE
from argus_core.geometry.segments import ends_of, length, wrap
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.aim import tightest_frame
from argus_core.solver.sight import Demand

FRONTAL_BONUS = 0.5  # a head-on view is worth this much more margin than an edge-on one
DIRECTIONS = 6
MAX_ROUNDS = 60


class Neighbourhood(NamedTuple):
    """What can cost a group its view, listed once for the whole search."""

    group: Ints
    nearby: Ints
    shadows: Ints  # (n, 2): a face and an occluder, nearest shadow first,
    shadow_gaps: Floats  # and each one's distance from `start`
    start: tuple[float, float]
    arcs: Floats  # working space


@kernel
def _neighbourhood(layout: Layout, group: Ints, x: float, y: float) -> Neighbourhood:
    faces, occluders = layout.faces, layout.occluders
    nearby = boxes_near(layout.grid, faces[group[0], 0], faces[group[0], 1], 2 * layout.reach)
    shadows = np.empty((len(group) * len(nearby), 2), np.int64)
    gaps = np.empty(len(group) * len(nearby))
    count = 0
    for face in group:
        for row in nearby:
            ax, ay, bx, by = ends_of(occluders, row)
            front, along = in_face_frame(faces, face, ax, ay)
            other_front, other_along = in_face_frame(faces, face, bx, by)
            closest = length(front, along) - length(front - other_front, along - other_along)
            if row != face and max(front, other_front) > 0 and closest < layout.reach:
                shadows[count, 0], shadows[count, 1] = face, row
                gaps[count] = shadow_distance(faces, face, occluders, row, x, y)
                count += 1
    order = order_of(gaps[:count])
    return Neighbourhood(group, nearby, shadows[order], gaps[order], (x, y), np.empty((len(group), 2)))


@leaf
def _field_depth(layout: Layout, around: Neighbourhood, x: float, y: float, of_interest: float) -> float:
    """The distance to the edge of any member's field; the search stops once it is under `of_interest`."""
    depth = math.inf
    for face in around.group:
        depth = min(depth, basic_field_depth(layout.faces, face, x, y))
    moved = length(x - around.start[0], y - around.start[1])
    for slot in range(len(around.shadows)):
        if depth < of_interest or around.shadow_gaps[slot] - moved >= depth:
            break
        face, row = around.shadows[slot, 0], around.shadows[slot, 1]
        depth = min(depth, shadow_distance(layout.faces, face, layout.occluders, row, x, y))
    return depth if depth < of_interest else min(depth, standing_room(layout, around.nearby, x, y))


@leaf
def _is_hidden(layout: Layout, around: Neighbourhood, x: float, y: float, moved: float) -> bool:
    """A distance to a shadow has no sign, so a long step must check those within `moved` of the start."""
    for slot in range(len(around.shadows)):
        if around.shadow_gaps[slot] > moved:
            break
        face, row = around.shadows[slot, 0], around.shadows[slot, 1]
        if first_blocker(layout.faces, face, layout.occluders[row : row + 1], -1, x, y, SOLVER_TOLERANCE) >= 0:
            return True
    return False


@leaf
def _frame_play(layout: Layout, around: Neighbourhood, x: float, y: float, stray: float) -> tuple[float, float]:
    """The centred yaw, and the heading error that is left when the camera may also stray that far."""
    faces, arcs = layout.faces, around.arcs
    for slot, face in enumerate(around.group):
        start, span = bearing_span(faces, face, x, y)
        right, left = bearing_swing(faces, face, 0, x, y, stray), bearing_swing(faces, face, 2, x, y, stray)
        arcs[slot, 0], arcs[slot, 1] = start - right, span + right + left
    start, width = tightest_frame(arcs, len(around.group))
    return wrap(start + width / 2), math.pi if layout.aov >= math.tau else (layout.aov - width) / 2


@leaf
def _margins(
    layout: Layout, around: Neighbourhood, x: float, y: float, depth: float, demand: Demand
) -> tuple[float, float, float]:
    """Yaw, position margin and heading margin: the frame's spare angle is split between the two."""
    yaw, play = _frame_play(layout, around, x, y, demand.margin)
    if layout.aov >= math.tau:
        return yaw, depth, play
    spare, nearest = (play - demand.heading_margin) / 2, math.inf
    for face in around.group:
        for end in (0, 2):
            nearest = min(nearest, length(layout.faces[face, end] - x, layout.faces[face, end + 1] - y))
    swing = math.asin(min(1.0, demand.margin / nearest)) + spare
    return yaw, min(depth, nearest * math.sin(min(swing, math.pi / 2))), demand.heading_margin + spare


@leaf
def _merit(layout: Layout, around: Neighbourhood, x: float, y: float, demand: Demand, to_beat: float) -> float:
    """The margin beyond the demand, in metres, raised for frontal views; negative where it falls short."""
    of_interest = demand.margin + min(to_beat, to_beat / (1 + FRONTAL_BONUS))
    depth = _field_depth(layout, around, x, y, of_interest)
    if depth < of_interest:
        return -math.inf
    _, margin, heading_margin = _margins(layout, around, x, y, depth, demand)
    spare = min(margin - demand.margin, (heading_margin - demand.heading_margin) * layout.reach)
    frontal = 0.0
    for face in around.group:
        front, along = in_face_frame(layout.faces, face, x, y)
        frontal += front / length(front, along) / len(around.group)
    return spare * (1 + FRONTAL_BONUS * frontal) if spare > 0 else spare


@kernel
def refine(layout: Layout, group: Ints, x: float, y: float, demand: Demand) -> tuple[float, float, float, float, float]:
    """x, y, yaw, position margin and heading margin, by a pattern search from a point that sees the group."""
    around = _neighbourhood(layout, group, x, y)
    best = _merit(layout, around, x, y, demand, -math.inf)
    step = layout.reach / 8
    heading = 0.0
    for _ in range(MAX_ROUNDS):
        for direction in range(DIRECTIONS):
            angle = heading + math.tau * direction / DIRECTIONS
            next_x, next_y = x + step * math.cos(angle), y + step * math.sin(angle)
            merit = _merit(layout, around, next_x, next_y, demand, best)
            moved = length(next_x - around.start[0], next_y - around.start[1])
            if merit > max(best, -demand.margin) + 1e-9 and not _is_hidden(layout, around, next_x, next_y, moved):
                x, y, best, heading = next_x, next_y, merit, angle
                step *= 1.3
                break
        else:
            step *= 0.65
            heading += GOLDEN_ANGLE
        if step < 0.02 * best:
            break
    yaw, margin, heading_margin = _margins(layout, around, x, y, _field_depth(layout, around, x, y, -math.inf), demand)
    return x, y, yaw, margin, heading_margin


@kernel
def margins_at(layout: Layout, group: Ints, x: float, y: float, demand: Demand) -> tuple[float, float, float]:
    """Yaw, position margin and heading margin at any point; a margin is negative where the group is lost."""
    around = _neighbourhood(layout, group, x, y)
    if _is_hidden(layout, around, x, y, math.inf):
        return 0.0, -1.0, -1.0
    return _margins(layout, around, x, y, _field_depth(layout, around, x, y, -math.inf), demand)
