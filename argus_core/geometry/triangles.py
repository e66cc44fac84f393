"""Batches of triangles in space: (n, 3, 3), or panels that repeat their last corner."""

import numpy as np

from argus_core.model.arrays import Floats


def triangle_areas(triangles: Floats) -> Floats:
    doubled = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    return np.asarray(np.linalg.norm(doubled, axis=1) / 2)
