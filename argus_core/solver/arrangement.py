"""The comprehensive candidate points (paper §6.1.1): one for every group that any camera covers.

A camera that slides backward along its axis keeps its targets in the frame, so it can slide until
it meets the boundary of one of their fields. Along that boundary, what it can cover changes only
where another field's boundary or an AOV circle crosses. Those vertices, and a point between each
two, therefore miss nothing.

Two targets have four diagonals, each with a pair of circles (§5.2). From in front of both, a frame
always runs from the start of one to the end of the other, so only those circles are intersected.
"""

import math
import time

import numpy as np

from argus_core.coverage.boundary import OWNER, field_boundaries
from argus_core.coverage.layout import Layout
from argus_core.geometry.compiled import in_parallel, kernel
from argus_core.geometry.curves import (
    Curve,
    add_crossings,
    bounding_box,
    curve_length,
    inscribed_angle_circle,
    part_of,
    point_on,
    read_curve,
)
from argus_core.geometry.growing import with_room
from argus_core.geometry.index import Grid, boxes_near, find_boxes, index_boxes
from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError
from argus_core.solver.groups import Groups, maximal, pooled
from argus_core.solver.sampling import spatial_order
from argus_core.solver.sight import Demand, Sight, look_around, new_sight
from argus_core.solver.sweep import sweep_points

PIECES_PER_TASK = 64
MAX_WORK = 2e8  # the sum, over targets, of the cube of the number of occluders within range


def refuse_if_too_large(layout: Layout, method: str) -> None:
    work = 0.0
    for x, y in layout.faces[:, :2]:
        work += float(len(boxes_near(layout.grid, x, y, layout.reach))) ** 3
        if work > MAX_WORK:
            raise InputError(
                f"this scene is too large for {method}: {len(layout.faces):,} targets, with too many "
                "in range of one another. Use method auto"
            )


def complete_groups(layout: Layout, deadline: float = math.inf) -> Groups | None:
    """Every maximal group; None if `deadline`, on the monotonic clock, comes first."""
    pieces = field_boundaries(layout, spatial_order(layout.faces, layout.reach))
    grid = index_boxes(_piece_boxes(pieces), layout.reach / 2)

    def groups_along(first: int) -> Groups | None:
        if time.monotonic() > deadline:
            return None
        points = _vertices(layout, pieces, grid, first, min(first + PIECES_PER_TASK, len(pieces)))
        return maximal(sweep_points(layout, points, Demand()), len(layout.faces))

    parts = in_parallel(groups_along, range(0, len(pieces) + 1, PIECES_PER_TASK))
    finished = [part for part in parts if part is not None]
    return maximal(pooled(finished), len(layout.faces)) if len(finished) == len(parts) else None


@kernel
def _piece_boxes(pieces: Floats) -> Floats:
    boxes = np.empty((len(pieces), 4))
    for row in range(len(pieces)):
        boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3] = bounding_box(read_curve(pieces, row))
    return boxes


@kernel
def _frame_cuts(layout: Layout, nearby: Ints, stretch: Curve, sight: Sight) -> Floats:
    """Sorted parameters at which AOV circles cut a stretch along which the same faces stay in sight."""
    x, y = point_on(stretch, 0.5, 0.0)
    seen = look_around(layout, nearby, x, y, Demand(0.0, 0.0, False), sight) if layout.aov < math.tau else 0
    faces, cuts = layout.faces, np.empty(2 * seen * seen + 2)
    cuts[0], cuts[1], count = 0.0, 1.0, 2
    for right in sight.faces[:seen]:
        for left in sight.faces[:seen]:
            ax, ay, bx, by = faces[right, 0], faces[right, 1], faces[left, 2], faces[left, 3]
            if right != left and (ax != bx or ay != by):
                count = add_crossings(stretch, inscribed_angle_circle(ax, ay, bx, by, layout.aov), cuts, count)
    return np.sort(cuts[:count])


@kernel
def _vertices(layout: Layout, pieces: Floats, grid: Grid, first: int, last: int) -> Floats:
    points, count = np.empty((4096, 2)), 0
    others = np.empty(len(pieces), np.int64)
    cuts = np.empty(2 * len(pieces) + 2)
    sight = new_sight(layout)
    nearby = np.empty(len(layout.occluders), np.int64)
    reach = layout.reach
    for row in range(first, last):
        piece = read_curve(pieces, row)
        left, bottom, right, top = bounding_box(piece)
        near_count = find_boxes(layout.grid, left - reach, bottom - reach, right + reach, top + reach, nearby)
        cuts[0], cuts[1], cut_count = 0.0, 1.0, 2
        for other in others[: find_boxes(grid, left, bottom, right, top, others)]:
            if pieces[other, OWNER] != pieces[row, OWNER]:
                cut_count = add_crossings(piece, read_curve(pieces, other), cuts, cut_count)
        cuts[:cut_count].sort()
        for cut in range(cut_count - 1):
            stretch = part_of(piece, cuts[cut], cuts[cut + 1])
            if curve_length(stretch) < 1e-10:
                continue
            stops = _frame_cuts(layout, nearby[:near_count], stretch, sight)
            points = with_room(points, count + 2 * len(stops))
            for stop in range(len(stops) - 1):
                for along in ((stops[stop] + stops[stop + 1]) / 2, stops[stop]):
                    points[count, 0], points[count, 1] = point_on(stretch, along, 0.0)
                    count += 1
        points = with_room(points, count + 1)
        points[count, 0], points[count, 1] = point_on(piece, 1.0, 0.0)
        count += 1
    return points[:count]
