"""What a mesh covers of the ground, between two heights."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from argus_core.model.arrays import Floats
from argus_core.model.obstacles import SKY, Obstacle
from argus_core.model.sources import Mesh

SILHOUETTE_ERROR = 0.08  # [m] by which the outlines are simplified
KERB = 0.5  # [m] what is lower counts as ground


def silhouette(triangles: Floats, bottom: float, top: float) -> list[shapely.Polygon]:
    heights = triangles[:, :, 2]
    within = triangles[(heights.min(axis=1) < top) & (heights.max(axis=1) > bottom)]
    if not len(within):
        return []
    # Each edge is cut down to the band, and a triangle's part is the hull of what is left of its edges.
    starts, steps = within, np.roll(within, -1, axis=1) - within
    ends = [
        starts + steps * np.clip((z - starts[:, :, 2:]) / np.where(steps[:, :, 2:] == 0, 1e-12, steps[:, :, 2:]), 0, 1)
        for z in (bottom, top)
    ]
    points = np.concatenate(ends, axis=1)
    inside = (points[:, :, 2] >= bottom - 1e-6) & (points[:, :, 2] <= top + 1e-6)
    hulls = shapely.convex_hull(shapely.multipoints(points[inside][:, :2], indices=np.nonzero(inside)[0]))
    merged = shapely.union_all(shapely.buffer(hulls, SILHOUETTE_ERROR / 2, quad_segs=1))
    return list(shapely.get_parts(merged.simplify(SILHOUETTE_ERROR)))


def footprints(meshes: Sequence[Mesh], with_ground: bool = False) -> list[Obstacle]:
    """The meshes from above: what stands up from the ground, or all of them."""
    shapes = [shape for mesh in meshes for shape in silhouette(mesh.triangles, -SKY if with_ground else KERB, SKY)]
    return [Obstacle(points=shape.exterior.coords[:-1], closed=True) for shape in shapes]


def slabs(triangles: Floats, count: int) -> list[tuple[float, float, list[list[float]]]]:
    """A mesh as a stack of outlines, each with its bottom and its top. Its ground is left out."""
    top = float(triangles[:, :, 2].max())
    levels = np.linspace(KERB, top, count + 1).round(2).tolist() if top > KERB else []
    return [
        (bottom * (bottom > KERB), above, np.round(shape.exterior.coords[:-1], 2).tolist())
        for bottom, above in pairwise(levels)
        for shape in silhouette(triangles, bottom, above)
    ]
