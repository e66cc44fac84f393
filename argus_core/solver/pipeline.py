"""The solver, from a scene of still targets to a plan."""

import math
import time

import numpy as np

from argus_core.coverage.check import explain_view
from argus_core.coverage.layout import lay_out
from argus_core.model.arrays import Bools, Floats
from argus_core.model.plan import PlacedCamera, Plan, Uncovered
from argus_core.model.scene import Scene
from argus_core.solver.city.bounding import proven_bound
from argus_core.solver.city.tiles import Spread, in_this_process
from argus_core.solver.clock import Clock
from argus_core.solver.groups import reachable
from argus_core.solver.methods import METHODS
from argus_core.solver.placement import place_cameras
from argus_core.solver.problem import Problem
from argus_core.solver.reasons import beyond_the_limit, why_uncoverable
from argus_core.solver.rescue import with_missed_targets

TILED_FROM = 20_000  # targets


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
    began, options, targets = time.perf_counter(), scene.solver, scene.listed_targets
    wants_bound = (options.bound or options.method == "exact") and not options.cameras
    if not targets:
        return Plan(method=options.method, cameras=(), lower_bound=0 if wants_bound else None)
    worth = np.array([target.priority for target in targets], float) if options.cameras else np.ones(len(targets))
    clock = Clock(options.time_limit if options.improve or options.method == "exact" else math.inf)
    with clock.hearing_ctrl_c():
        problem = Problem(lay_out(scene, target_clearance, area), options, worth, scene.seed, clock)
        cameras, lower_bound, coverable = _solved(problem, [target.id for target in targets], wants_bound, spread)

    covered = {name for camera in cameras for name in camera.targets}
    uncovered = tuple(
        Uncovered(id=target.id, reason=_reason(scene, problem, cameras, face, coverable[face]) if explain else "")
        for face, target in enumerate(targets)
        if target.id not in covered
    )
    seconds = time.perf_counter() - began
    return Plan(
        method=options.method, seconds=seconds, lower_bound=lower_bound, cameras=tuple(cameras), uncovered=uncovered
    )


def _solved(
    problem: Problem, ids: list[str], wants_bound: bool, spread: Spread | None
) -> tuple[list[PlacedCamera], int | None, Bools]:
    """The cameras, the bound, and which targets some camera could cover."""
    layout, options, method = problem.layout, problem.options, METHODS[problem.options.method]
    bound, needs_bound = None, wants_bound and options.method != "exact"
    covers_all_it_can = not (options.margin_m or options.margin_deg or options.method == "blips")
    if needs_bound and covers_all_it_can:  # first, so that it comes out of the time that improving would fill
        bound = proven_bound(layout, np.ones(len(ids), bool), spread or in_this_process)
    if options.can_be_tiled and (spread or len(ids) > TILED_FROM):
        from argus_core.solver.city.mending import cover_by_tiles

        groups = chosen = cover_by_tiles(problem, spread or in_this_process)
    else:
        groups = with_missed_targets(layout, method.find_groups(problem), problem.demand)
        chosen, proven = method.select(problem, groups)
        bound = proven if options.method == "exact" else bound
    cameras = place_cameras(problem, chosen, ids)
    if needs_bound and not covers_all_it_can:
        covered = np.isin(ids, [name for camera in cameras for name in camera.targets])
        bound = proven_bound(layout, covered, spread or in_this_process)
    return cameras, bound, reachable(groups, len(ids))


def _reason(scene: Scene, problem: Problem, cameras: list[PlacedCamera], face: int, coverable: bool) -> str:
    options = problem.options
    if options.method == "blips" and cameras and not problem.layout.buried[face]:
        place = scene.listed_targets[face].pose[:2]

        def miss(camera: PlacedCamera) -> tuple[bool, float]:
            bearing = math.atan2(place[1] - camera.y, place[0] - camera.x)
            off_axis = abs(math.remainder(bearing - math.radians(camera.yaw_deg), math.tau))
            return off_axis > scene.camera.aov / 2 + 1e-6, math.dist(place, (camera.x, camera.y))

        camera = min(cameras, key=miss)
        return f"for camera {cameras.index(camera)} it is {explain_view(scene, problem.layout, face, camera)}"
    if coverable and options.cameras:
        return beyond_the_limit(options.cameras)
    if reason := why_uncoverable(scene, problem.layout, face):
        return reason
    return f"no view of it was found with a margin of {options.margin_m:g} m and {options.margin_deg:g}°"
