"""Vectors, attitudes and flat panels in 3D. Vectors are tuples, which kernels keep in registers."""

import math

from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp
from argus_core.model.arrays import Floats

Vector = tuple[float, float, float]
Axes = tuple[Vector, Vector, Vector]


@leaf
def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@leaf
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@leaf
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@leaf
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@leaf
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@leaf
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@leaf
def body_axes(roll: float, nose_down: float, yaw: float) -> Axes:
    """Forward, left and up, in the world."""
    cr, sr, cp, sp = math.cos(roll), math.sin(roll), math.cos(nose_down), math.sin(nose_down)
    cy, sy = math.cos(yaw), math.sin(yaw)
    forward = cy * cp, sy * cp, -sp
    left = cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr
    return forward, left, cross(forward, left)


@leaf
def attitude_of(forward: Vector, left: Vector, up: Vector) -> Vector:
    """Roll, nose-down pitch and yaw: the inverse of `body_axes`."""
    return math.atan2(left[2], up[2]), -math.asin(clamp(forward[2], -1.0, 1.0)), math.atan2(forward[1], forward[0])


@leaf
def quaternion_axes(x: float, y: float, z: float, w: float) -> Axes:
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)),
        (2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)),
        (2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)),
    )


@leaf
def corner(panels: Floats, row: int, slot: int) -> Vector:
    return panels[row, slot, 0], panels[row, slot, 1], panels[row, slot, 2]


@leaf
def panel_centre(panels: Floats, row: int) -> Vector:
    """The mean of its different corners."""
    three = plus(plus(corner(panels, row, 0), corner(panels, row, 1)), corner(panels, row, 2))
    last = corner(panels, row, 3)
    return scaled(three, 1 / 3) if last == corner(panels, row, 2) else scaled(plus(three, last), 1 / 4)


@leaf
def panel_normal(panels: Floats, row: int) -> Vector:
    """The unit normal on the side from which the corners run clockwise."""
    first = minus(corner(panels, row, 3), corner(panels, row, 1))
    second = minus(corner(panels, row, 2), corner(panels, row, 0))
    normal = cross(first, second)
    return scaled(normal, 1 / max(norm(normal), 1e-300))


@leaf
def distance_to_panel(panels: Floats, row: int, point: Vector) -> float:
    normal = panel_normal(panels, row)
    nearest = math.inf
    over = True
    for slot in range(4):
        start = corner(panels, row, slot)
        edge = minus(corner(panels, row, (slot + 1) % 4), start)
        offset = minus(point, start)
        over = over and dot(cross(offset, edge), normal) >= 0
        along = clamp(dot(offset, edge) / max(dot(edge, edge), 1e-300), 0.0, 1.0)
        nearest = min(nearest, norm(minus(offset, scaled(edge, along))))
    return abs(dot(minus(point, corner(panels, row, 0)), normal)) if over and norm(normal) > 0.5 else nearest


@leaf
def ray_meets_panel(panels: Floats, row: int, start: Vector, direction: Vector) -> bool:
    normal = panel_normal(panels, row)
    distance = dot(minus(corner(panels, row, 0), start), normal) / dot(direction, normal)
    return 0 < distance < math.inf and distance_to_panel(panels, row, plus(start, scaled(direction, distance))) < 1e-6
