"""Turns chosen groups into cameras."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.coverage.layout import Layout
from argus_core.coverage.margin import basic_field_depth
from argus_core.coverage.rule import COVERED, judge_all
from argus_core.geometry.compiled import in_parallel, kernel, pinned
from argus_core.model.arrays import Floats, Ints
from argus_core.model.plan import PlacedCamera
from argus_core.solver.aim import aim
from argus_core.solver.groups import Groups
from argus_core.solver.problem import Problem
from argus_core.solver.refine import refine


def place_cameras(problem: Problem, chosen: Groups, ids: list[str]) -> list[PlacedCamera]:
    """A camera for each group that is needed, with every target under just one of them."""
    layout, options = problem.layout, problem.options
    shares = shares_of(chosen, _assign(layout.faces, chosen))
    poses: Sequence[Sequence[float]]
    if options.method != "blips" and (options.refine or options.margin_m or options.margin_deg):
        refine_one, demand = pinned(refine), problem.demand
        starts = [(own, x, y) for own, (x, y) in shares]
        poses = in_parallel(lambda start: refine_one(layout, *start, demand), starts)
    else:
        faces = _as_points(layout.faces) if options.method == "blips" else layout.faces
        worst = options.deviation == "worst"
        poses = [(x, y, aim(faces, np.sort(own), x, y, layout.aov, worst)[0]) for own, (x, y) in shares]
    groups = _truly_covered(layout, poses) if options.method == "blips" else [np.sort(own) for own, _ in shares]
    return [
        placed_camera(layout.origin, [ids[face] for face in own], pose[:3], pose[3:])
        for own, pose in zip(groups, poses, strict=True)
    ]


def shares_of(chosen: Groups, owners: Ints) -> list[tuple[Ints, list[float]]]:
    """For each group that is some face's owner, those faces and its pose."""
    return [
        (own, pose)
        for group, pose in enumerate(chosen.poses.tolist())
        if len(own := chosen.of(group)[owners[chosen.of(group)] == group])
    ]


def placed_camera(
    origin: tuple[float, float],
    targets: list[str],
    pose: Sequence[float],
    margins: Sequence[float] | None = None,
    height: tuple[float, float] | None = None,
) -> PlacedCamera:
    """From the solver's own frame and radians.

    `pose` is x, y and yaw; `margins`, where measured, are of position and heading; `height` is z and pitch.
    """
    x, y, yaw = pose

    def rounded_down(value: float) -> float:
        return max(0.0, math.floor(value * 1e4 + 1e-6) / 1e4)

    return PlacedCamera.model_construct(
        x=x + origin[0],
        y=y + origin[1],
        z=height[0] if height else None,
        pitch_deg=math.degrees(height[1]) if height else None,
        yaw_deg=math.degrees(yaw),
        targets=tuple(targets),
        margin_m=rounded_down(margins[0]) if margins else None,
        margin_deg=rounded_down(math.degrees(margins[1])) if margins else None,
    )


def _as_points(faces: Floats) -> Floats:
    points = faces.copy()
    points[:, :4] = np.tile((faces[:, :2] + faces[:, 2:4]) / 2, 2)
    return points


def _truly_covered(layout: Layout, poses: Sequence[Sequence[float]]) -> list[Ints]:
    """What the true rule grants each camera; a target that several cover goes to the first."""
    free, groups = ~layout.buried, []
    for pose in poses:
        groups.append(
            np.flatnonzero(
                free & (judge_all(layout.faces, layout.occluders, np.array([pose]), layout.aov)[0] == COVERED)
            )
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
