"""Pictures of the scene. PyBullet renders its things, apart from the physics, and kernels paint the rest."""

import tempfile
from collections.abc import Callable, Sequence
from itertools import product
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
from argus_sim.rendering.capsules import CAPSULE, NEAR, Layers, Pinhole, cast_shadows, draw_capsules
from argus_sim.rendering.light import Light
from argus_sim.rendering.looks import WALL, Part
from argus_sim.rendering.surfaces import Texture, ground_texture, paint_surfaces
from argus_sim.site.scenery import PARKING

FAR = 2000.0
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


class Renderer:
    def __init__(self, scene: Scene, origin: Sequence[float], tallest: float, is_textured: bool = False) -> None:
        self._bullet = Bullet()
        self._origin = np.array([*origin, 0.0])
        self._textures: dict[int, int] = {}
        self._labels = [0]  # by body, after the entry for none
        self._corners: dict[int, Floats] = {}  # by body, of a box round it
        self._bounds: dict[int, Floats] = {}  # the same in the world, for those that are placed
        self._ground = ground_texture(scene.seed) if is_textured else None
        self.light = Light()
        # It gives those that are drawn with the textures, and the label of each.
        self.capsules: Callable[[], tuple[Floats, Floats]] = lambda: (np.zeros((0, len(CAPSULE))), np.zeros(0))
        panels = obstacle_panels(scene, tallest)[0] - self._origin
        walls = self.add([Part(np.concatenate([panels, panels[:, ::-1]]), WALL)], label=1)
        self.place(walls, self._origin)
        self._wall_bodies = len(walls)  # they come first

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
        turn = pybullet.getQuaternionFromEuler(attitude)
        world_from_own = np.reshape(pybullet.getMatrixFromQuaternion(turn), (3, 3))
        for body in bodies:
            self._bullet.resetBasePositionAndOrientation(body, where, turn)
            if position is None:
                self._bounds.pop(body, None)
            else:
                self._bounds[body] = self._corners[body] @ world_from_own.T + position

    def render(self, view: View, window: Rectangle | None = None, with_depth: bool = False) -> Layers:
        """PyBullet pays for each pixel that it covers, so the ground is painted, and a window can be asked for."""
        window = window or Rectangle(0, 0, view.lens.width, view.lens.height)
        if self._ground is None:
            layers = self._on_plain_ground(view, window, with_depth)
        else:
            layers = self._on_textured_ground(view, window, self._ground)
        if self.light.gains != Light().gains:
            cv2.transform(layers.image, np.diag(self.light.gains), layers.image)
        return layers if with_depth else _without_depth(layers.image)

    def close(self) -> None:
        self._bullet.close()

    def _on_plain_ground(self, view: View, window: Rectangle, with_depth: bool) -> Layers:
        image, z_buffer, bodies = self._things(view, window)
        cv2.copyTo(_backdrop(view, window), (bodies < 0).view(np.uint8), image)
        if not with_depth:
            return _without_depth(image)
        return Layers(image, _depth_of(z_buffer, bodies), np.array(self._labels, np.int32)[bodies + 1])

    def _on_textured_ground(self, view: View, window: Rectangle, ground: Texture) -> Layers:
        shape = window.bottom - window.top, window.right - window.left
        layers = Layers(np.empty((*shape, 3), np.uint8), np.full(shape, np.inf), np.zeros(shape, np.int32))
        is_wall = np.zeros(shape, bool)
        if part := _part_holding(np.reshape(list(self._bounds.values()), (-1, 8, 3)), view, window):
            pixels = np.s_[
                part.top - window.top : part.bottom - window.top, part.left - window.left : part.right - window.left
            ]
            layers.image[pixels], z_buffer, bodies = self._things(view, part)
            layers.depth[pixels] = _depth_of(z_buffer, bodies)
            layers.labels[pixels] = np.array(self._labels, np.int32).take(bodies + 1)
            is_wall[pixels] = (bodies >= 0) & (bodies < self._wall_bodies)
        camera, (capsules, labels) = _pinhole(view, window), self.capsules()
        paint_surfaces(layers, camera, ground, is_wall)
        cast_shadows(layers, camera, capsules, self.light.toward_sun)
        draw_capsules(layers, camera, capsules, labels, self.light.toward_sun)
        return layers

    def _things(self, view: View, window: Rectangle) -> tuple[Image, Floats, NDArray[np.int32]]:
        """PyBullet's picture, its z-buffer, and the body at each pixel or -1."""
        lens, (left, top, right, bottom) = view.lens, window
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
            lightDirection=self.light.toward_sun,
            lightAmbientCoeff=0.8,
            lightDiffuseCoeff=0.2,
            lightSpecularCoeff=0,
            renderer=pybullet.ER_TINY_RENDERER,
        )
        image = cv2.cvtColor(np.asarray(colours, np.uint8).reshape(tall, wide, 4), cv2.COLOR_RGBA2BGR)
        return np.asarray(image), np.reshape(depths, (tall, wide)), np.asarray(bodies, np.int32).reshape(tall, wide)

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
        self._corners[body] = np.array(
            list(product(*zip(panels.min(axis=(0, 1)), panels.max(axis=(0, 1)), strict=True)))
        )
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


def _without_depth(image: Image) -> Layers:
    return Layers(image, np.zeros((0, 0)), np.zeros((0, 0), np.int32))


def _depth_of(z_buffer: Floats, bodies: NDArray[np.int32]) -> Floats:
    return np.where(bodies >= 0, FAR * NEAR / (FAR - (FAR - NEAR) * np.asarray(z_buffer, float)), np.inf)


def _part_holding(boxes: Floats, view: View, window: Rectangle) -> Rectangle | None:
    """The part of a window in which any of those boxes may show. Each is given by its eight corners."""
    lens, corners = view.lens, (boxes - view.position) @ view.axes.T
    ahead, least, most = corners[..., 2:], np.array(window[:2]), np.array(window[2:])
    scaled_pixels = corners[..., :2] * (lens.fx, lens.fy) + ahead * (lens.cx, lens.cy)  # times their depth
    beyond = np.concatenate([scaled_pixels < (least - 1) * ahead, scaled_pixels > most * ahead, ahead < NEAR], axis=2)
    may_show = ~np.any(beyond.all(axis=1), axis=1)
    if not may_show.any():
        return None
    if ahead[may_show].min() < NEAR:
        return window
    pixels = (scaled_pixels[may_show] / ahead[may_show]).reshape(-1, 2)
    return Rectangle(
        *np.clip([pixels.min(axis=0) - 2, pixels.max(axis=0) + 3], least, most).astype(int).ravel().tolist()
    )


def _pinhole(view: View, window: Rectangle) -> Pinhole:
    lens = view.lens
    eye, right, down, forward = map(tuple, np.vstack([view.position, view.axes]).astype(float).tolist())
    cx, cy = float(lens.cx - window.left), float(lens.cy - window.top)
    return Pinhole(eye, (right, down, forward), float(lens.fx), float(lens.fy), cx, cy)


def _backdrop(view: View, window: Rectangle) -> Image:
    rise_x, rise_y, rise = (view.axes[:, 2] / (view.lens.fx, view.lens.fy, 1)).tolist()
    rows, columns = np.arange(window.top, window.bottom), np.arange(window.left, window.right)
    is_sky = np.greater.outer(rise_y * (rows - view.lens.cy) + rise, -rise_x * (columns - view.lens.cx)).view(np.uint8)
    return np.asarray(
        cv2.merge([is_sky * np.uint8(sky - floor) + np.uint8(floor) for floor, sky in zip(FLOOR, SKY, strict=True)]),
        np.uint8,
    )
