"""The log's topics that are there for viewers: the site, poses, transforms, frusta and calibrations."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from argus_core.coverage.rule3d import obstacle_panels
from argus_core.model.camera import Camera
from argus_core.model.drone import Drone
from argus_core.model.optics import WIDEST_PINHOLE, Calibration, Lens
from argus_core.model.scene import Scene
from argus_core.record import foxglove
from argus_core.record.foxglove import WORLD, Point
from argus_core.record.schemas import Json

OVERHEAD = "overhead"
MOST_PANELS = 20_000  # of the site; beyond it, every so many stand for the rest
HEADROOM = 1.0  # [m] over all else, up to which an endlessly tall wall is drawn
_WALLS, _EDGE, _DRONE, _FRUSTUM = (
    (0.6, 0.62, 0.66, 0.8),
    (0.9, 0.6, 0.0, 1.0),
    (0.0, 0.45, 0.7, 1.0),
    (0.34, 0.7, 0.91, 0.6),
)


class Optics(NamedTuple):
    lenses: Sequence[Lens]  # of the drones, and then of the cameras on the ground
    overhead: Calibration | None


class Posting(NamedTuple):
    topic: str
    message: Json
    schema: Json


class ViewerTopics:
    """A drone's body is the frame `d0/body`. Its camera is `d0`, which its pictures name."""

    def __init__(self, scene: Scene, optics: Optics | None) -> None:
        self._scene, self._names = scene, scene.fleet.names
        self._overhead = optics.overhead if optics else None
        self._lenses = dict(zip(scene.camera_names, optics.lenses, strict=True)) if optics else {}
        self._lenses |= {OVERHEAD: self._overhead.lens} if self._overhead else {}
        self._sizes: dict[str, tuple[int, int]] = {}
        self._targets: tuple[list[list[float]], list[Json]] = [], []  # the last rows, and their poses

    def at_start(self) -> Iterator[Posting]:
        scene = self._scene
        yield Posting("/site", foxglove.scene_update(_site(scene)), foxglove.SCENE)
        yield Posting("/bodies", foxglove.scene_update(map(_body, scene.drones)), foxglove.SCENE)
        yield Posting(
            "/frusta", foxglove.scene_update(map(_frustum, scene.camera_names, scene.all_cameras)), foxglove.SCENE
        )
        if self._overhead:
            yield Posting("/tf", {"transforms": [_fixed_camera(self._overhead)]}, foxglove.TRANSFORMS)
        for camera, lens in self._lenses.items():
            yield from self.for_picture(0.0, camera, lens.width, lens.height)

    def at_step(self, step: Json) -> Iterator[Posting]:
        time, poses, transforms = step["t"], foxglove.poses_of(step["drones"]), []
        for name, pose, attitude in zip(self._names, poses, step["cameras"], strict=True):
            transforms.append(foxglove.transform(time, f"{name}/body", pose["position"], pose["orientation"]))
            transforms.append(foxglove.transform(time, name, pose["position"], foxglove.optical_quaternion(*attitude)))
        for camera, (yaw, pitch, _) in zip(self._scene.cameras, step["pointings"], strict=False):
            place = foxglove.vector((camera.x, camera.y, camera.z))
            transforms.append(foxglove.transform(time, camera.id, place, foxglove.optical_quaternion(0.0, pitch, yaw)))
        if step["targets"] != self._targets[0]:
            upright = ((x, y, 0.0, 0.0, 0.0, facing) for x, y, facing, _ in step["targets"])
            self._targets = step["targets"], foxglove.poses_of(upright)
        yield Posting("/drones", foxglove.poses_in_frame(time, poses), foxglove.POSES)
        yield Posting("/targets", foxglove.poses_in_frame(time, self._targets[1]), foxglove.POSES)
        yield Posting("/tf", {"transforms": transforms}, foxglove.TRANSFORMS)

    def for_picture(self, time: float, camera: str, width: int, height: int) -> Iterator[Posting]:
        """Its calibration, unless the last was for that size."""
        if camera in self._lenses and self._sizes.get(camera) != (width, height):
            self._sizes[camera] = width, height
            message = foxglove.calibration(time, camera, self._lenses[camera], width, height)
            yield Posting(f"/calibration/{camera}", message, foxglove.CALIBRATION)


def _site(scene: Scene) -> Iterator[Json]:
    heights = *scene.heights, *scene.altitudes, *(obstacle.height or 0.0 for obstacle in scene.obstacles)
    panels, _ = obstacle_panels(scene, max(heights) + HEADROOM)
    panels = panels[:: len(panels) // MOST_PANELS + 1]
    is_quad = (panels[:, 2] != panels[:, 3]).any(axis=1)
    corners = np.concatenate([panels[:, :3], panels[is_quad][:, [0, 2, 3]]]).reshape(-1, 3).round(3)
    yield foxglove.entity("obstacles", WORLD, _WALLS, triangles=corners.tolist())
    yield foxglove.entity("area", WORLD, _EDGE, _outline([(x, y, 0.0) for x, y in scene.area or ()]))
    if scene.no_fly:
        edges = [point for zone in scene.no_fly for point in _outline([(x, y, 0.0) for x, y in zone.points])]
        yield foxglove.entity("no_fly", WORLD, _EDGE, edges)
    rings = [point for drone in scene.drones for point in _ring(*drone.pad, 2 * drone.radius)]
    yield foxglove.entity("pads", WORLD, _DRONE, rings)


def _body(drone: Drone) -> Json:
    nose = [(0.0, 0.0, 0.0), (1.5 * drone.radius, 0.0, 0.0)]
    return foxglove.entity(drone.name, f"{drone.name}/body", _DRONE, _ring(0, 0, drone.radius) + nose, label=drone.name)


def _frustum(name: str, camera: Camera) -> Json:
    """As deep as the camera's range, and zoomed out."""
    depth = camera.reach
    right, down = (depth * math.tan(min(angle, WIDEST_PINHOLE) / 2) for angle in (camera.aov, camera.vertical_aov))
    corners = [(-right, -down, depth), (right, -down, depth), (right, down, depth), (-right, down, depth)]
    edges = [point for corner in corners for point in ((0.0, 0.0, 0.0), corner)]
    return foxglove.entity(name, name, _FRUSTUM, edges + _outline(corners))


def _fixed_camera(calibration: Calibration) -> Json:
    angle = math.hypot(*calibration.rotation)
    axis = -np.array(calibration.rotation) / max(angle, 1e-12)  # its rotation is from the world to the camera
    orientation = foxglove.vector((math.sin(angle / 2) * axis).tolist()) | {"w": math.cos(angle / 2)}
    return foxglove.transform(0.0, OVERHEAD, foxglove.vector(calibration.position), orientation)


def _ring(x: float, y: float, radius: float) -> list[Point]:
    angles = np.linspace(0, math.tau, 12, endpoint=False).tolist()
    return _outline([(x + radius * math.cos(angle), y + radius * math.sin(angle), 0.0) for angle in angles])


def _outline(corners: Sequence[Point]) -> list[Point]:
    return [point for side in pairwise([*corners, *corners[:1]]) for point in side]
