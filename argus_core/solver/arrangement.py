"""The comprehensive candidate points (paper §6.1.1): one for every group that any camera covers.

A camera that slides backward along its axis keeps its targets in the frame, so it can slide until
it meets the boundary of one of their fields. Along that boundary, what it can cover changes only
where another field's boundary or an AOV circle crosses. Each crossing gains a view or loses one, so
a point between each gain and the loss that follows it misses nothing.

Two targets have four diagonals, each with a pair of circles (§5.2). From in front of both, a frame
always runs from the start of one to the end of the other, so only those circles are intersected,
and only where the frame would hold the field's own target.
"""

import math

import numpy as np

from argus_core.coverage.boundary import OWNER, SIDE, field_boundaries
from argus_core.coverage.layout import Layout
from argus_core.geometry.compiled import in_parallel, kernel, leaf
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
from argus_core.geometry.segments import length, quick_angle, wrap
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError
from argus_core.solver.clock import MustStop, never
from argus_core.solver.groups import Groups, maximal, pooled
from argus_core.solver.sampling import spatial_order
from argus_core.solver.sight import Demand, Sight, look_around, new_sight, note_nearby
from argus_core.solver.sweep import sweep_points

GAIN, LOSS, EITHER = 1, -1, 0
SHORT = 1e-5  # [m] crossings this close may be one, or be in the wrong order
ANGLE_ERROR = 0.01  # [rad] of two `quick_angle`s
PIECES_PER_TASK = 256
MAX_WORK = 3e8  # the sum, over targets, of the cube of the number of occluders within range


def work_of(layout: Layout, enough: float = math.inf) -> float:
    """A measure of the time that `complete_groups` takes. Counting stops beyond `enough`."""
    work = 0.0
    for x, y in layout.faces[:, :2]:
        if (work := work + float(len(boxes_near(layout.grid, x, y, layout.reach))) ** 3) > enough:
            break
    return work


def refuse_if_too_large(layout: Layout, method: str) -> None:
    if work_of(layout, MAX_WORK) > MAX_WORK:
        raise InputError(
            f"this scene is too large for {method}: {len(layout.faces):,} targets, with too many "
            "in range of one another. Use method auto, with --bound"
        )


def complete_groups(layout: Layout, must_stop: MustStop = never, inset: float = 0.0) -> Groups | None:
    """Every maximal group; None if it had to stop.

    With an `inset`, only those with that much room to stand in, and as many as there was time for.
    """
    pieces = field_boundaries(layout, spatial_order(layout.faces, layout.reach))
    grid = index_boxes(_piece_boxes(pieces), layout.reach / 4)

    def groups_along(first: int) -> Groups | None:
        if must_stop():
            return None
        points = _peaks(layout, pieces, grid, first, min(first + PIECES_PER_TASK, len(pieces)), inset)
        return maximal(sweep_points(layout, points, Demand()), len(layout.faces))

    parts = in_parallel(groups_along, range(0, len(pieces) + 1, PIECES_PER_TASK))
    finished = [part for part in parts if part is not None]
    is_of_use = len(finished) == len(parts) or (inset and finished)
    return maximal(pooled(finished), len(layout.faces)) if is_of_use else None


@kernel
def _piece_boxes(pieces: Floats) -> Floats:
    boxes = np.empty((len(pieces), 4))
    for row in range(len(pieces)):
        boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3] = bounding_box(read_curve(pieces, row))
    return boxes


@leaf
def _note_bearings(sight: Sight, seen: int, owner: int, stray: float, bearings: Floats) -> bool:
    """For each face seen, by end: the angle of frame that it needs on that side of the owner's start, and by how
    much that can change when the camera strays. Returns whether the owner is seen."""
    zero = math.nan
    for slot in range(seen):
        for end in range(2):
            dx, dy = sight.edges[slot, 2 * end], sight.edges[slot, 2 * end + 1]
            bearings[slot, end] = math.copysign(quick_angle(dy, dx), dy)
            bearings[slot, 2 + end] = stray / max(length(dx, dy) - stray, 1e-9) + ANGLE_ERROR
        zero = bearings[slot, 0] if sight.faces[slot] == owner else zero
    for slot in range(seen):
        start, span = bearings[slot, 0] - zero, wrap(bearings[slot, 1] - bearings[slot, 0] - 1.5) + 1.5
        bearings[slot, 0] = wrap(1e-6 - start - math.pi) + math.pi
        bearings[slot, 1] = wrap(1e-6 + start - math.pi) + math.pi + span
    return not math.isnan(zero)


@leaf
def _frame_change(stretch: Curve, along: float, ax: float, ay: float, bx: float, by: float) -> int:
    """Whether the angle from a to b narrows along the stretch, which gains a view, or widens."""
    (x, y), (left_x, left_y) = point_on(stretch, along, 0.0), point_on(stretch, along, 1.0)
    widening = 0.0
    for sign, dx, dy in ((-1.0, ax - x, ay - y), (1.0, bx - x, by - y)):
        widening += sign * ((left_x - x) * dx + (left_y - y) * dy) / (dx * dx + dy * dy)
    return GAIN if widening < -1e-4 else LOSS if widening > 1e-4 else EITHER


@kernel
def _frame_cuts(layout: Layout, stretch: Curve, sight: Sight, seen: int, bearings: Floats, cuts: Floats) -> Floats:
    """`cuts`, with room for more. Row 0 counts the rest, each a parameter and its change, in order."""
    faces, count, found = layout.faces, 0, np.empty(2)
    for right in range(seen):
        for left in range(seen if bearings[right, 0] - bearings[right, 2] < layout.aov else 0):
            if abs(bearings[right, 0] + bearings[left, 1] - layout.aov) > bearings[right, 2] + bearings[left, 3]:
                continue
            first, last = faces[sight.faces[right]], faces[sight.faces[left]]
            ax, ay, bx, by = first[0], first[1], last[2], last[3]
            if right == left or (ax == bx and ay == by):
                continue
            for along in found[: add_crossings(stretch, inscribed_angle_circle(ax, ay, bx, by, layout.aov), found, 0)]:
                count += 1
                cuts, place = with_room(cuts, count + 1), count
                while place > 1 and cuts[place - 1, 0] > along:
                    cuts[place, 0], cuts[place, 1], place = cuts[place - 1, 0], cuts[place - 1, 1], place - 1
                cuts[place, 0], cuts[place, 1] = along, _frame_change(stretch, along, ax, ay, bx, by)
    cuts[0, 0] = count
    return cuts


@leaf
def _field_cuts(pieces: Floats, grid: Grid, row: int, others: Ints, cuts: Floats) -> int:
    """Both ends come twice, as does the crossing of a field of no width, so that each is looked at on its own."""
    piece, count = read_curve(pieces, row), 4
    cuts[0], cuts[1], cuts[2], cuts[3] = 0.0, 0.0, 1.0, 1.0
    for other in others[: find_boxes(grid, *bounding_box(piece), others)]:
        for _ in range((pieces[other, OWNER] != pieces[row, OWNER]) * (1 + (pieces[other, SIDE] == 0))):
            count = add_crossings(piece, read_curve(pieces, other), cuts, count)
    return count


@kernel
def _peaks(layout: Layout, pieces: Floats, grid: Grid, first: int, last: int, inset: float) -> Floats:
    points, count, sight, bearings = np.empty((4096, 2)), 0, new_sight(layout), np.empty((len(layout.faces), 4))
    others, cuts, frame_cuts = np.empty(len(pieces), np.int64), np.empty(4 * len(pieces) + 4), np.empty((64, 2))
    all_nearby, reach = np.empty(len(layout.occluders), np.int64), layout.reach
    seen_on, stretches, seen_before = np.full(len(layout.faces), -2), 0, 0
    for row in range(first, last):
        piece, aside = read_curve(pieces, row), inset * pieces[row, SIDE]
        left, bottom, right, top = bounding_box(piece)
        nearby = all_nearby[
            : find_boxes(layout.grid, left - reach, bottom - reach, right + reach, top + reach, all_nearby)
        ]
        note_nearby(layout, nearby, sight)
        ends = cuts[order_of(cuts[: _field_cuts(pieces, grid, row, others, cuts)])]
        is_pending = was_sure = False  # whether the latest point is the interval before, and could be outdone
        for cut in range(len(ends) - 1 if aside or not inset else 0):
            stretch = part_of(piece, ends[cut], ends[cut + 1])
            size, stretches, kept, frame_cuts[0, 0] = curve_length(stretch), stretches + 1, 0, 0
            seen = look_around(layout, nearby, *point_on(stretch, 0.5, 0.0), Demand(0.0, 0.0, False), sight)
            for face in sight.faces[:seen]:
                kept, seen_on[face] = kept + (seen_on[face] == stretches - 1), stretches
            is_owned = _note_bearings(sight, seen, int(pieces[row, OWNER]), size / 2, bearings)
            if is_owned and size > 1e-10 and layout.aov < math.tau:
                frame_cuts = _frame_cuts(layout, stretch, sight, seen, bearings, frame_cuts)
            change = GAIN if kept == seen_before else LOSS if kept == seen else EITHER
            start, intervals, seen_before = 0.0, 1 + int(frame_cuts[0, 0]), seen
            points = with_room(points, count + intervals)
            for interval in range(1, intervals + 1):
                end = frame_cuts[interval, 0] if interval < intervals else 1.0
                is_sure = is_owned and (end - start) * size > SHORT
                change = change if is_sure and was_sure else EITHER
                count -= is_pending and change == GAIN
                is_pending, was_sure = change != LOSS, is_sure
                if is_pending:
                    points[count, 0], points[count, 1] = point_on(stretch, (start + end) / 2, aside)
                    count += is_sure or not inset
                if interval < intervals:
                    start, change = end, int(frame_cuts[interval, 1])
    return points[:count]
