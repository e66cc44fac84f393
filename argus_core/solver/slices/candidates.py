"""Candidate eyes: at each altitude, those of a 2D problem."""

import math

import numpy as np

from argus_core.coverage.boundary import field_boundaries
from argus_core.coverage.layout import Layout
from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, VIEW_COS, VIEW_SIN
from argus_core.coverage.volume import Scene3d
from argus_core.geometry.index import index_segments
from argus_core.model.arrays import Floats
from argus_core.model.scene import Scene
from argus_core.solver import sampling

POINTS_PER_TARGET = 120
LATTICE_STEPS = 8  # within the range, round patches


def slice_layout(scene: Scene, laid: Scene3d, altitude: float) -> Layout:
    """The upright targets as a 2D problem at one altitude: limits corrected for the height, and the
    occluders whose shadow prisms fill that plane. Lower ones hide only from afar; the sweep judges those."""
    flat, count = laid.flat, len(laid.flat.faces)
    bottoms = laid.volume.faces[:count, 0, 2]
    tops = laid.volume.faces[:count, 2, 2]
    faces = flat.faces.copy()
    furthest = np.maximum(abs(altitude - bottoms), abs(altitude - tops))
    nearest = np.clip(altitude, bottoms, tops) - altitude
    faces[:, MAX_RANGE] = np.sqrt(np.maximum(faces[:, MAX_RANGE] ** 2 - furthest**2, 1e-6))
    faces[:, MIN_RANGE] = np.sqrt(np.maximum(faces[:, MIN_RANGE] ** 2 - nearest**2, 0))
    slant = np.hypot(1, (altitude - (bottoms + tops) / 2) / faces[:, MAX_RANGE])
    faces[:, VIEW_COS] = np.minimum(faces[:, VIEW_COS] * slant * 1.01, 0.999)
    faces[:, VIEW_SIN] = np.sqrt(1 - faces[:, VIEW_COS] ** 2)
    heights = np.concatenate([tops, [obstacle.top for obstacle in scene.obstacles for _ in obstacle.walls]])
    # A low target must keep its row, which is its face's too, so it shrinks to a point.
    occluders = np.where(
        (heights >= altitude)[:, None], flat.occluders, np.tile(flat.occluders[:, :2], 2) + np.array([1e-9, 0, 0, 0])
    )
    kept = np.flatnonzero((np.arange(len(heights)) < count) | (heights >= altitude))
    kept_occluders = np.ascontiguousarray(occluders[kept])
    return flat._replace(
        faces=faces,
        occluders=kept_occluders,
        clearances=np.zeros(len(kept)),
        buried=np.zeros(count, bool),
        grid=index_segments(kept_occluders, flat.reach),
    )


def slice_points(scene: Scene, laid: Scene3d, altitude: float) -> Floats:
    options = scene.solver
    points = [_lattice_round_patches(scene, laid, altitude)]
    if len(laid.flat.faces):
        layout = slice_layout(scene, laid, altitude)
        margin = float(options.margin_m)
        if options.method == "grid":
            points.append(sampling.grid_points(layout, options.grid_step))
        else:
            steps = math.radians(options.angle_step_deg), options.radial_step or layout.reach / 5
            points += sampling.along_basic_fields(layout, *steps, margin, lambda batch: batch)
        if options.method == "auto":
            pieces = field_boundaries(layout, np.arange(len(layout.faces)))
            points.append(
                sampling.boundary_points(pieces, POINTS_PER_TARGET * math.sqrt(options.effort), margin + 0.01)
            )
    return np.pad(np.concatenate(points), ((0, 0), (0, 1)), constant_values=altitude)


def _lattice_round_patches(scene: Scene, laid: Scene3d, altitude: float) -> Floats:
    """Thousands of patches share their surroundings, so one lattice serves them all."""
    reach = laid.volume.reach
    centres = laid.volume.faces[len(laid.flat.faces) :, 0]
    step = (
        scene.solver.grid_step if scene.solver.method == "grid" else reach / LATTICE_STEPS / scene.solver.effort**0.25
    )
    across = math.ceil(reach / step)
    blocks = np.unique(np.floor(centres[abs(centres[:, 2] - altitude) < reach, :2] / (across * step)), axis=0)
    blocks = np.unique((blocks[:, None] + np.mgrid[-1:2, -1:2].reshape(2, -1).T).reshape(-1, 2), axis=0)
    sampling.refuse_beyond_limit(len(blocks) * across**2 * len(scene.altitudes), "raise grid_step")
    return np.asarray(((blocks[:, None] * across + np.mgrid[:across, :across].reshape(2, -1).T) * step).reshape(-1, 2))
