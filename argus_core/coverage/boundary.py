"""The exact boundary of a camera placement field (CPF, paper §5.1), as arcs and segments.

Every curve that could bound the field is cut where it meets the others. A part is kept when the
field lies on just one side of it, or, for a field of no width, only on the part itself.
"""

import math

import numpy as np

from argus_core.coverage.horizon import within_horizon
from argus_core.coverage.layout import Layout, standing_room
from argus_core.coverage.rule import (
    COVERED,
    MAX_RANGE,
    MIN_RANGE,
    SOLVER_TOLERANCE,
    TOLERANCE,
    VIEW_COS,
    VIEW_SIN,
    WIDTH,
    bearing_span,
    first_blocker,
    from_face_frame,
    in_face_frame,
    judge_position,
)
from argus_core.geometry.compiled import in_parallel, kernel, leaf
from argus_core.geometry.curves import (
    Curve,
    add_crossings,
    circle,
    curve_length,
    inscribed_angle_circle,
    part_of,
    point_on,
    read_curve,
    write_curve,
)
from argus_core.geometry.growing import with_room
from argus_core.geometry.index import boxes_near
from argus_core.geometry.segments import distance_to_segment, ends_of, length
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Floats, Ints

PIECE_COLUMNS = 7  # a curve, and then:
SIDE, OWNER = 5, 6  # +1 where the field is on its left, -1 on its right, 0 on it; the face
PROBE = 1e-4  # [m] how far beside a curve the field is looked for
MANY_OCCLUDERS = 200


def field_boundaries(layout: Layout, faces: Ints) -> Floats:
    """The pieces of these faces' fields, face by face. A face that no camera can cover has none."""
    batches = np.array_split(faces, len(faces) // 32 + 1)
    return np.concatenate(in_parallel(lambda batch: _trace(layout, batch), batches))


@kernel
def surroundings(layout: Layout, face: int) -> tuple[Ints, Floats]:
    """The occluders that a camera on this face must keep clear of, and those that may hide the face."""
    x, y = from_face_frame(layout.faces, face, 0.0, 0.0)
    reach, occluders = layout.faces[face, MAX_RANGE], layout.occluders
    nearby = boxes_near(layout.grid, x, y, reach + layout.clearances[0])
    if len(nearby) > MANY_OCCLUDERS:
        spare = max(layout.faces[face, WIDTH] / 2, layout.clearances[0]) + 10 * PROBE
        nearby = within_horizon(layout.faces, face, occluders, nearby, spare)
    gaps = np.full(len(nearby), math.inf)
    for slot, row in enumerate(nearby):
        ax, ay, bx, by = ends_of(occluders, row)
        front = max(in_face_frame(layout.faces, face, ax, ay)[0], in_face_frame(layout.faces, face, bx, by)[0])
        if row != face and front > 0:
            gaps[slot] = distance_to_segment(occluders, row, x, y)
    order = order_of(gaps)  # nearest first: they hide the most, which ends most searches early
    return nearby, occluders[nearby[order[: np.sum(gaps <= reach)]]]


@leaf
def in_field(layout: Layout, face: int, nearby: Ints, blockers: Floats, x: float, y: float) -> bool:
    """Whether a camera may stand here and, with the right heading, covers the face."""
    faces = layout.faces
    return (
        judge_position(faces, face, x, y, SOLVER_TOLERANCE) == COVERED
        and first_blocker(faces, face, blockers, -1, x, y, SOLVER_TOLERANCE) < 0
        and bearing_span(faces, face, x, y)[1] <= layout.aov + SOLVER_TOLERANCE
        and standing_room(layout, nearby, x, y) >= -SOLVER_TOLERANCE
    )


@leaf
def _add_capsule(curves: Floats, count: int, segments: Floats, row: int, radius: float) -> int:
    segment = (*ends_of(segments, row), 0.0)
    for end, side in ((0, radius), (2, -radius)):
        (ax, ay), (bx, by) = point_on(segment, 0.0, side), point_on(segment, 1.0, side)
        count = write_curve(curves, count, (ax, ay, bx, by, 0.0))
        count = write_curve(curves, count, circle(segment[end], segment[end + 1], radius))
    return count


@leaf
def _add_basic_limits(curves: Floats, faces: Floats, face: int, aov: float) -> int:
    """Range, view angle and angle of view: the curves of the basic field (BCPF)."""
    reach, count = faces[face, MAX_RANGE], 0
    front = 2 * TOLERANCE  # the face's own line is not strictly in front of it
    (ax, ay), (bx, by) = from_face_frame(faces, face, front, -reach), from_face_frame(faces, face, front, reach)
    count = write_curve(curves, count, (ax, ay, bx, by, 0.0))
    x, y = from_face_frame(faces, face, 0.0, 0.0)
    for end, side in ((0, reach), (2, -reach)):
        count = write_curve(curves, count, circle(faces[face, end], faces[face, end + 1], reach))
        far_x, far_y = from_face_frame(faces, face, reach * faces[face, VIEW_COS], side * faces[face, VIEW_SIN])
        count = write_curve(curves, count, (x, y, far_x, far_y, 0.0))
    if aov < math.pi:
        ax, ay, bx, by = ends_of(faces, face)
        count = write_curve(curves, count, inscribed_angle_circle(ax, ay, bx, by, aov))
    if faces[face, MIN_RANGE] > 0:
        count = _add_capsule(curves, count, faces, face, faces[face, MIN_RANGE])
    return count


@leaf
def _add_shadow_edges(curves: Floats, count: int, faces: Floats, face: int, blockers: Floats) -> int:
    """Each blocker, and the rays that leave its ends straight away from the face's ends."""
    for row in range(len(blockers)):
        count = write_curve(curves, count, (*ends_of(blockers, row), 0.0))
        for corner in (0, 2):
            x, y = blockers[row, corner], blockers[row, corner + 1]
            if in_face_frame(faces, face, x, y)[0] <= 0:
                continue
            for end in (0, 2):
                dx, dy = x - faces[face, end], y - faces[face, end + 1]
                gap = length(dx, dy)
                if not TOLERANCE < gap < faces[face, MAX_RANGE]:
                    continue
                # The view only widens along the ray, so a ray that starts hidden stays hidden.
                step, stretch = PROBE / gap, faces[face, MAX_RANGE] / gap - 1
                if first_blocker(faces, face, blockers, -1, x + step * dx, y + step * dy, SOLVER_TOLERANCE) < 0:
                    count = write_curve(curves, count, (x, y, x + stretch * dx, y + stretch * dy, 0.0))
    return count


@kernel
def _limiting_curves(layout: Layout, face: int, nearby: Ints, blockers: Floats) -> Floats:
    curves = np.empty((10 + 5 * len(blockers) + 4 * len(nearby) + len(layout.area), 5))
    count = _add_basic_limits(curves, layout.faces, face, layout.aov)
    count = _add_shadow_edges(curves, count, layout.faces, face, blockers)
    x, y = from_face_frame(layout.faces, face, 0.0, 0.0)
    reach, area = layout.faces[face, MAX_RANGE], layout.area
    for row in range(len(area)):
        if distance_to_segment(area, row, x, y) <= reach:
            count = write_curve(curves, count, (*ends_of(area, row), 0.0))
    for row in nearby:
        clearance = layout.clearances[row]
        if clearance > 0 and distance_to_segment(layout.occluders, row, x, y) <= reach + clearance:
            count = _add_capsule(curves, count, layout.occluders, row, clearance)
    return curves[:count]


@kernel
def _field_side(layout: Layout, face: int, nearby: Ints, blockers: Floats, curve: Curve, along: float) -> int:
    """The `SIDE` of a curve at a parameter; 2 where the curve is no boundary there."""
    side = 0
    for probe in (0, 1, -1):
        x, y = point_on(curve, along, probe * PROBE)
        if in_field(layout, face, nearby, blockers, x, y):
            if side:
                return 2
            side = probe
        elif probe == 0:
            return 2
    return side


@kernel
def _trace(layout: Layout, faces: Ints) -> Floats:
    pieces, count = np.empty((256, PIECE_COLUMNS)), 0
    for face in faces:
        if layout.buried[face]:
            continue
        nearby, blockers = surroundings(layout, face)
        curves = _limiting_curves(layout, face, nearby, blockers)
        cuts = np.empty(2 * len(curves) + 2)
        for row in range(len(curves)):
            curve = read_curve(curves, row)
            cuts[0], cuts[1], cut_count = 0.0, 1.0, 2
            for other in range(len(curves)):
                if other != row:
                    cut_count = add_crossings(curve, read_curve(curves, other), cuts, cut_count)
            order = order_of(cuts[:cut_count])
            pieces = with_room(pieces, count + cut_count)
            shortest = 1e-9 / curve_length(curve)
            run_start = 0.0
            run_side = 2
            for cut in range(cut_count - 1):
                start, end = cuts[order[cut]], cuts[order[cut + 1]]
                if end - start < shortest:
                    continue
                side = _field_side(layout, face, nearby, blockers, curve, (start + end) / 2)
                if side != 2:
                    if side != run_side:
                        run_start, count = start, count + 1
                    write_curve(pieces, count - 1, part_of(curve, run_start, end))
                    pieces[count - 1, SIDE], pieces[count - 1, OWNER] = side, face
                run_side = side
    return pieces[:count]
