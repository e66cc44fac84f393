"""What a mesh covers of the ground, between two heights."""

from collections.abc import Sequence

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
