"""A 3D scene as the plain arrays that kernels read."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.layout import Layout, lay_out, trait_table
from argus_core.coverage.patches import mesh_patches
from argus_core.coverage.rule import COVERED, HIDDEN, TOLERANCE
from argus_core.coverage.rule3d import (
    first_blocker_3d,
    judge_position_3d,
    obstacle_panels,
    panel_boxes,
    standing_panels,
)
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.growing import with_room
from argus_core.geometry.index import Grid, boxes_near, index_boxes
from argus_core.geometry.segments import depth_inside, length
from argus_core.geometry.space import (
    Vector,
    corner,
    distance_to_panel,
    dot,
    minus,
    norm,
    panel_centre,
    panel_normal,
    ray_meets_panel,
)
from argus_core.model.arrays import Floats, Ints
from argus_core.model.camera import Camera
from argus_core.model.columns import TRAIT
from argus_core.model.scene import Scene
from argus_core.model.targets import Traits

_WAYS_OUT = ((0.01, 0.02, 1.0), (1.0, 0.013, 0.0), (-1.0, 0.017, 0.0), (0.011, 1.0, 0.0), (0.019, -1.0, 0.0))


class Volume(NamedTuple):
    """About the 2D layout's origin. Faces are the listed targets' and then the patches."""

    faces: Floats
    limits: Floats
    face_grid: Grid
    panels: Floats  # the targets' bodies, then the obstacles, then the meshes
    panel_grid: Grid
    heights: Floats  # (panels, 2): the least and greatest z of each
    first_mesh_panel: int
    blocker_starts: Ints  # face f can be hidden only by blockers[starts[f]:starts[f + 1]]
    blockers: Ints
    area: Floats
    keep_outs: Floats  # (n, 3): x, y and radius of discs that bar every altitude
    clearance: float
    reach: float
    aovs: tuple[float, float]
    pitches: tuple[float, float]


class Scene3d(NamedTuple):
    volume: Volume
    flat: Layout
    ids: list[str]
    owners: Ints  # the obstacle or mesh of each panel after the bodies, as `obstacle_panels` numbers them

    def panel_name(self, scene: Scene, row: int) -> str:
        if row < len(scene.listed_targets):
            return f"target {self.ids[row]}"
        return scene.obstacle_name(int(self.owners[row - len(scene.listed_targets)]))


def patches_seen_by(volume: Volume, camera: Camera) -> Volume:
    """The same patches, with another camera's frame and ranges. The volume must have no listed target."""
    limits = trait_table([Traits()], camera).repeat(len(volume.faces), axis=0)
    starts, blockers = _possible_blockers(volume.faces, limits, volume.panels, volume.panel_grid, volume.heights)
    aovs = camera.aov, camera.vertical_aov
    return volume._replace(
        limits=limits, blocker_starts=starts, blockers=blockers, reach=float(camera.reach), aovs=aovs
    )


def lay_out_3d(scene: Scene, keep_outs: Floats | None = None, area: Floats | None = None) -> Scene3d:
    flat = lay_out(scene, area=area)
    targets = scene.listed_targets
    camera = scene.camera
    traits = trait_table(targets, camera)
    origin = np.array([*flat.origin, 0.0])
    upright, bodies = standing_panels(flat.faces, flat.occluders, traits)
    patch_ids, patches = mesh_patches(scene)
    obstacles, owners = obstacle_panels(scene)
    faces, panels = np.concatenate([upright, patches - origin]), np.concatenate([bodies, obstacles - origin])
    limits = np.concatenate([traits, trait_table([Traits()], camera).repeat(len(patches), axis=0)])
    reach = float(limits[:, TRAIT.max_range].max(initial=camera.reach))
    panel_grid = index_boxes(panel_boxes(panels), reach)
    heights = np.column_stack([panels[:, :, 2].min(axis=1), panels[:, :, 2].max(axis=1)])
    volume = Volume(
        faces,
        limits,
        index_boxes(panel_boxes(faces), reach),
        panels,
        panel_grid,
        heights,
        len(bodies) + int((owners < len(scene.obstacles)).sum()),
        *_possible_blockers(faces, limits, panels, panel_grid, heights),
        flat.area,
        np.zeros((0, 3)) if keep_outs is None else keep_outs - origin,
        float(scene.clearance),
        reach,
        (camera.aov, camera.vertical_aov),
        (math.radians(camera.pitch_range_deg[0]), math.radians(camera.pitch_range_deg[1])),
    )
    return Scene3d(volume, flat, [target.id for target in targets] + patch_ids, owners)


@kernel
def _possible_blockers(faces: Floats, limits: Floats, panels: Floats, grid: Grid, heights: Floats) -> tuple[Ints, Ints]:
    """Only what reaches into a face's cone of views can hide it, which on a building or the ground is very little."""
    starts, blockers = np.zeros(len(faces) + 1, np.int64), np.empty(1024, np.int64)
    for face in range(len(faces)):
        centre, reach, count = panel_centre(faces, face), limits[face, TRAIT.max_range], starts[face]
        nearby = boxes_near(grid, centre[0], centre[1], reach)
        blockers = with_room(blockers, count + len(nearby))
        for row in nearby:
            is_level = heights[row, 0] < centre[2] + reach and heights[row, 1] > centre[2] - reach
            if is_level and _may_hide(faces, limits, face, panels, row):
                blockers[count] = row
                count += 1
        starts[face + 1] = count
    return starts, blockers[: starts[-1]].copy()


@leaf
def _may_hide(faces: Floats, limits: Floats, face: int, panels: Floats, row: int) -> bool:
    """A point of a view's pyramid that lies h in front of the face is within its radius + h / cos(view angle)."""
    centre, normal = panel_centre(faces, face), panel_normal(faces, face)
    radius, front = 0.0, -math.inf
    for slot in range(4):
        radius = max(radius, norm(minus(corner(faces, face, slot), centre)))
        front = max(front, dot(minus(corner(panels, row, slot), centre), normal))
    if front <= TOLERANCE / 20:
        return False
    within = radius + front / max(math.cos(limits[face, TRAIT.view_angle] + TOLERANCE), 1e-9)
    return bool(
        distance_to_panel(panels, row, centre)
        <= min(within, max(radius, limits[face, TRAIT.max_range])) + 2 * TOLERANCE
    )


@leaf
def blocker_of(volume: Volume, face: int, eye: Vector, tolerance: float, pyramid: Floats) -> int:
    nearby = volume.blockers[volume.blocker_starts[face] : volume.blocker_starts[face + 1]]
    return first_blocker_3d(volume.faces, face, volume.panels, nearby, eye, tolerance, pyramid) if len(nearby) else -1


@leaf
def judge_eye(volume: Volume, face: int, eye: Vector, tolerance: float, pyramid: Floats) -> int:
    """The rule without the frustum."""
    verdict = judge_position_3d(volume.faces, volume.limits, face, eye, tolerance)
    return HIDDEN if verdict == COVERED and blocker_of(volume, face, eye, tolerance, pyramid) >= 0 else verdict


@kernel
def room_at(volume: Volume, eye: Vector) -> float:
    """How far an eye is inside the area and beyond the clearance, up to a metre; negative where it may not be."""
    room = min(1.0, depth_inside(volume.area, eye[0], eye[1]) if len(volume.area) else math.inf)
    for disc in volume.keep_outs:
        room = min(room, length(disc[0] - eye[0], disc[1] - eye[1]) - disc[2])
    for row in boxes_near(volume.panel_grid, eye[0], eye[1], volume.clearance + 1):
        if (
            volume.heights[row, 0] - room < eye[2] + volume.clearance
            and volume.heights[row, 1] + room > eye[2] - volume.clearance
        ):
            room = min(room, distance_to_panel(volume.panels, row, eye) - volume.clearance)
    return room


@kernel
def is_shut_in(volume: Volume, eye: Vector) -> bool:
    """Whether meshes close over an eye and on all four sides. Real ones are not watertight, so parity cannot tell."""
    for way in _WAYS_OUT:
        for row in boxes_near(volume.panel_grid, eye[0], eye[1], 4.0 if way[2] else 4 * volume.reach):
            if row >= volume.first_mesh_panel and ray_meets_panel(volume.panels, row, eye, way):
                break
        else:
            return False
    return True
