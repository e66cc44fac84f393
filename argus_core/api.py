"""Solve, tour, check and run: what Argus does."""

import math
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from argus_core.coverage.check import broken_claims
from argus_core.coverage.check3d import broken_claims_3d
from argus_core.formats.document import validated_options
from argus_core.model.errors import InputError
from argus_core.model.fleet import MAX_DRONES
from argus_core.model.plan import Patch, Plan
from argus_core.model.scene import Scene
from argus_core.model.solver_options import SolverOptions
from argus_core.model.world import World
from argus_core.motion.timeline import has_motion, scene_at
from argus_core.record.result import RunResult
from argus_core.solver.ground_cameras import broken_ground_claims, solve_beside_ground_cameras
from argus_core.solver.pipeline import solve_scene
from argus_core.solver.slices.pipeline import solve_in_slices

MAX_STOPS = 2000


def solve(
    scene: Scene,
    method: str | None = None,
    *,
    at: float = 0.0,
    scheduler: str | None = None,
    workers: int | None = None,
    **options: Any,
) -> Plan:
    """Place as few cameras as possible so that every coverable target is fully covered.

    Args:
        scene: The camera, targets and obstacles. With `altitudes`, it is solved in 3D. The `cameras` that it
            already has are counted, as the plan's `ground_cameras`, and only the rest are placed.
        method: `auto`, `bcpf`, `grid`, `comprehensive`, `exact` or `blips`; by default, the scene's `solver.method`.
        at: [s] the moment of moving targets.
        scheduler: The address of a Dask scheduler, on which to solve in tiles.
        workers: The number of local processes on which to solve in tiles.
        **options: Any of the scene's `solver` keys, which they override, such as `cameras` or `margin_m` [m].
            A `time_limit` [s] implies `improve`.

    Returns:
        A plan, in which every target is under a camera, or uncovered with the reason.
    """
    options = ({"improve": True} if "time_limit" in options else {}) | options
    standing = _standing(_with_solver(scene, method, options), at)
    if scheduler is None and workers is None:
        return _annotated(_solved(standing, _solve_here), scene, at)
    if scene.altitudes or not standing.solver.can_be_tiled:
        raise InputError("tiles on Dask are for method auto, in 2D, without a limit on cameras")
    from argus_core.model.cluster import dask_client
    from argus_core.solver.city.dask_spread import over_dask

    with dask_client(scheduler, workers, tasks=len(standing.listed_targets) // 1000 + 1) as client:
        return _annotated(_solved(standing, partial(solve_scene, spread=partial(over_dask, client))), scene, at)


def tour(
    scene: Scene, drones: int | None = None, method: str | None = None, *, at: float = 0.0, **options: Any
) -> Plan:
    """A plan with `tours`, on which that many drones visit every camera, and the last is home soonest.

    Args:
        scene: As for `solve`. Its `fleet` gives the pads, speeds and batteries.
        drones: How many share the stops; by default `fleet.size`, or else one for each pad, or else one.
        method: As for `solve`.
        at: [s] the moment of moving targets.
        **options: Any of the scene's `solver` keys, which they override.
    """
    from argus_core.solver.tours.planner import default_pads, flyable, plan_tours

    if len({(drone.camera, drone.mount) for drone in scene.drones}) > 1:
        raise InputError("fleet.drones: a plan is for one kind of camera; fly unlike ones with strategy: tour")
    scene = scene.as_flown_by(0)
    began, fleet = time.perf_counter(), scene.fleet
    drones = fleet.size or len(fleet.pads) or 1 if drones is None else drones
    if not 1 <= drones <= (len(fleet.pads) or MAX_DRONES):
        raise InputError(
            f"drones: should be from 1 to {len(fleet.pads) or MAX_DRONES}{', one for each pad' * bool(fleet.pads)}"
        )
    standing, airspace = flyable(_standing(_with_solver(scene, method, options), at))
    plan = solve(standing)
    if len(plan.cameras) > MAX_STOPS:
        raise InputError(f"the plan has {len(plan.cameras):,} cameras, over the limit of {MAX_STOPS:,} for a tour")
    plan = plan_tours(
        standing, airspace, plan, fleet.pads[:drones] or default_pads(standing, airspace, plan.cameras, drones)
    )
    # A bound for the wider clearance that flying needs says nothing of the scene itself.
    return _annotated(plan.model_copy(update={"seconds": time.perf_counter() - began, "lower_bound": None}), scene, at)


def check(scene: Scene, plan: Plan, *, at: float | None = None) -> list[str]:
    """A sentence for each claim of the plan that does not hold.

    Args:
        scene: What the plan is held against; by the 3D rule, if it has `altitudes`.
        plan: From `solve`, `tour` or `load_plan`.
        at: [s] the moment of moving targets; by default, the one that the plan was solved for.
    """
    standing = _standing(scene, plan.at or 0.0 if at is None else at)
    faults = broken_claims_3d(standing, plan) if scene.altitudes else broken_claims(standing, plan)
    return [*faults, *broken_ground_claims(standing, plan)]


def run(
    world: World,
    output: str | Path | None = None,
    *,
    overwrite: bool = False,
    gui: bool = False,
    video: bool = False,
    yes: bool = False,
    watch: bool = False,
    watcher: Callable[[float], str | None] = lambda _: None,
    strategy: object = None,
    policy: object = None,
) -> RunResult:
    """Fly a world, in the twin or on hardware as its `backend` says, and score it.

    Args:
        world: From `load_world`.
        output: A folder for the summary, the log and the report. Without it, nothing is written.
        overwrite: Whether to replace a run that is in that folder, once this one is whole.
        gui: Whether to show the twin in a window.
        video: Whether to write the cameras' pictures as a video. It needs `output`.
        yes: Whether to start real motors without asking on the terminal.
        watch: Whether to serve a live page and print its address. The twin then runs in real time.
        watcher: Is called with the time [s] after every step, and may return a reason to stop. The fleet then
            lands on the nearest clear ground.
        strategy: In place of the world's: a `Strategy`, its class, or a function such as its `plan`.
        policy: In place of the world's: a `Policy`, its class, or a function such as its `act`. The first drone
            flies the very object, and each of the others a copy.
    """
    from argus_core.mission.backend import open_backend
    from argus_core.mission.loop import Recorders, fly, in_real_time
    from argus_core.mission.own_code import naming, planner_of
    from argus_core.mission.tiers import Mission
    from argus_core.report.run_folder import RunFolder, refuse_to_overwrite

    if output is not None and not overwrite:
        refuse_to_overwrite(Path(output))
    if video and output is None:
        raise InputError("a video needs an output folder")
    world = naming(world, strategy, policy)
    if video or watch:
        world = world.model_copy(update={"twin": world.twin.model_copy(update={"render": True})})
    with ExitStack() as cleanup:
        backend = open_backend(world, gui)
        cleanup.callback(backend.close)
        mission = Mission(world, backend, planner_of(strategy), policy)
        board = None
        if watch:
            from argus_core.live.board import Board
            from argus_core.live.server import LiveServer

            board = Board(world, mission.operator)
            server = cleanup.enter_context(closing(LiveServer(board)))
            print(f"Watch: {server.address}", flush=True)
        backend.start(lambda checklist: _consent(checklist, yes))
        on_report = board.offer if board else None
        folder = None if output is None else cleanup.enter_context(RunFolder(Path(output), world, video, on_report))
        cleanup.callback(backend.close)  # the drones come down before anything is written
        paced = in_real_time(watcher) if watch and world.backend == "sim" else watcher
        return fly(
            world, mission, backend, Recorders(board, folder), lambda time: (folder and folder.trouble) or paced(time)
        )


def _solve_here(scene: Scene) -> Plan:
    return solve_in_slices(scene) if scene.altitudes else solve_scene(scene)


def _solved(scene: Scene, solver: Callable[[Scene], Plan]) -> Plan:
    if not scene.cameras:
        return solver(scene)
    began, quickly = time.perf_counter(), {"solver": SolverOptions(refine=False, cameras=scene.solver.cameras)}
    plan = solve_beside_ground_cameras(scene, solver, lambda rest: _solve_here(rest.model_copy(update=quickly)))
    return plan.model_copy(update={"seconds": time.perf_counter() - began})


def _with_solver(scene: Scene, method: str | None, options: dict[str, Any]) -> Scene:
    if not (given := options | ({"method": method} if method else {})):
        return scene
    return scene.model_copy(
        update={"solver": validated_options(SolverOptions, scene.solver.model_dump() | given, "solver")}
    )


def _annotated(plan: Plan, scene: Scene, at: float) -> Plan:
    """With what a reader needs to place it: the moment, the origin, and the pieces of long targets."""
    pieces = tuple(
        Patch(
            id=target.id,
            corners=(target.ends[:2], target.ends[2:]),
            normal=(math.cos(target.pose[2]), math.sin(target.pose[2])),
        )
        for target in scene.listed_targets
        if target.piece_of
    )
    patches = tuple(dict.fromkeys((*(plan.patches or ()), *pieces))) if pieces else plan.patches
    return plan.model_copy(
        update={"at": float(at) if has_motion(scene) else None, "origin": scene.origin, "patches": patches}
    )


def _consent(checklist: str, already_given: bool) -> bool:
    print(checklist, file=sys.stderr)
    try:
        return already_given or input("Start the motors? Type yes: ").strip().lower() == "yes"
    except EOFError:
        return False


def _standing(scene: Scene, at: float) -> Scene:
    if not 0 <= at <= 1e6:
        raise InputError(f"at: should be a time from 0 to 1,000,000 s, not {at:g}")
    return scene_at(scene, at)
