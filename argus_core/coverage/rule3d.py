"""The coverage rule in 3D: corners, a pinhole frustum and a pyramid.

A *panel* is a flat convex quadrilateral, (4, 3); a triangle repeats its last corner. A face is a panel
whose corners run clockwise seen from the front. Its *limits* are a row of `TRAIT`.
"""

import math

import numpy as np

from argus_core.coverage.rule import BEHIND, COVERED, OBLIQUE, TOLERANCE, TOO_CLOSE, TOO_FAR
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.space import (
    Axes,
    Vector,
    corner,
    cross,
    distance_to_panel,
    dot,
    minus,
    norm,
    panel_centre,
    panel_normal,
    scaled,
)
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import TRAIT
from argus_core.model.obstacles import SKY
from argus_core.model.scene import Scene


@kernel
def upright_panels(segments: Floats, bottoms: Floats, tops: Floats) -> Floats:
    panels = np.empty((len(segments), 4, 3))
    for row in range(len(segments)):
        for slot, end in enumerate((0, 2, 2, 0)):
            panels[row, slot, 0], panels[row, slot, 1] = segments[row, end], segments[row, end + 1]
            panels[row, slot, 2] = bottoms[row] if slot < 2 else tops[row]
    return panels


def obstacle_panels(scene: Scene, tallest: float = SKY) -> tuple[Floats, Ints]:
    """Obstacles' walls and roofs, cut off at `tallest`, then the meshes; and the number of each panel's owner."""
    parts = [np.zeros((0, 4, 3))]
    for obstacle in scene.obstacles:
        walls, top = np.array(obstacle.walls, float), min(obstacle.top, tallest)
        panels = upright_panels(walls, np.zeros(len(walls)), np.full(len(walls), top))
        if obstacle.closed and top < SKY:
            panels = np.concatenate(
                [panels, np.pad(obstacle.roof[:, [0, 1, 2, 2]], ((0, 0), (0, 0), (0, 1)), constant_values=top)]
            )
        parts.append(panels)
    parts += [mesh.triangles[:, [0, 2, 1, 1]] for mesh in scene.meshes]
    return np.concatenate(parts), np.repeat(np.arange(len(parts)) - 1, [len(part) for part in parts])


def standing_panels(faces: Floats, occluders: Floats, traits: Floats) -> tuple[Floats, Floats]:
    """The faces and bodies of upright targets, from the 2D rule's arrays and a trait table."""
    tops = traits[:, TRAIT.height].copy()
    bodies = upright_panels(occluders[: len(faces)], np.zeros(len(faces)), tops)
    return upright_panels(faces, tops - traits[:, TRAIT.feature_height], tops), bodies


@kernel
def new_pyramid() -> Floats:
    """Working space: five planes, then two polygons for clipping."""
    return np.empty((5 + 2 * 10, 4))


@leaf
def judge_position_3d(faces: Floats, limits: Floats, face: int, eye: Vector, tolerance: float) -> int:
    for slot in range(4):
        if norm(minus(corner(faces, face, slot), eye)) > limits[face, TRAIT.max_range] + tolerance:
            return TOO_FAR
    to_eye = minus(eye, panel_centre(faces, face))
    front = dot(panel_normal(faces, face), to_eye)
    if front <= TOLERANCE - tolerance:
        return BEHIND
    if front < norm(to_eye) * math.cos(limits[face, TRAIT.view_angle] + tolerance):
        return OBLIQUE
    near = limits[face, TRAIT.min_range] - tolerance
    return TOO_CLOSE if front < near and distance_to_panel(faces, face, eye) < near else COVERED


@leaf
def in_frustum(faces: Floats, face: int, eye: Vector, axes: Axes, tangents: tuple[float, float]) -> bool:
    """`axes` are the camera's forward, left and up; `tangents` are those of the half angles of view."""
    for slot in range(4):
        ray = minus(corner(faces, face, slot), eye)
        ahead = dot(ray, axes[0])
        if abs(dot(ray, axes[1])) > ahead * tangents[0] or abs(dot(ray, axes[2])) > ahead * tangents[1]:
            return False
    return True


@leaf
def build_pyramid(faces: Floats, face: int, eye: Vector, tolerance: float, pyramid: Floats) -> None:
    """Write the planes about the eye, pointing inward and shrunk so that touching is not entering."""
    for side in range(5):
        anchor = minus(corner(faces, face, side % 4), eye)
        if side == 4:
            normal = panel_normal(faces, face)
        else:
            normal = cross(anchor, minus(corner(faces, face, (side + 1) % 4), eye))
        size = norm(normal)
        if size < 1e-12:  # a triangle's repeated corner
            pyramid[side, 0], pyramid[side, 1], pyramid[side, 2], pyramid[side, 3] = 0.0, 0.0, 0.0, 1.0
        else:
            normal = scaled(normal, 1 / size)
            pyramid[side, 0], pyramid[side, 1], pyramid[side, 2] = normal
            pyramid[side, 3] = -dot(normal, anchor) - tolerance


@leaf
def _height_over(pyramid: Floats, side: int, point: Vector) -> float:
    return float(dot((pyramid[side, 0], pyramid[side, 1], pyramid[side, 2]), point) + pyramid[side, 3])


@leaf
def enters_pyramid(pyramid: Floats, panels: Floats, row: int, eye: Vector) -> bool:
    a, b = minus(corner(panels, row, 0), eye), minus(corner(panels, row, 1), eye)
    c, d = minus(corner(panels, row, 2), eye), minus(corner(panels, row, 3), eye)
    for side in range(5):
        first, second = _height_over(pyramid, side, a), _height_over(pyramid, side, b)
        if max(first, second, _height_over(pyramid, side, c), _height_over(pyramid, side, d)) <= 0:
            return False
    source, result, count = 5, 15, 4
    for slot, point in enumerate((a, b, c, d)):
        pyramid[source + slot, 0], pyramid[source + slot, 1], pyramid[source + slot, 2] = point
    for side in range(5):
        kept = 0
        for slot in range(source, source + count):
            pyramid[slot, 3] = _height_over(pyramid, side, (pyramid[slot, 0], pyramid[slot, 1], pyramid[slot, 2]))
        for slot in range(count):
            here = source + slot
            before = source + (slot - 1 if slot else count - 1)
            if (pyramid[here, 3] > 0) != (pyramid[before, 3] > 0) and kept < 10:
                share = pyramid[here, 3] / (pyramid[here, 3] - pyramid[before, 3])
                for axis in range(3):
                    step = pyramid[before, axis] - pyramid[here, axis]
                    pyramid[result + kept, axis] = pyramid[here, axis] + share * step
                kept += 1
            if pyramid[here, 3] > 0 and kept < 10:
                for axis in range(3):
                    pyramid[result + kept, axis] = pyramid[here, axis]
                kept += 1
        if kept == 0:
            return False
        source, result, count = result, source, kept
    return True


@leaf
def first_blocker_3d(
    faces: Floats, face: int, panels: Floats, nearby: Ints, eye: Vector, tolerance: float, pyramid: Floats
) -> int:
    """The first of the `nearby` panels that hides any of the face, or -1. Its own body only touches."""
    build_pyramid(faces, face, eye, tolerance, pyramid)
    for row in nearby:
        if enters_pyramid(pyramid, panels, row, eye):
            return int(row)
    return -1


@kernel
def panel_boxes(panels: Floats) -> Floats:
    """The least x and y of each, then the greatest."""
    boxes = np.empty((len(panels), 4))
    for row in range(len(panels)):
        for axis in range(2):
            a, b, c, d = panels[row, 0, axis], panels[row, 1, axis], panels[row, 2, axis], panels[row, 3, axis]
            boxes[row, axis], boxes[row, axis + 2] = min(a, b, c, d), max(a, b, c, d)
    return boxes


@leaf
def is_hidden(
    faces: Floats, face: int, panels: Floats, boxes: Floats, eye: Vector, nearby: Ints, pyramid: Floats
) -> bool:
    """For scenes that move, and so have no index. `nearby` is working space, as long as the panels."""
    left, bottom, right, top, count = eye[0], eye[1], eye[0], eye[1], 0
    for slot in range(4):
        x, y, _ = corner(faces, face, slot)
        left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    for row in range(len(boxes)):
        nearby[count] = row
        count += (boxes[row, 0] <= right) & (boxes[row, 2] >= left) & (boxes[row, 1] <= top) & (boxes[row, 3] >= bottom)
    return first_blocker_3d(faces, face, panels, nearby[:count], eye, TOLERANCE, pyramid) >= 0


@leaf
def frustum_tangents(aov: float, vertical_aov: float, tolerance: float) -> tuple[float, float]:
    return math.tan(min(aov / 2 + tolerance, math.pi / 2)), math.tan(vertical_aov / 2 + tolerance)
