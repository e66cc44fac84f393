"""Splits a mesh's surface into patches small enough to frame (paper §9.1)."""

import math

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.camera import Camera
from argus_core.model.errors import InputError
from argus_core.model.scene import Scene

MAX_PATCHES = 200_000


def default_patch_size(camera: Camera) -> float:
    """Two fifths of the frame's shorter side, in the middle of the range."""
    return 0.4 * (camera.min_range + camera.reach) * math.tan(min(camera.aov, camera.vertical_aov) / 2)


def mesh_patches(scene: Scene) -> tuple[list[str], Floats]:
    """Ids and faces, in the 3D rule's form, for every mesh that is to be inspected."""
    ids, faces = [], [np.zeros((0, 4, 3))]
    for number, mesh in enumerate(scene.meshes):
        if mesh.inspect:
            triangles = _bisected(mesh.triangles, mesh.patch_size or default_patch_size(scene.camera))
            ids += [f"mesh{number}/{patch}" for patch in range(len(triangles))]
            faces.append(triangles[:, [0, 2, 1, 1]])
    return ids, np.concatenate(faces)


def _bisected(triangles: Floats, size: float) -> Floats:
    """Halving the longest edge keeps slivers from multiplying, as quartering would."""
    done = []
    while len(triangles):
        edges = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
        is_small = edges.max(axis=1) <= size
        done.append(triangles[is_small])
        if sum(map(len, done)) + 2 * (~is_small).sum() > MAX_PATCHES:
            raise InputError(
                f"the mesh makes more than the limit of {MAX_PATCHES:,} patches: check "
                "its units, raise patch_size, or simplify it"
            )
        order = (edges[~is_small].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(triangles[~is_small], order[:, :, None], axis=1).transpose(1, 0, 2)
        triangles = np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
    return np.concatenate([np.zeros((0, 3, 3)), *done])
