"""The solver's stages for a scene with altitudes: every slice's groups go into one set cover."""

from functools import partial

import numpy as np

from argus_core.coverage.check3d import explain_view_3d
from argus_core.coverage.volume import Scene3d, lay_out_3d
from argus_core.geometry.compiled import in_parallel
from argus_core.geometry.space import panel_normal
from argus_core.geometry.triangles import triangle_areas
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.plan import Patch, PlacedCamera, Plan
from argus_core.model.scene import Scene
from argus_core.model.vocabulary import Rule
from argus_core.solver.clock import Clock
from argus_core.solver.cover_search import is_dense
from argus_core.solver.groups import Groups, maximal, pooled, reachable
from argus_core.solver.pipeline import Stages, solve_by
from argus_core.solver.placement import placed_camera, shares_of
from argus_core.solver.problem import Problem
from argus_core.solver.reasons import beyond_the_limit
from argus_core.solver.slices import stragglers
from argus_core.solver.slices.candidates import slice_points
from argus_core.solver.slices.refine import refine_3d
from argus_core.solver.slices.sweep import sweep_3d


def solve_in_slices(scene: Scene, keep_outs: Floats | None = None, area: Floats | None = None) -> Plan:
    """`keep_outs` are rows of x, y and radius that bar cameras at every altitude. `area` is as for `solve_scene`."""
    options = scene.solver
    if options.method not in ("auto", "bcpf", "grid"):
        raise InputError(f"solver.method: {options.method} works in 2D only; with altitudes use auto, bcpf or grid")
    if options.bound:
        raise InputError("solver.bound: works in 2D only; a bound for the plane does not hold over altitudes")
    clock = Clock.of(options)
    laid = lay_out_3d(scene, keep_outs, area)
    areas = triangle_areas(laid.volume.faces[len(scene.listed_targets) :])
    reasons: dict[int, str] = {}
    stages = Stages(
        Rule.FRAME,
        laid.flat,
        laid.ids,
        np.concatenate([[target.priority for target in scene.listed_targets], np.maximum(areas, 1e-3)]),
        partial(_find_groups, scene, laid, reasons),
        partial(_place, scene, laid),
        lambda _cameras, face, _coverable: reasons.get(face) or beyond_the_limit(options.cameras or len(laid.ids)),
    )
    plan = solve_by(stages, scene, clock)
    if not len(areas):
        return plan
    patches = _patches(laid)
    missed = {entry.id for entry in plan.uncovered}
    share = float(areas[[patch.id not in missed for patch in patches]].sum() / areas.sum())
    return plan.model_copy(update={"patches": patches, "surface_covered": share, "seconds": clock.seconds_gone})


def _find_groups(scene: Scene, laid: Scene3d, reasons: dict[int, str], problem: Problem) -> Groups:
    """It notes in `reasons` why each face that is in no group has no view."""
    volume, count, demand = laid.volume, len(laid.ids), problem.demand
    # Of equal groups the first is kept, so the slices go in order of preference.
    altitudes = np.array(sorted(set(scene.altitudes), key=lambda z: abs(z - (scene.preferred_altitude or 0))))
    groups = sweep_3d(
        volume, np.concatenate([slice_points(scene, laid, altitude) for altitude in altitudes.tolist()]), demand
    )
    groups = groups if is_dense(groups, count) else maximal(groups, count)
    missed = np.flatnonzero(~reachable(groups, count)).tolist()
    searches = stragglers.search_views(volume, missed, altitudes, demand)
    found = {face: pose for face, (stage, pose, _) in searches.items() if stage == stragglers.FOUND}
    poses = np.array(list(found.values())).reshape(-1, 5)
    alone = Groups(np.arange(len(found) + 1), np.array(list(found), np.int64), poses)
    in_company = sweep_3d(volume, poses[:: len(poses) // 150 + 1, :3].copy(), demand, exhaustive=True)
    reasons |= {
        face: stragglers.reason(scene, laid, stage, blockers)
        for face, (stage, _, blockers) in searches.items()
        if face not in found
    }
    return pooled([groups, in_company, alone])


def _place(scene: Scene, laid: Scene3d, problem: Problem, chosen: Groups, ids: list[str]) -> list[PlacedCamera]:
    """Each face goes to the nearest of its cameras, and each view is then confirmed by the whole rule."""
    volume = laid.volume
    owners = np.full(len(laid.ids), -1)
    gaps = np.full(len(laid.ids), np.inf)
    for group, pose in enumerate(chosen.poses):
        members = chosen.of(group)
        distances = np.linalg.norm(volume.faces[members].mean(axis=1) - pose[:3], axis=1)
        nearer = distances < gaps[members]
        owners[members[nearer]], gaps[members[nearer]] = group, distances[nearer]
    shares = [(np.sort(own), np.array(pose)) for own, pose in shares_of(chosen, owners)]
    refined = in_parallel(
        lambda share: refine_3d(volume, *share) if problem.options.refine else (*share[1].tolist(), -1, -1), shares
    )
    cameras = []
    for (members, _), (x, y, z, yaw, pitch, margin, heading_margin) in zip(shares, refined, strict=True):
        margins = None if margin == -1 else (margin, heading_margin)
        camera = placed_camera(laid.flat.origin, [ids[face] for face in members], (x, y, yaw), margins, (z, pitch))
        if faults := [fault for face in members if (fault := explain_view_3d(scene, laid, face, camera))]:
            raise AssertionError(f"the sweep offered a view that the rule rejects: {faults[0]}")
        cameras.append(camera)
    return cameras


def _patches(laid: Scene3d) -> tuple[Patch, ...]:
    faces = laid.volume.faces
    origin = np.array([*laid.flat.origin, 0])
    return tuple(
        Patch.model_construct(
            id=laid.ids[face],
            corners=tuple(map(tuple, (faces[face, [0, 2, 1]] + origin).tolist())),
            normal=panel_normal(faces, face),
        )
        for face in range(len(laid.flat.faces), len(laid.ids))
    )
