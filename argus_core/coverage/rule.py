"""The coverage rule (paper §3.1.4): whether one camera sees one target whole and from the front.

A *face* is the part of a target that must be in view, with its limits: a row of `FACE_COLUMNS`.
*Occluders* are segments. Row i of them is the body of face i, and the walls follow the bodies.
"""

import math

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import distance_to_segment, ends_about, ends_of, length, wrap
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import SEGMENT, TRAIT

FACE_COLUMNS = 9  # the segment's ax, ay, bx, by, and then:
MIN_RANGE, MAX_RANGE, VIEW_COS, VIEW_SIN, WIDTH = 4, 5, 6, 7, 8

COVERED, TOO_FAR, TOO_CLOSE, BEHIND, OBLIQUE, OUT_OF_FRAME, HIDDEN, CUT_OFF = range(8)
VERDICTS = (
    *("covered", "too far", "too close", "seen from behind", "seen too obliquely", "outside the frame", "hidden"),
    "above or below the frame",
)

TOLERANCE = 1e-6  # [m, rad] what a plan may be off by and still hold
SOLVER_TOLERANCE = 1e-7  # tighter, so that rounding never turns the solver's yes into a check's no

HalfPlane = tuple[float, float, float]
Triangle = tuple[HalfPlane, HalfPlane, HalfPlane]


@leaf
def write_face(faces: Floats, row: int, bodies: Floats, feature_width: float, limits: Floats) -> None:
    """Fill a face from its body. `limits` begins as a row of `TRAIT` does."""
    ax, ay, bx, by = ends_of(bodies, row)
    dx, dy = bx - ax, by - ay
    width = length(dx, dy)
    trim = max(0.0, (1 - feature_width / width) / 2)
    faces[row, SEGMENT.ax], faces[row, SEGMENT.ay] = ax + trim * dx, ay + trim * dy
    faces[row, SEGMENT.bx], faces[row, SEGMENT.by] = bx - trim * dx, by - trim * dy
    faces[row, MIN_RANGE], faces[row, MAX_RANGE] = limits[TRAIT.min_range], limits[TRAIT.max_range]
    faces[row, VIEW_COS], faces[row, VIEW_SIN] = math.cos(limits[TRAIT.view_angle]), math.sin(limits[TRAIT.view_angle])
    faces[row, WIDTH] = min(width, feature_width)


@leaf
def write_body(bodies: Floats, row: int, x: float, y: float, facing: float, width: float) -> None:
    dx, dy = width / 2 * math.sin(facing), -width / 2 * math.cos(facing)
    bodies[row, 0], bodies[row, 1], bodies[row, 2], bodies[row, 3] = x - dx, y - dy, x + dx, y + dy


@leaf
def in_face_frame(faces: Floats, face: int, x: float, y: float) -> tuple[float, float]:
    """How far a point is in front of a face, and how far along it from its midpoint."""
    ax, ay, bx, by = ends_of(faces, face)
    dx, dy = bx - ax, by - ay
    px, py = x - ax, y - ay
    width = faces[face, WIDTH]
    return (dx * py - dy * px) / width, (dx * px + dy * py) / width - width / 2


@leaf
def from_face_frame(faces: Floats, face: int, front: float, along: float) -> tuple[float, float]:
    width = faces[face, WIDTH]
    ax, ay, bx, by = ends_of(faces, face)
    ux, uy = (bx - ax) / width, (by - ay) / width
    along += width / 2
    return ax + along * ux - front * uy, ay + along * uy + front * ux


@leaf
def judge_position(faces: Floats, face: int, x: float, y: float, tolerance: float) -> int:
    """The verdict on range and view angle, which need neither a heading nor the rest of the scene."""
    front, along = in_face_frame(faces, face, x, y)
    along = abs(along)
    if front * front + (along + faces[face, WIDTH] / 2) ** 2 > (faces[face, MAX_RANGE] + tolerance) ** 2:
        return TOO_FAR
    if faces[face, MIN_RANGE] > 0 and distance_to_segment(faces, face, x, y) < faces[face, MIN_RANGE] - tolerance:
        return TOO_CLOSE
    # "Strictly in front" has no tolerance to spend, so a tighter one must keep its distance.
    if front <= TOLERANCE - tolerance:
        return BEHIND
    beyond_cone = along * faces[face, VIEW_COS] - front * faces[face, VIEW_SIN]
    return OBLIQUE if beyond_cone > 0 and beyond_cone > tolerance * length(front, along) else COVERED


@leaf
def bearing_span(faces: Floats, face: int, x: float, y: float) -> tuple[float, float]:
    """From in front of a face: the bearing of its start, and the anticlockwise angle to its end."""
    ax, ay, bx, by = ends_about(faces, face, x, y)
    return math.atan2(ay, ax), math.atan2(abs(ax * by - ay * bx), ax * bx + ay * by)


@leaf
def in_frame(faces: Floats, face: int, x: float, y: float, yaw: float, aov: float, tolerance: float) -> bool:
    if aov >= math.tau:
        return True
    start, span = bearing_span(faces, face, x, y)
    return abs(wrap(start + span / 2 - yaw)) + span / 2 <= aov / 2 + tolerance


@leaf
def _left_of(ax: float, ay: float, bx: float, by: float, inset: float) -> HalfPlane:
    """A half-plane about the origin, unnormalised: points inside give a x + b y + c > 0."""
    return ay - by, bx - ax, ax * by - ay * bx - inset * length(bx - ax, by - ay)


@leaf
def view_triangle(faces: Floats, face: int, x: float, y: float, tolerance: float) -> Triangle:
    """The triangle from a camera to a face, about the camera, shrunk so that touching is not entering."""
    ax, ay, bx, by = ends_about(faces, face, x, y)
    # A nearly edge-on view makes a sliver, which a fixed tolerance would swallow whole.
    inset = tolerance * min(1.0, 100 * (ax * by - ay * bx) / faces[face, WIDTH])
    return _left_of(ax, ay, bx, by, inset), _left_of(bx, by, 0.0, 0.0, inset), _left_of(0.0, 0.0, ax, ay, inset)


@leaf
def enters(triangle: Triangle, occluders: Floats, row: int, x: float, y: float) -> bool:
    """Whether a segment enters the view triangle of a camera at x, y."""
    px, py, qx, qy = ends_about(occluders, row, x, y)
    low, high = 0.0, 1.0
    for a, b, c in triangle:
        first, second = a * px + b * py + c, a * qx + b * qy + c
        if first <= 0 and second <= 0:
            return False
        if first < 0:
            low = max(low, first / (first - second))
        elif second < 0:
            high = min(high, first / (first - second))
    return low < high


@leaf
def first_blocker(faces: Floats, face: int, occluders: Floats, own: int, x: float, y: float, tolerance: float) -> int:
    """The first occluder but row `own` that hides any of the face; -1 if there is none."""
    triangle = view_triangle(faces, face, x, y, tolerance)
    for row in range(len(occluders)):
        if row != own and enters(triangle, occluders, row, x, y):
            return row
    return -1


@leaf
def judge(faces: Floats, face: int, occluders: Floats, x: float, y: float, yaw: float, aov: float) -> int:
    """The whole rule: `COVERED`, or the first condition that fails."""
    verdict = judge_position(faces, face, x, y, TOLERANCE)
    if verdict != COVERED:
        return verdict
    if not in_frame(faces, face, x, y, yaw, aov, TOLERANCE):
        return OUT_OF_FRAME
    return COVERED if first_blocker(faces, face, occluders, face, x, y, TOLERANCE) < 0 else HIDDEN


@kernel
def judge_all(faces: Floats, occluders: Floats, cameras: Floats, aov: float) -> Ints:
    """Verdicts, (cameras, faces), for cameras given as rows of x, y, yaw."""
    verdicts = np.empty((len(cameras), len(faces)), np.int64)
    for camera in range(len(cameras)):
        x, y, yaw = cameras[camera, 0], cameras[camera, 1], cameras[camera, 2]
        for face in range(len(faces)):
            verdicts[camera, face] = judge(faces, face, occluders, x, y, yaw, aov)
    return verdicts
