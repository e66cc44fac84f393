"""A scene as the plain arrays that kernels read."""

import math
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import shapely

from argus_core.coverage.rule import FACE_COLUMNS, MAX_RANGE, write_body, write_face
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.free_space import fence_of
from argus_core.geometry.index import Grid, index_segments
from argus_core.geometry.segments import depth_inside, distance_to_segment, wall_segments
from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.camera import Camera
from argus_core.model.columns import TARGET, TRAIT
from argus_core.model.obstacles import Obstacle
from argus_core.model.scene import Scene
from argus_core.model.targets import Traits
from argus_core.model.vocabulary import Rule


class Layout(NamedTuple):
    """Coordinates are relative to `origin`, so that map grids in the millions keep their precision."""

    faces: Floats
    occluders: Floats
    clearances: Floats  # a camera's least distance from each occluder
    buried: Bools  # faces that look into a solid; no other can be seen from inside one
    area: Floats  # outline segments; none if cameras may stand anywhere
    grid: Grid  # over the occluders
    aov: float
    reach: float  # the greatest range of any face, or clearance
    origin: tuple[float, float]

    def cut(self, faces: Ints, rows: Ints) -> "Layout":
        """With only those faces, and those rows of the occluders, which must begin with the faces' own."""
        return self._replace(
            faces=self.faces[faces],
            occluders=self.occluders[rows],
            clearances=self.clearances[rows],
            buried=self.buried[faces],
            grid=index_segments(self.occluders[rows], self.reach),
        )


def lay_out(scene: Scene, target_clearance: float = 0.0, area: Floats | None = None) -> Layout:
    """The layout of a scene's still targets, optionally keeping further from them than from walls."""
    targets = scene.listed_targets
    bodies = np.array([target.ends for target in targets], float).reshape(-1, 4)
    origin = np.round(bodies[:, :2].mean(axis=0), -2) if targets else _mesh_origin(scene)
    shift = np.tile(origin, 2)
    occluders = np.vstack([bodies, wall_segments(scene.obstacles)]) - shift
    faces = faces_of(occluders, trait_table(targets, scene.camera))
    clearances = np.full(len(occluders), float(scene.clearance))
    clearances[: len(targets)] = max(scene.clearance, target_clearance)
    reach = float(max(faces[:, MAX_RANGE].max(initial=1e-3), scene.clearance, target_clearance))
    return Layout(
        faces,
        occluders,
        clearances,
        solid_in_front(bodies, scene.obstacles) >= 0,
        (fence_of(scene) if area is None else area) - shift,
        index_segments(occluders, reach),
        scene.camera.aov,
        reach,
        (float(origin[0]), float(origin[1])),
    )


def _mesh_origin(scene: Scene) -> Floats:
    return np.round(scene.meshes[0].triangles[0, 0, :2], -2) if scene.meshes else np.zeros(2)


def trait_table(traits: Sequence[Traits], camera: Camera) -> Floats:
    """A row of `TRAIT` for each."""
    keys = "min_range", "max_range", "max_view_angle_deg", "feature_width", "height", "feature_height"
    kinds = list(map(attrgetter(*keys), traits))  # a thousand targets are mostly of one kind
    rows = {
        kind: (
            *own.limits(camera),
            own.feature_width or math.inf,
            own.height,
            own.feature_height or own.height,
            Rule.FRAME,
        )
        for kind, own in dict(zip(kinds, traits, strict=True)).items()
    }
    return np.array([rows[kind] for kind in kinds], float).reshape(-1, len(TRAIT))


def solid_in_front(bodies: Floats, obstacles: Sequence[Obstacle]) -> Ints:
    """For each body, the closed obstacle that its front looks into from inside; -1 for none."""
    found = np.full(len(bodies), -1)
    numbers = np.array([number for number, obstacle in enumerate(obstacles) if obstacle.closed])
    if len(numbers) and len(bodies):
        along = bodies[:, 2:] - bodies[:, :2]
        facing = along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
        probes = shapely.points(bodies[:, :2] + along / 2 + 1e-5 * facing)
        solids = shapely.STRtree([obstacles[number].shape for number in numbers])
        body, solid = solids.query(probes, predicate="within")
        found[body] = numbers[solid]
    return found


def occluder_name(scene: Scene, row: int) -> str:
    """What a row of the occluders is, in the user's terms."""
    targets = scene.listed_targets
    if row < len(targets):
        return f"target {targets[row].id}"
    ends = np.cumsum([len(obstacle.walls) for obstacle in scene.obstacles])
    return scene.obstacle_name(int(np.searchsorted(ends, row - len(targets), side="right")))


@kernel
def faces_of(bodies: Floats, traits: Floats) -> Floats:
    faces = np.empty((len(traits), FACE_COLUMNS))
    for row in range(len(traits)):
        write_face(faces, row, bodies, traits[row, TRAIT.feature_width], traits[row])
    return faces


@kernel
def faces_and_occluders(poses: Floats, traits: Floats, walls: Floats) -> tuple[Floats, Floats]:
    """The rule's two arrays for targets given as rows of x, y, facing, width."""
    occluders = np.concatenate((np.empty((len(poses), 4)), walls))
    for row, pose in enumerate(poses):
        write_body(occluders, row, pose[TARGET.x], pose[TARGET.y], pose[TARGET.facing], pose[TARGET.width])
    return faces_of(occluders, traits), occluders


@leaf
def standing_room(layout: Layout, nearby: Ints, x: float, y: float) -> float:
    """How far a camera is inside the area and beyond the clearances; negative where it may not stand."""
    room = depth_inside(layout.area, x, y) if len(layout.area) else math.inf
    if len(layout.clearances) and layout.clearances[0] > 0:  # the targets' is never the smaller
        for row in nearby:
            if layout.clearances[row] > 0:
                room = min(room, distance_to_segment(layout.occluders, row, x, y) - layout.clearances[row])
    return room
