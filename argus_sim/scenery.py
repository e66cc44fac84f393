"""The ground, obstacles and targets as PyBullet bodies."""

import math
from collections.abc import Sequence

from argus_core.coverage.traits import TraitBook
from argus_core.model.arrays import TargetPoses
from argus_core.model.obstacles import Obstacle
from argus_core.model.world import World
from argus_sim.bullet import Bullet, pybullet

FIXED, PEOPLE, DRONES = 1, 2, 4  # collision groups
TARGET_DEPTH = 0.25  # [m] a target's body lies behind its face
WALL_THICKNESS = 0.04
MESH_CHUNK = 20_000  # triangles; PyBullet limits the size of one shape
PARKING = (0.0, 0.0, -100.0)


class Scenery:
    """Positions are relative to `origin`, since the renderer works in single precision."""

    def __init__(self, bullet: Bullet, world: World, origin: tuple[float, float]) -> None:
        self._bullet = bullet
        self._origin = origin
        self._traits = TraitBook(world)
        self._spare: dict[tuple[float, float], list[int]] = {}
        self._placed: dict[str, tuple[int, list[float]]] = {}
        self.ground = self._add(bullet.createCollisionShape(pybullet.GEOM_PLANE), (0, 0, 0), 0, FIXED)
        self.names = {self.ground: "the ground"}
        for number, obstacle in enumerate(world.obstacles):
            height = min(obstacle.top, world.ceiling + 1)
            self.names |= dict.fromkeys(self._add_obstacle(obstacle, height), f"obstacle {number}")
        for number, mesh in enumerate(world.meshes):
            triangles = mesh.triangles - (*origin, 0)
            for first in range(0, len(triangles), MESH_CHUNK):
                corners = triangles[first : first + MESH_CHUNK].reshape(-1, 3).tolist()
                shape = bullet.createCollisionShape(
                    pybullet.GEOM_MESH, vertices=corners, indices=list(range(len(corners)))
                )
                self.names[self._add(shape, (0, 0, 0), 0, FIXED)] = f"mesh {number}"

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
                self._placed[name], self.names[body] = (body, row), f"target {name}"

    def _target_body(self, width: float, height: float) -> int:
        if spare := self._spare.get((width, height)):
            return spare.pop()
        return self._add_box((TARGET_DEPTH / 2, width / 2, height / 2), PARKING, 0, PEOPLE, (0.85, 0.45, 0.2, 1))

    def _add_obstacle(self, obstacle: Obstacle, height: float) -> list[int]:
        bodies = []
        for ax, ay, bx, by in obstacle.walls:
            middle = (ax + bx) / 2 - self._origin[0], (ay + by) / 2 - self._origin[1], height / 2
            half = math.hypot(bx - ax, by - ay) / 2, WALL_THICKNESS / 2, height / 2
            bodies.append(self._add_box(half, middle, math.atan2(by - ay, bx - ax), FIXED, (0.6, 0.62, 0.66, 1)))
        if obstacle.closed and obstacle.height:
            for corners in obstacle.roof - self._origin:
                roof = [(x, y, z) for x, y in corners.tolist() for z in (height - WALL_THICKNESS, height)]
                bodies.append(
                    self._add(self._bullet.createCollisionShape(pybullet.GEOM_MESH, vertices=roof), (0, 0, 0), 0, FIXED)
                )
        return bodies

    def _add_box(
        self, half: Sequence[float], position: Sequence[float], yaw: float, group: int, colour: Sequence[float]
    ) -> int:
        body = self._add(self._bullet.createCollisionShape(pybullet.GEOM_BOX, halfExtents=half), position, yaw, group)
        self._bullet.changeVisualShape(body, -1, rgbaColor=colour)
        return body

    def _add(self, shape: int, position: Sequence[float], yaw: float, group: int) -> int:
        body: int = self._bullet.createMultiBody(
            0, shape, -1, position, yaw_quaternion(yaw), useMaximalCoordinates=True
        )
        self._bullet.setCollisionFilterGroupMask(body, -1, group, DRONES)
        return body


def yaw_quaternion(yaw: float) -> tuple[float, float, float, float]:
    return 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)
