"""Segments and circular arcs as one kind of row, traced by a parameter from 0 to 1.

A segment is `ax, ay, bx, by, 0`. An arc is `cx, cy, first angle, last angle, radius`, anticlockwise.
"""

import math

from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats

Curve = tuple[float, float, float, float, float]
GRAZE = 1e-7  # [m] curves that miss each other by less than this still meet
FAR = 1e5  # [m] an inscribed-angle circle with a larger radius is its own chord's line


@leaf
def read_curve(curves: Floats, row: int) -> Curve:
    return curves[row, 0], curves[row, 1], curves[row, 2], curves[row, 3], curves[row, 4]


@leaf
def write_curve(curves: Floats, row: int, curve: Curve) -> int:
    """Store the curve, and return the next free row."""
    for column in range(5):
        curves[row, column] = curve[column]
    return row + 1


@leaf
def circle(x: float, y: float, radius: float) -> Curve:
    return x, y, 0.0, math.tau, radius


@leaf
def inscribed_angle_circle(px: float, py: float, qx: float, qy: float, angle: float) -> Curve:
    """The circle that holds every point which sees q at `angle` anticlockwise from p (paper §5.2)."""
    dx, dy = qx - px, qy - py
    chord, sine = length(dx, dy), math.sin(angle)
    if chord > 2 * FAR * abs(sine):
        return px, py, qx, qy, 0.0
    lift = math.cos(angle) / (2 * sine)
    return circle((px + qx) / 2 - dy * lift, (py + qy) / 2 + dx * lift, chord / (2 * abs(sine)))


@leaf
def curve_length(curve: Curve) -> float:
    return curve[4] * (curve[3] - curve[2]) if curve[4] else length(curve[2] - curve[0], curve[3] - curve[1])


@leaf
def point_on(curve: Curve, along: float, leftward: float) -> tuple[float, float]:
    """The point at a parameter, moved `leftward` metres off the curve."""
    if curve[4]:
        angle, radius = curve[2] + along * (curve[3] - curve[2]), curve[4] - leftward
        return curve[0] + radius * math.cos(angle), curve[1] + radius * math.sin(angle)
    dx, dy = curve[2] - curve[0], curve[3] - curve[1]
    aside = leftward / max(length(dx, dy), 1e-300)
    return curve[0] + along * dx - aside * dy, curve[1] + along * dy + aside * dx


@leaf
def part_of(curve: Curve, start: float, end: float) -> Curve:
    if curve[4]:
        turn = curve[3] - curve[2]
        return curve[0], curve[1], curve[2] + start * turn, curve[2] + end * turn, curve[4]
    (ax, ay), (bx, by) = point_on(curve, start, 0.0), point_on(curve, end, 0.0)
    return ax, ay, bx, by, 0.0


@leaf
def bounding_box(curve: Curve) -> tuple[float, float, float, float]:
    (ax, ay), (bx, by) = point_on(curve, 0.0, 0.0), point_on(curve, 1.0, 0.0)
    turn, bulge = curve[3] - curve[2], GRAZE
    if curve[4] and turn > math.pi:
        ax = bx = curve[0]
        ay = by = curve[1]
        bulge = curve[4] + GRAZE
    elif curve[4]:
        bulge += curve[4] * (1 - math.cos(turn / 2))
    return min(ax, bx) - bulge, min(ay, by) - bulge, max(ax, bx) + bulge, max(ay, by) + bulge


@leaf
def _parameter(curve: Curve, x: float, y: float) -> float:
    """The parameter of a point on the curve's line or circle; -1 beyond the curve's ends."""
    if curve[4]:
        spare, turn = GRAZE / curve[4], curve[3] - curve[2]
        angle = (math.atan2(y - curve[1], x - curve[0]) - curve[2] + spare) % math.tau - spare
        return clamp(angle / turn, 0.0, 1.0) if angle <= turn + spare else -1.0
    dx, dy = curve[2] - curve[0], curve[3] - curve[1]
    size = length(dx, dy)
    along = ((x - curve[0]) * dx + (y - curve[1]) * dy) / size
    return clamp(along / size, 0.0, 1.0) if -GRAZE <= along <= size + GRAZE else -1.0


@leaf
def _lines_meet(first: Curve, second: Curve) -> tuple[int, float, float, float, float]:
    dx, dy = first[2] - first[0], first[3] - first[1]
    near = dx * (second[1] - first[1]) - dy * (second[0] - first[0])
    far = dx * (second[3] - first[1]) - dy * (second[2] - first[0])
    spare = GRAZE * length(dx, dy)
    if abs(near) <= spare and abs(far) <= spare:
        return 2, second[0], second[1], second[2], second[3]
    if min(near, far) > spare or max(near, far) < -spare:
        return 0, 0.0, 0.0, 0.0, 0.0
    share = clamp(near / (near - far), 0.0, 1.0)
    return 1, second[0] + share * (second[2] - second[0]), second[1] + share * (second[3] - second[1]), 0.0, 0.0


@leaf
def _chord(ring: Curve, nx: float, ny: float, distance: float) -> tuple[int, float, float, float, float]:
    """Where a circle meets the line at `distance` from its centre along the unit normal n."""
    if not abs(distance) <= ring[4] + GRAZE:
        return 0, 0.0, 0.0, 0.0, 0.0
    half = math.sqrt(max(0.0, (ring[4] - distance) * (ring[4] + distance)))
    x, y = ring[0] + nx * distance, ring[1] + ny * distance
    return 2, x - ny * half, y + nx * half, x + ny * half, y - nx * half


@leaf
def _carriers_meet(first: Curve, second: Curve) -> tuple[int, float, float, float, float]:
    if not first[4] and not second[4]:
        return _lines_meet(first, second)
    if first[4] and second[4]:
        dx, dy = second[0] - first[0], second[1] - first[1]
        gap = length(dx, dy)
        return _chord(first, dx / gap, dy / gap, (gap * gap + first[4] ** 2 - second[4] ** 2) / (2 * gap))
    ring, line = (first, second) if first[4] else (second, first)
    size = curve_length(line)
    nx, ny = (line[1] - line[3]) / size, (line[2] - line[0]) / size
    return _chord(ring, nx, ny, (line[0] - ring[0]) * nx + (line[1] - ring[1]) * ny)


@leaf
def add_crossings(curve: Curve, other: Curve, parameters: Floats, count: int) -> int:
    """Append the parameters, at most two, at which `curve` meets `other`; return the new count."""
    points, ax, ay, bx, by = _carriers_meet(curve, other)
    for point in range(points):
        x, y = (bx, by) if point else (ax, ay)
        along = _parameter(curve, x, y)
        if along >= 0 and (other[3] - other[2] == math.tau or _parameter(other, x, y) >= 0):
            parameters[count] = along
            count += 1
    return count
