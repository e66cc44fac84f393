"""The solver, from a scene of still targets to a plan."""

import math
import time

import numpy as np

from argus_core.coverage.check import explain_view
from argus_core.coverage.layout import lay_out
from argus_core.model.arrays import Floats
from argus_core.model.plan import PlacedCamera, Plan, Uncovered
from argus_core.model.scene import Scene
from argus_core.solver.groups import reachable
from argus_core.solver.methods import METHODS, Problem
from argus_core.solver.placement import place_cameras
from argus_core.solver.reasons import beyond_the_limit, why_uncoverable
from argus_core.solver.rescue import with_missed_targets


def solve_scene(scene: Scene, target_clearance: float = 0.0, explain: bool = True, area: Floats | None = None) -> Plan:
    """Place as few cameras as possible so that every coverable target is fully covered.

    `area` stands in for the scene's, as outline segments, so it may have holes.
    """
    began = time.perf_counter()
    options = scene.solver
    targets = scene.listed_targets
    if not targets:
        proven = options.method == "exact" and not options.cameras
        return Plan(method=options.method, cameras=(), lower_bound=0 if proven else None)
    worth = np.array([target.priority if options.cameras else 1 for target in targets], float)
    problem = Problem(lay_out(scene, target_clearance, area), options, worth, scene.seed)
    method = METHODS[options.method]

    groups = with_missed_targets(problem.layout, method.find_groups(problem), problem.demand)
    chosen, lower_bound = method.select(problem, groups)
    cameras = place_cameras(problem, chosen, [target.id for target in targets])

    covered = {name for camera in cameras for name in camera.targets}
    coverable = reachable(groups, len(targets))
    uncovered = tuple(
        Uncovered(id=target.id, reason=_reason(scene, problem, cameras, face, coverable[face]) if explain else "")
        for face, target in enumerate(targets)
        if target.id not in covered
    )
    seconds = time.perf_counter() - began
    return Plan(
        method=options.method, seconds=seconds, lower_bound=lower_bound, cameras=tuple(cameras), uncovered=uncovered
    )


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
