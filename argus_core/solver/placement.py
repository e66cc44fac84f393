"""Turns chosen groups into cameras."""

import math

import numpy as np

from argus_core.coverage.layout import Layout
from argus_core.coverage.margin import basic_field_depth
from argus_core.coverage.rule import COVERED, judge_all
from argus_core.geometry.compiled import in_parallel, kernel
from argus_core.model.arrays import Floats, Ints
from argus_core.model.plan import PlacedCamera
from argus_core.solver.aim import aim
from argus_core.solver.groups import Groups
from argus_core.solver.problem import Problem
from argus_core.solver.refine import refine
from argus_core.solver.sight import Demand

CAMERAS_PER_TASK = 12


def place_cameras(problem: Problem, chosen: Groups, ids: list[str]) -> list[PlacedCamera]:
    """A camera for each group that is needed, with every target under just one of them."""
    layout, options = problem.layout, problem.options
    owners = _assign(layout.faces, chosen)
    shares = shares_of(chosen, owners)
    if options.method != "blips" and (options.refine or options.margin_m or options.margin_deg):
        batches = np.array_split([group for group, _ in shares], len(shares) // CAMERAS_PER_TASK + 1)
        refined = in_parallel(
            lambda batch: _refine_all(layout, chosen, owners, batch.astype(int), problem.demand), batches
        )
        return [
            placed_camera(layout.origin, [ids[face] for face in members], *pose)
            for (_, members), pose in zip(shares, np.vstack(refined).tolist(), strict=True)
        ]
    points, worst = chosen.poses, options.deviation == "worst"
    faces = _as_points(layout.faces) if options.method == "blips" else layout.faces
    poses = np.array(
        [(*points[g], aim(faces, own, points[g, 0], points[g, 1], layout.aov, worst)[0]) for g, own in shares]
    )
    groups = _truly_covered(layout, poses.reshape(-1, 3)) if options.method == "blips" else [own for _, own in shares]
    return [
        placed_camera(layout.origin, [ids[face] for face in own], *pose)
        for own, pose in zip(groups, poses.tolist(), strict=True)
    ]


def shares_of(chosen: Groups, owners: Ints) -> list[tuple[int, Ints]]:
    """Each group that is some face's owner, with those faces in order."""
    owned = (
        members[owners[members] == group] for group, members in enumerate(map(chosen.of, range(len(chosen.poses))))
    )
    return [(group, np.sort(faces)) for group, faces in enumerate(owned) if len(faces)]


def placed_camera(
    origin: tuple[float, float],
    targets: list[str],
    x: float,
    y: float,
    yaw: float,
    margin: float = -1,
    heading_margin: float = -1,
    height: tuple[float, float] | None = None,
) -> PlacedCamera:
    """From the solver's own frame and radians. `height` is z and pitch; a margin of -1 was not measured."""

    def rounded_down(value: float) -> float | None:
        return None if margin == -1 else max(0.0, math.floor(value * 1e4 + 1e-6) / 1e4)

    return PlacedCamera.model_construct(
        x=x + origin[0],
        y=y + origin[1],
        z=height[0] if height else None,
        pitch_deg=math.degrees(height[1]) if height else None,
        yaw_deg=math.degrees(yaw),
        targets=tuple(targets),
        margin_m=rounded_down(margin),
        margin_deg=rounded_down(math.degrees(heading_margin)),
    )


def _as_points(faces: Floats) -> Floats:
    points = faces.copy()
    points[:, :4] = np.tile((faces[:, :2] + faces[:, 2:4]) / 2, 2)
    return points


def _truly_covered(layout: Layout, poses: Floats) -> list[Ints]:
    """What the true rule grants each camera; a target that several cover goes to the first."""
    free, groups = ~layout.buried, []
    for pose in poses:
        groups.append(
            np.flatnonzero(free & (judge_all(layout.faces, layout.occluders, pose[None], layout.aov)[0] == COVERED))
        )
        free[groups[-1]] = False
    return groups


@kernel
def _assign(faces: Floats, chosen: Groups) -> Ints:
    """Each target's camera: of those that cover it, the one deepest in its field."""
    owners, depths = np.full(len(faces), -1), np.full(len(faces), -np.inf)
    for group in range(len(chosen.poses)):
        for face in chosen.members[chosen.starts[group] : chosen.starts[group + 1]]:
            depth = basic_field_depth(faces, face, chosen.poses[group, 0], chosen.poses[group, 1])
            if depth > depths[face]:
                owners[face], depths[face] = group, depth
    return owners


@kernel
def _refine_all(layout: Layout, chosen: Groups, owners: Ints, batch: Ints, demand: Demand) -> Floats:
    poses = np.empty((len(batch), 5))
    for slot, group in enumerate(batch):
        members = chosen.members[chosen.starts[group] : chosen.starts[group + 1]]
        pose = refine(layout, members[owners[members] == group], chosen.poses[group, 0], chosen.poses[group, 1], demand)
        for column in range(5):
            poses[slot, column] = pose[column]
    return poses
