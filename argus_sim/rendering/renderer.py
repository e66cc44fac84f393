"""The scene as PyBullet's renderer sees it, on a client of its own, apart from the physics."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from argus_core.coverage.rule3d import obstacle_panels
from argus_core.model.arrays import Floats, Image
from argus_core.model.optics import Lens
from argus_core.model.scene import Scene
from argus_sim.bullet import Bullet, pybullet
from argus_sim.rendering.looks import WALL, Part
from argus_sim.site.scenery import PARKING

NEAR, FAR = 0.05, 2000.0
FLOOR, SKY = (128, 132, 128), (205, 195, 185)


class Rectangle(NamedTuple):
    """In pixels."""

    left: int
    top: int
    right: int
    bottom: int


class View(NamedTuple):
    """A pinhole camera. The rows of `axes` are its right, down and forward, in the world."""

    lens: Lens
    position: Floats
    axes: Floats


class Picture(NamedTuple):
    image: Image
    depth: Floats  # [m] along the axis; infinite on the ground and the sky, which are painted, not rendered
    labels: NDArray[np.int32]  # the number that each thing was added with; 0 for the ground and the sky


class Renderer:
    def __init__(self, scene: Scene, origin: Sequence[float], tallest: float) -> None:
        self._bullet = Bullet()
        self._origin = np.array([*origin, 0.0])
        self._textures: dict[int, int] = {}
        self._labels = [0]  # by body, after the entry for none
        panels = obstacle_panels(scene, tallest)[0] - self._origin
        if len(panels):
            self.place(
                self.add([Part(np.concatenate([panels, panels[:, ::-1]]), WALL)], label=1), self._origin, (0, 0, 0)
            )

    def add(self, parts: Sequence[Part], label: int) -> list[int]:
        """The bodies of a new thing, which stays out of sight until it is placed."""
        bodies = [
            self._add_part(Part(part.panels[n : n + 5000], part.paint))
            for part in parts
            for n in range(0, len(part.panels), 5000)
        ]
        self._labels += [label] * len(bodies)
        return bodies

    def place(self, bodies: Sequence[int], position: Floats | None, attitude: Sequence[float] = (0, 0, 0)) -> None:
        """`attitude` is roll, pitch and yaw. Without a position, the thing is hidden."""
        where = PARKING if position is None else (position - self._origin).tolist()
        for body in bodies:
            self._bullet.resetBasePositionAndOrientation(body, where, pybullet.getQuaternionFromEuler(attitude))

    def render(self, view: View, window: Rectangle | None = None, with_depth: bool = False) -> Picture:
        """The renderer pays for each pixel that it covers, so the ground is painted, and a window can be asked for."""
        lens = view.lens
        left, top, right, bottom = window or (0, 0, lens.width, lens.height)
        wide, tall, cx, cy = right - left, bottom - top, lens.cx - left, lens.cy - top
        camera_from_world, projection = np.eye(4), np.zeros((4, 4))
        camera_from_world[:3, :3] = view.axes * [[1], [-1], [-1]]
        camera_from_world[:3, 3] = -camera_from_world[:3, :3] @ (view.position - self._origin)
        # The renderer samples at pixel corners, half a pixel from where a pinhole would.
        projection[0, [0, 2]] = 2 * lens.fx / wide, 1 - 2 * cx / wide
        projection[1, [1, 2]] = 2 * lens.fy / tall, 2 * (cy + 1) / tall - 1
        projection[2, 2:], projection[3, 2] = np.array([FAR + NEAR, 2 * FAR * NEAR]) / (NEAR - FAR), -1
        _, _, colours, depths, bodies = self._bullet.getCameraImage(
            wide,
            tall,
            camera_from_world.T.ravel().tolist(),
            projection.T.ravel().tolist(),
            lightDirection=(0.3, 0.2, 1),
            lightAmbientCoeff=0.8,
            lightDiffuseCoeff=0.2,
            lightSpecularCoeff=0,
            renderer=pybullet.ER_TINY_RENDERER,
        )
        bodies = np.asarray(bodies, np.int32).reshape(tall, wide)
        image = _backdrop(view, cx, cy, wide, tall)
        things = cv2.cvtColor(np.asarray(colours, np.uint8).reshape(tall, wide, 4), cv2.COLOR_RGBA2BGR)
        cv2.copyTo(things, (bodies >= 0).view(np.uint8), image)
        if not with_depth:
            return Picture(image, np.zeros((0, 0)), np.zeros((0, 0), np.int32))
        depth = FAR * NEAR / (FAR - (FAR - NEAR) * np.asarray(depths, float).reshape(tall, wide))
        return Picture(image, np.where(bodies >= 0, depth, np.inf), np.array(self._labels, np.int32)[bodies + 1])

    def label_of(self, body: int) -> int:
        return self._labels[body + 1]

    def close(self) -> None:
        self._bullet.close()

    def _add_part(self, part: Part) -> int:
        panels, count = part.panels, len(part.panels)
        normals = np.cross(*np.swapaxes(panels[:, 2:] - panels[:, :2], 0, 1))  # of the diagonals
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12)
        shape = self._bullet.createVisualShape(
            pybullet.GEOM_MESH,
            vertices=panels.reshape(-1, 3).tolist(),
            indices=(4 * np.arange(count)[:, None] + (0, 1, 2, 0, 2, 3)).ravel().tolist(),
            uvs=[(0, 0), (1, 0), (1, 1), (0, 1)] * count,
            normals=np.repeat(normals, 4, axis=0).tolist(),
        )
        body: int = self._bullet.createMultiBody(0, -1, shape, PARKING)
        if isinstance(part.paint, tuple):
            self._bullet.changeVisualShape(body, -1, rgbaColor=[*(level / 255 for level in part.paint[::-1]), 1])
        else:
            self._bullet.changeVisualShape(body, -1, rgbaColor=(1, 1, 1, 1), textureUniqueId=self._texture(part.paint))
        return body

    def _texture(self, picture: Image) -> int:
        if (key := hash(picture.tobytes())) not in self._textures:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"{key}.png")  # PyBullet reads only files, and remembers them by name
                cv2.imwrite(str(path), picture if picture.ndim == 3 else cv2.cvtColor(picture, cv2.COLOR_GRAY2BGR))
                self._textures[key] = self._bullet.loadTexture(str(path))
        return self._textures[key]


def _backdrop(view: View, cx: float, cy: float, wide: int, tall: int) -> Image:
    rise_x, rise_y, rise = (view.axes[:, 2] / (view.lens.fx, view.lens.fy, 1)).tolist()
    is_sky = np.greater.outer(rise_y * (np.arange(tall) - cy) + rise, -rise_x * (np.arange(wide) - cx)).view(np.uint8)
    return np.asarray(
        cv2.merge([is_sky * np.uint8(sky - floor) + np.uint8(floor) for floor, sky in zip(FLOOR, SKY, strict=True)]),
        np.uint8,
    )
