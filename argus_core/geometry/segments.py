"""Points, angles and segments. A segment is a row `ax, ay, bx, by`."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.geometry.compiled import leaf
from argus_core.model.arrays import Floats
from argus_core.model.columns import SEGMENT
from argus_core.model.obstacles import Obstacle


@leaf
def wrap(angle: float) -> float:
    """The same angle within [-pi, pi)."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@leaf
def clamp(value: float, low: float, high: float) -> float:
    return min(high, max(low, value))


@leaf
def length(dx: float, dy: float) -> float:
    """Several times faster than hypot, whose guard against overflow metres do not need."""
    return math.sqrt(dx * dx + dy * dy)


@leaf
def quick_angle(aside: float, ahead: float) -> float:
    """|atan2| within a quarter of a degree, at a fraction of its cost."""
    aside, forward = abs(aside), abs(ahead)
    ratio = min(aside, forward) / (max(aside, forward) + 1e-12)
    angle = ratio * (math.pi / 4 + 0.273 * (1 - ratio))
    angle = math.pi / 2 - angle if aside > forward else angle
    return math.pi - angle if ahead < 0 else angle


@leaf
def rotate(x: float, y: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y


@leaf
def shorten(x: float, y: float, longest: float) -> tuple[float, float]:
    """The same vector, cut to at most that length."""
    scale = min(1.0, longest / max(length(x, y), 1e-12))
    return x * scale, y * scale


@leaf
def ends_of(segments: Floats, row: int) -> tuple[float, float, float, float]:
    return segments[row, SEGMENT.ax], segments[row, SEGMENT.ay], segments[row, SEGMENT.bx], segments[row, SEGMENT.by]


@leaf
def ends_about(segments: Floats, row: int, x: float, y: float) -> tuple[float, float, float, float]:
    """The vectors from a point to both ends of a segment."""
    ax, ay, bx, by = ends_of(segments, row)
    return ax - x, ay - y, bx - x, by - y


@leaf
def is_chained(segments: Floats, row: int) -> bool:
    """Whether the next segment starts where this one ends."""
    return ends_of(segments, row)[2:] == ends_of(segments, min(row + 1, len(segments) - 1))[:2]


@leaf
def offset_to_segment(segments: Floats, row: int, x: float, y: float) -> tuple[float, float]:
    """The vector from a point to the nearest point of a segment."""
    ax, ay, bx, by = ends_of(segments, row)
    dx, dy = bx - ax, by - ay
    along = clamp(-((ax - x) * dx + (ay - y) * dy) / max(dx * dx + dy * dy, 1e-300), 0.0, 1.0)
    return ax - x + along * dx, ay - y + along * dy


@leaf
def distance_to_segment(segments: Floats, row: int, x: float, y: float) -> float:
    dx, dy = offset_to_segment(segments, row, x, y)
    return length(dx, dy)


@leaf
def distance_to_nearest(segments: Floats, x: float, y: float) -> float:
    nearest = math.inf
    for row in range(len(segments)):
        nearest = min(nearest, distance_to_segment(segments, row, x, y))
    return nearest


@leaf
def depth_inside(outline: Floats, x: float, y: float) -> float:
    """Distance to closed outlines: positive inside them by the even-odd rule, negative outside."""
    inside = False
    for row in range(len(outline)):
        ax, ay, bx, by = ends_of(outline, row)
        if (ay > y) != (by > y) and x < ax + (y - ay) * (bx - ax) / (by - ay):
            inside = not inside
    gap = distance_to_nearest(outline, x, y)
    return gap if inside else -gap


@leaf
def crosses(segments: Floats, row: int, px: float, py: float, qx: float, qy: float) -> bool:
    """Whether a segment meets the one from p to q."""
    ax, ay, bx, by = ends_of(segments, row)
    side_a, side_b = (qx - px) * (ay - py) - (qy - py) * (ax - px), (qx - px) * (by - py) - (qy - py) * (bx - px)
    side_p, side_q = (bx - ax) * (py - ay) - (by - ay) * (px - ax), (bx - ax) * (qy - ay) - (by - ay) * (qx - ax)
    return bool(side_a * side_b <= 0 and side_p * side_q < 0)


@leaf
def crosses_any(segments: Floats, px: float, py: float, qx: float, qy: float) -> bool:
    for row in range(len(segments)):
        if crosses(segments, row, px, py, qx, qy):
            return True
    return False


def ring_segments(points: Sequence[Sequence[float]] | Floats | None) -> Floats:
    """The edges of a closed outline, (n, 4); none if there is no outline."""
    corners = np.array(() if points is None else points, float).reshape(-1, 2)
    edges = np.hstack([corners, np.roll(corners, -1, axis=0)])
    return np.ascontiguousarray(edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)])


def wall_segments(obstacles: Sequence[Obstacle]) -> Floats:
    return np.array([wall for obstacle in obstacles for wall in obstacle.walls], float).reshape(-1, 4)
