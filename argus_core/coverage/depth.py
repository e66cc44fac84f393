"""How deep a view is inside the rule, or how far outside: a slope for searches to climb."""

import math

from argus_core.coverage.margin import basic_field_depth, shadow_distance
from argus_core.coverage.rule import (
    MAX_RANGE,
    MIN_RANGE,
    TOLERANCE,
    VIEW_COS,
    VIEW_SIN,
    bearing_span,
    enters,
    from_face_frame,
    in_face_frame,
    view_triangle,
)
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, distance_to_segment, ends_about, ends_of, length, wrap
from argus_core.geometry.space import Axes, Vector, dot, norm
from argus_core.model.arrays import Floats
from argus_core.model.columns import SCREEN_TOP, SEGMENT, TRAIT
from argus_core.model.vocabulary import Rule


@leaf
def view_depth(faces: Floats, face: int, occluders: Floats, x: float, y: float, yaw: float, aov: float) -> float:
    """Metres to spare, positive where the rule holds and negative where it does not."""
    depth = basic_field_depth(faces, face, x, y)
    if aov < math.tau:
        start, span = bearing_span(faces, face, x, y)
        middle_x, middle_y = from_face_frame(faces, face, 0.0, 0.0)
        play = aov / 2 - abs(wrap(start + span / 2 - yaw)) - span / 2
        depth = min(depth, play * length(middle_x - x, middle_y - y))
    return depth if depth <= 0 else _past_occluders(faces, face, occluders, (x, y, 0.0), 0.0, depth)


@leaf
def frame_depth(
    faces: Floats, face: int, traits: Floats, occluders: Floats, eye: Vector, axes: Axes, aovs: tuple[float, float]
) -> float:
    """The same by the rule that these `TRAIT`s name. `occluders` are screens."""
    x, y, z = eye
    if int(traits[TRAIT.rule]) == Rule.FLAT:
        return view_depth(faces, face, occluders, x, y, math.atan2(axes[0][1], axes[0][0]), aovs[0])
    above = traits[TRAIT.height] - z
    below = above - traits[TRAIT.feature_height]
    front, along = in_face_frame(faces, face, x, y)
    depth = min(
        front * faces[face, VIEW_SIN] - length(along, (above + below) / 2) * faces[face, VIEW_COS],
        length(distance_to_segment(faces, face, x, y), max(below, -above, 0.0)) - faces[face, MIN_RANGE],
    )
    wide_sin, wide_cos = math.sin(aovs[0] / 2), math.cos(aovs[0] / 2)
    tall_sin, tall_cos = math.sin(aovs[1] / 2), math.cos(aovs[1] / 2)
    for end in (SEGMENT.ax, SEGMENT.bx):
        for rise in (above, below):
            ray = faces[face, end] - x, faces[face, end + 1] - y, rise
            ahead = dot(ray, axes[0])
            sideways = ahead * wide_sin - abs(dot(ray, axes[1])) * wide_cos
            upright = ahead * tall_sin - abs(dot(ray, axes[2])) * tall_cos
            depth = min(depth, faces[face, MAX_RANGE] - norm(ray), sideways, upright)
    return depth if depth <= 0 else _past_occluders(faces, face, occluders, eye, below, depth)


@leaf
def _past_occluders(faces: Floats, face: int, occluders: Floats, eye: Vector, below: float, depth: float) -> float:
    """`depth`, less what shadows take of it. The face ends `below` the eye; from height 0, all hides."""
    x, y, z = eye
    triangle = view_triangle(faces, face, x, y, TOLERANCE)
    start_x, start_y, end_x, end_y = ends_of(faces, face)
    left, right = min(x, start_x, end_x), max(x, start_x, end_x)
    bottom, top = min(y, start_y, end_y), max(y, start_y, end_y)
    for row in range(len(occluders)):
        ax, ay, bx, by = ends_of(occluders, row)
        # A shadow is no nearer to the camera than what casts it is to the triangle.
        outside = max(left - max(ax, bx), min(ax, bx) - right, bottom - max(ay, by), min(ay, by) - top)
        if row != face and outside <= depth:
            gap = shadow_distance(faces, face, occluders, row, x, y)
            gap = -gap - TOLERANCE if enters(triangle, occluders, row, x, y) else gap
            if z > 0 and gap < depth:
                lowest = z + min(
                    below * _share_along(occluders, row, x, y, start_x - x, start_y - y),
                    below * _share_along(occluders, row, x, y, end_x - x, end_y - y),
                )
                gap = max(gap, lowest - occluders[row, SCREEN_TOP])
            if gap < 0:
                return gap
            depth = min(depth, gap)
    return depth


@leaf
def _share_along(occluders: Floats, row: int, x: float, y: float, dx: float, dy: float) -> float:
    """How far along a line of sight an occluder lies, from 0 at the camera to 1 at dx, dy from it."""
    ax, ay, bx, by = ends_about(occluders, row, x, y)
    side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
    nearest = clamp(side_a / (side_a - side_b + 1e-12), 0.0, 1.0)
    return clamp(((ax + nearest * (bx - ax)) * dx + (ay + nearest * (by - ay)) * dy) / (dx * dx + dy * dy), 0.0, 1.0)


@leaf
def firmness(depth: float, reach: float) -> float:
    """From 0, well outside the rule, through one half on its edge, to 1 well inside it."""
    scaled = depth / (0.025 * reach)
    return 0.5 + 0.5 * scaled / math.sqrt(1 + scaled * scaled)
