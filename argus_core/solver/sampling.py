"""Heuristic candidate points (paper §6.1.2, §8): on basic fields, on a grid, on field boundaries."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from argus_core.coverage.boundary import OWNER, SIDE, in_field, surroundings
from argus_core.coverage.layout import Layout
from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, VIEW_COS, VIEW_SIN, WIDTH, from_face_frame
from argus_core.geometry.compiled import in_parallel, kernel
from argus_core.geometry.curves import curve_length, point_on, read_curve
from argus_core.geometry.growing import with_room
from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError

Result = TypeVar("Result")
FACES_PER_TASK = 36
MAX_POINTS = 20_000_000
INSET = 1e-4  # [m] samples lie just inside a boundary, never on it


def spatial_order(points: Floats, cell: float) -> Ints:
    """An order in which consecutive points are neighbours: along strips, turning at each end."""
    strip = np.floor(points[:, 1] / cell)
    return np.lexsort((np.where(strip % 2, -points[:, 0], points[:, 0]), strip))


def along_basic_fields(
    layout: Layout, angle_step: float, radial_step: float | None, margin: float, use: Callable[[Floats], Result]
) -> list[Result]:
    """What `use` makes of points on each basic field's near and far arcs, and every `radial_step` between.

    It is given a batch at a time, on every core.
    """
    step = radial_step or math.inf
    refuse_beyond_limit(
        len(layout.faces) * (math.pi / angle_step + 2) * (layout.reach / step + 2),
        "raise angle_step_deg or radial_step",
    )
    batches = np.array_split(spatial_order(layout.faces, layout.reach), len(layout.faces) // FACES_PER_TASK + 1)
    return in_parallel(lambda faces: use(_sample_bcpf(layout, faces, angle_step, step, margin)), batches)


def grid_points(layout: Layout, step: float) -> Floats:
    """The grid that passes through the scene's origin, as far as any target can be seen from."""
    ends = layout.faces[:, :4].reshape(-1, 2) + layout.origin
    low = np.floor((ends.min(axis=0) - layout.reach) / step)
    high = (ends.max(axis=0) + layout.reach) / step
    refuse_beyond_limit(float(np.prod(high - low + 1)), "raise grid_step")
    xs, ys = np.meshgrid(np.arange(low[0], high[0] + 1), np.arange(low[1], high[1] + 1))
    points: Floats = np.column_stack([xs.ravel(), ys.ravel()]) * step - layout.origin
    return points[spatial_order(points, 4 * step)]


def blip_points(layout: Layout, angle_step: float) -> Floats:
    """Rings round each target's midpoint, short of the range limit so that its ends are in range too."""
    refuse_beyond_limit(len(layout.faces) * 3 * math.tau / angle_step, "raise angle_step_deg")
    faces = layout.faces
    angles = np.arange(0, math.tau, angle_step)
    radii = faces[:, [MIN_RANGE]] + (faces[:, [MAX_RANGE]] - faces[:, [MIN_RANGE]]) * (0.6, 0.85, 0.3)
    offsets = radii[:, :, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    points: Floats = (faces[:, None, None, :2] + faces[:, None, None, 2:4]) / 2 + offsets
    return points.reshape(-1, 2)


def refuse_beyond_limit(points: float, remedy: str) -> None:
    if points > MAX_POINTS:
        raise InputError(
            f"that would take {points:.2g} candidate points, over the limit of {MAX_POINTS:,}: "
            f"{remedy}, or use method auto"
        )


@kernel
def boundary_points(pieces: Floats, per_target: float, margin: float) -> Floats:
    """About `per_target` points spread along each field's boundary, at least one on every piece."""
    sizes = np.array([curve_length(read_curve(pieces, row)) for row in range(len(pieces))])
    owners = pieces[:, OWNER].astype(np.int64)
    perimeters = np.bincount(owners, sizes)
    counts = np.ceil(sizes / perimeters[owners] * per_target).astype(np.int64)
    points, used = np.empty((counts.sum(), 2)), 0
    for row in range(len(pieces)):
        curve = read_curve(pieces, row)
        inward = pieces[row, SIDE] * (margin + INSET)
        for sample in range(counts[row]):
            points[used, 0], points[used, 1] = point_on(curve, (sample + 0.5) / counts[row], inward)
            used += 1
    return points


@kernel
def _sample_bcpf(layout: Layout, chosen: Ints, angle_step: float, radial_step: float, margin: float) -> Floats:
    faces, points, count = layout.faces, np.empty((1024, 2)), 0
    for face in chosen:
        nearby, blockers = surroundings(layout, face)
        half = faces[face, WIDTH] / 2
        limit = math.atan2(faces[face, VIEW_SIN], faces[face, VIEW_COS]) - 1e-4
        aov_centre = half / math.tan(min(layout.aov, math.pi - 1e-3))
        rays = int(2 * limit / angle_step) + 2
        rings = int(faces[face, MAX_RANGE] / radial_step) + 2
        points = with_room(points, count + rays * rings)
        for ring in range(rings):
            for ray in range(rays):
                offset = limit * (2 * ray / (rays - 1) - 1)
                cos, sin = math.cos(offset), math.sin(offset)
                aside, centre = abs(sin) * half, aov_centre * cos
                far = math.sqrt(aside**2 + faces[face, MAX_RANGE] ** 2 - half**2) - aside - margin - INSET
                near = max(centre + math.sqrt(centre**2 + half**2), faces[face, MIN_RANGE] + aside) + margin + INSET
                radius = far if ring == 0 else near if ring == rings - 1 else far - ring * radial_step
                x, y = from_face_frame(faces, face, radius * cos, radius * sin)
                if radius >= min(near, far) and in_field(layout, face, nearby, blockers, x, y):
                    points[count, 0], points[count, 1] = x, y
                    count += 1
    return points[:count]
