"""The solver, from a scene of still targets to a plan. The plane and the height slices differ only in their stages."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from argus_core.coverage.check import explain_view
from argus_core.coverage.layout import Layout, lay_out
from argus_core.model.arrays import Floats
from argus_core.model.plan import PlacedCamera, Plan, Uncovered
from argus_core.model.scene import Scene
from argus_core.model.vocabulary import Rule
from argus_core.solver.city.bounding import proven_bound
from argus_core.solver.city.tiles import Spread, in_this_process
from argus_core.solver.clock import Clock
from argus_core.solver.groups import Groups, reachable
from argus_core.solver.methods import METHODS, find_groups
from argus_core.solver.placement import place_cameras
from argus_core.solver.problem import Problem
from argus_core.solver.reasons import beyond_the_limit, why_uncoverable

TILED_FROM = 20_000  # targets


class Stages(NamedTuple):
    """All of the solver that depends on the rule."""

    rule: Rule
    layout: Layout
    ids: list[str]  # of the faces
    priorities: Floats
    find_groups: Callable[[Problem], Groups]
    place: Callable[[Problem, Groups, list[str]], list[PlacedCamera]]
    # Why a face is under none of these cameras, given whether it is in some group.
    reason: Callable[[list[PlacedCamera], int, bool], str]


def solve_scene(
    scene: Scene,
    target_clearance: float = 0.0,
    explain: bool = True,
    area: Floats | None = None,
    spread: Spread | None = None,
) -> Plan:
    """Place as few cameras as possible so that every coverable target is fully covered.

    `area` stands in for the scene's, as outline segments, so it may have holes. With `spread`, it solves in tiles.
    """
    clock = Clock.of(scene.solver)
    layout = lay_out(scene, target_clearance, area)
    stages = Stages(
        Rule.FLAT,
        layout,
        [target.id for target in scene.listed_targets],
        np.array([target.priority for target in scene.listed_targets], float),
        find_groups,
        place_cameras,
        partial(_reason, scene, layout) if explain else lambda *_: "",
    )
    return solve_by(stages, scene, clock, spread)


def solve_by(stages: Stages, scene: Scene, clock: Clock, spread: Spread | None = None) -> Plan:
    """Find groups, select among them, and place a camera for each. Bounds and tiles are for the flat rule."""
    options, ids = scene.solver, stages.ids
    wants_bound = (options.bound or options.method == "exact") and not options.cameras
    if not ids:
        return Plan(method=options.method, cameras=(), lower_bound=0 if wants_bound else None)
    worth = stages.priorities if options.cameras else np.ones(len(ids))
    problem = Problem(stages.layout, options, worth, scene.seed, clock, stages.rule)
    bound, needs_bound = None, wants_bound and options.method != "exact"
    covers_all_it_can = not (options.margin_m or options.margin_deg or options.method == "blips")
    with clock.hearing_ctrl_c():
        if needs_bound and covers_all_it_can:  # first, so that it comes out of the time that improving would fill
            bound = proven_bound(stages.layout, np.ones(len(ids), bool), spread or in_this_process)
        if stages.rule == Rule.FLAT and options.can_be_tiled and (spread or len(ids) > TILED_FROM):
            from argus_core.solver.city.mending import cover_by_tiles

            groups = chosen = cover_by_tiles(problem, spread or in_this_process)
        else:
            groups = stages.find_groups(problem)
            chosen, proven = METHODS[options.method].select(problem, groups)
            bound = proven if options.method == "exact" else bound
        cameras = stages.place(problem, chosen, ids)
        covered = {name for camera in cameras for name in camera.targets}
        if needs_bound and not covers_all_it_can:
            bound = proven_bound(stages.layout, np.isin(ids, list(covered)), spread or in_this_process)

    coverable = reachable(groups, len(ids))
    uncovered = tuple(
        Uncovered(id=name, reason=stages.reason(cameras, face, coverable[face]))
        for face, name in enumerate(ids)
        if name not in covered
    )
    return Plan(
        method=options.method,
        seconds=clock.seconds_gone,
        lower_bound=bound,
        cameras=tuple(cameras),
        uncovered=uncovered,
    )


def _reason(scene: Scene, layout: Layout, cameras: list[PlacedCamera], face: int, coverable: bool) -> str:
    options = scene.solver
    if options.method == "blips" and cameras and not layout.buried[face]:
        place = scene.listed_targets[face].pose[:2]

        def miss(camera: PlacedCamera) -> tuple[bool, float]:
            bearing = math.atan2(place[1] - camera.y, place[0] - camera.x)
            off_axis = abs(math.remainder(bearing - math.radians(camera.yaw_deg), math.tau))
            return off_axis > scene.camera.aov / 2 + 1e-6, math.dist(place, (camera.x, camera.y))

        camera = min(cameras, key=miss)
        return f"for camera {cameras.index(camera)} it is {explain_view(scene, layout, face, camera)}"
    if coverable and options.cameras:
        return beyond_the_limit(options.cameras)
    if reason := why_uncoverable(scene, layout, face):
        return reason
    return f"no view of it was found with a margin of {options.margin_m:g} m and {options.margin_deg:g}°"
