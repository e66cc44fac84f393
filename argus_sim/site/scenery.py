"""The ground, obstacles and targets as PyBullet bodies."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.coverage.rule3d import obstacle_panels
from argus_core.coverage.traits import TraitBook
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.scene import Scene
from argus_core.record.truth import A_TARGET, THE_GROUND
from argus_sim.bullet import Bullet, pybullet

FIXED, PEOPLE, DRONES = 1, 2, 4  # collision groups
TARGET_DEPTH = 0.25  # [m] a target's body lies behind its face
MESH_CHUNK = 10_000  # panels; PyBullet limits the size of one shape
PARKING = (0.0, 0.0, -100.0)


class Scenery:
    """Positions are relative to `origin`, since the renderer works in single precision."""

    def __init__(self, bullet: Bullet, scene: Scene, ceiling: float, origin: tuple[float, float]) -> None:
        self._bullet = bullet
        self._origin = origin
        self._traits = TraitBook(scene)
        self._spare: dict[tuple[float, float], list[int]] = {}
        self._placed: dict[str, tuple[int, list[float]]] = {}
        self.ground = self._add(bullet.createCollisionShape(pybullet.GEOM_PLANE), (0, 0, 0), FIXED)
        self.names = {self.ground: THE_GROUND}
        # One body for each obstacle, not for each wall: a step's cost grows with the number of bodies.
        panels, owners = obstacle_panels(scene, ceiling + 1)
        self.boxes = np.stack([panels.min(axis=1), panels.max(axis=1)], axis=1) - (*origin, 0)
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        for owner, own in zip(owners[firsts].tolist(), np.split(panels - (*origin, 0), firsts)[1:], strict=True):
            for first in range(0, len(own), MESH_CHUNK):
                self.names[self._add_surface(own[first : first + MESH_CHUNK])] = scene.obstacle_name(owner)

    def place_targets(self, targets: TargetPoses) -> None:
        """Recorded people do not react, so their bodies are set, not pushed."""
        for name in sorted(self._placed.keys() - set(targets.ids)):
            body, row = self._placed.pop(name)
            self._bullet.resetBasePositionAndOrientation(body, PARKING, (0, 0, 0, 1))
            self._spare.setdefault((row[3], self._traits.of(name).height), []).append(body)
        for name, row in zip(targets.ids, targets.rows.tolist(), strict=True):
            body, before = self._placed.get(name, (-1, None))
            if row != before:
                x, y, facing, width = row
                height = self._traits.of(name).height
                body = self._target_body(width, height) if body < 0 else body
                x, y = x - TARGET_DEPTH / 2 * math.cos(facing), y - TARGET_DEPTH / 2 * math.sin(facing)
                position = x - self._origin[0], y - self._origin[1], height / 2
                self._bullet.resetBasePositionAndOrientation(body, position, yaw_quaternion(facing))
                self._placed[name], self.names[body] = (body, row), A_TARGET + name

    def _target_body(self, width: float, height: float) -> int:
        if spare := self._spare.get((width, height)):
            return spare.pop()
        shape = self._bullet.createCollisionShape(
            pybullet.GEOM_BOX, halfExtents=(TARGET_DEPTH / 2, width / 2, height / 2)
        )
        return self._add(shape, PARKING, PEOPLE, (0.85, 0.45, 0.2, 1))

    def _add_surface(self, panels: Floats) -> int:
        is_quad = (panels[:, 2] != panels[:, 3]).any(axis=1)
        corners = np.concatenate([panels[:, :3], panels[is_quad][:, [0, 2, 3]]]).reshape(-1, 3).tolist()
        shape = self._bullet.createCollisionShape(
            pybullet.GEOM_MESH, vertices=corners, indices=list(range(len(corners)))
        )
        return self._add(shape, (0, 0, 0), FIXED, (0.6, 0.62, 0.66, 1))

    def _add(self, shape: int, position: Sequence[float], group: int, colour: Sequence[float] | None = None) -> int:
        body: int = self._bullet.createMultiBody(0, shape, -1, position, useMaximalCoordinates=True)
        self._bullet.setCollisionFilterGroupMask(body, -1, group, DRONES)
        if colour:
            self._bullet.changeVisualShape(body, -1, rgbaColor=colour)
        return body


def yaw_quaternion(yaw: float) -> tuple[float, float, float, float]:
    return 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)
