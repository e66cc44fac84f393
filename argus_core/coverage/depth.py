"""How deep a view is inside the rule, or how far outside: a slope for searches to climb."""

import math

from argus_core.coverage.margin import basic_field_depth, shadow_distance
from argus_core.coverage.rule import TOLERANCE, bearing_span, enters, from_face_frame, view_triangle
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import length, wrap
from argus_core.model.arrays import Floats


@leaf
def view_depth(faces: Floats, face: int, occluders: Floats, x: float, y: float, yaw: float, aov: float) -> float:
    """Metres to spare, positive where the rule holds and negative where it does not."""
    depth = basic_field_depth(faces, face, x, y)
    if aov < math.tau:
        start, span = bearing_span(faces, face, x, y)
        middle_x, middle_y = from_face_frame(faces, face, 0.0, 0.0)
        play = aov / 2 - abs(wrap(start + span / 2 - yaw)) - span / 2
        depth = min(depth, play * length(middle_x - x, middle_y - y))
    if depth <= 0:
        return depth
    triangle = view_triangle(faces, face, x, y, TOLERANCE)
    left, right = min(x, faces[face, 0], faces[face, 2]), max(x, faces[face, 0], faces[face, 2])
    bottom, top = min(y, faces[face, 1], faces[face, 3]), max(y, faces[face, 1], faces[face, 3])
    for row in range(len(occluders)):
        ax, ay, bx, by = occluders[row, 0], occluders[row, 1], occluders[row, 2], occluders[row, 3]
        # A shadow is no nearer to the camera than what casts it is to the triangle.
        outside = max(left - max(ax, bx), min(ax, bx) - right, bottom - max(ay, by), min(ay, by) - top)
        if row != face and outside <= depth:
            gap = shadow_distance(faces, face, occluders, row, x, y)
            if enters(triangle, occluders, row, x, y):
                return -gap - TOLERANCE
            depth = min(depth, gap)
    return depth


@leaf
def firmness(depth: float, reach: float) -> float:
    """From 0, well outside the rule, through one half on its edge, to 1 well inside it."""
    scaled = depth / (0.025 * reach)
    return 0.5 + 0.5 * scaled / math.sqrt(1 + scaled * scaled)
