"""The share of the inspected surface that a run's cameras have covered, with their real attitudes."""

from typing import NamedTuple

import numpy as np

from argus_core.coverage.rule import COVERED, TOLERANCE
from argus_core.coverage.rule3d import frustum_tangents, in_frustum, new_pyramid
from argus_core.coverage.volume import Volume, judge_eye, lay_out_3d, patches_seen_by
from argus_core.geometry.compiled import kernel
from argus_core.geometry.mounts import camera_axes
from argus_core.geometry.triangles import triangle_areas
from argus_core.model.arrays import Bools, Floats
from argus_core.model.camera import zoomed_aovs
from argus_core.model.columns import DRONE
from argus_core.model.scene import Scene
from argus_core.model.viewpoints import Viewpoints, alike


class Inspected(NamedTuple):
    patches: Floats  # (n, 3, 3) in the scene's frame
    is_seen: Bools  # so far


class SurfaceScore:
    def __init__(self, scene: Scene) -> None:
        laid = lay_out_3d(scene.model_copy(update={"targets": ()}))
        cameras = scene.all_cameras
        volumes = {
            each: laid.volume if each == scene.camera else patches_seen_by(laid.volume, each) for each in set(cameras)
        }
        self._volumes, self._origin = [volumes[camera] for camera in cameras], laid.flat.origin
        self._sizes = triangle_areas(laid.volume.faces)
        self._seen = np.zeros(len(laid.ids), bool)
        self._patches = laid.volume.faces[:, :3] + np.append(self._origin, 0.0)

    def add(self, views: Viewpoints) -> None:
        """A zoom narrows the frame, and is not credited with a longer range."""
        for volume, zoom, rows in alike(self._volumes, views.zooms):
            narrowed = volume._replace(aovs=zoomed_aovs(volume.aovs, zoom))
            _mark_seen(narrowed, views.poses[rows], views.attitudes[rows], self._origin, self._seen)

    @property
    def inspected(self) -> Inspected:
        return Inspected(self._patches, self._seen.copy())

    @property
    def share(self) -> float:
        return float(self._sizes[self._seen].sum() / self._sizes.sum())


@kernel
def _mark_seen(volume: Volume, drones: Floats, attitudes: Floats, origin: tuple[float, float], seen: Bools) -> None:
    pyramid = new_pyramid()
    tangents = frustum_tangents(volume.aovs[0], volume.aovs[1], TOLERANCE)
    for number in np.flatnonzero(drones[:, DRONE.flying]):
        drone = drones[number]
        eye = drone[DRONE.x] - origin[0], drone[DRONE.y] - origin[1], drone[DRONE.z]
        axes = camera_axes(attitudes[number])
        for face in range(len(seen)):
            if not seen[face] and in_frustum(volume.faces, face, eye, axes, tangents):
                seen[face] = judge_eye(volume, face, eye, TOLERANCE, pyramid) == COVERED
