"""Solve, check and run: the three things that Argus does."""

import math
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from argus_core.coverage.check import broken_claims
from argus_core.formats.document import validated_options
from argus_core.mission.result import RunResult
from argus_core.model.errors import InputError
from argus_core.model.plan import Plan
from argus_core.model.scene import Scene
from argus_core.model.solver_options import SolverOptions
from argus_core.model.world import World
from argus_core.motion.timeline import has_motion, scene_at
from argus_core.solver.pipeline import solve_scene


def solve(scene: Scene, method: str | None = None, *, at: float = 0.0, **options: Any) -> Plan:
    """Place as few cameras as possible so that every coverable target is fully covered.

    `method` and `options` override the scene's `solver` keys. `at` picks the moment of moving targets.
    """
    if given := options | ({"method": method} if method else {}):
        solver = validated_options(SolverOptions, scene.solver.model_dump() | given, "solver")
        scene = scene.model_copy(update={"solver": solver})
    plan = solve_scene(_standing(scene, at))
    return plan.model_copy(update={"at": float(at)}) if has_motion(scene) else plan


def check(scene: Scene, plan: Plan, *, at: float | None = None) -> list[str]:
    """A sentence for each claim of the plan that does not hold; by default, at the moment it was solved for."""
    return broken_claims(_standing(scene, plan.at or 0.0 if at is None else at), plan)


def run(
    world: World,
    output: str | Path | None = None,
    *,
    overwrite: bool = False,
    gui: bool = False,
    video: bool = False,
    yes: bool = False,
    watcher: Callable[[float], str | None] = lambda time: None,
) -> RunResult:
    """Fly a world. With `output`, write the summary, the log and the report into that folder.

    Before real motors start it asks on the terminal, unless `yes` is true.
    `watcher` is called with the time after every step, and may return a reason to stop at once.
    """
    from argus_core.mission.backend import open_backend
    from argus_core.mission.loop import fly
    from argus_core.mission.tiers import Mission
    from argus_core.report.run_folder import RunFolder, refuse_to_overwrite

    if output is not None and not overwrite:
        refuse_to_overwrite(Path(output))
    if video and output is None:
        raise InputError("a video needs an output folder")
    if video:
        world = world.model_copy(update={"twin": world.twin.model_copy(update={"render": True})})
    with ExitStack() as cleanup:
        backend = open_backend(world, gui)
        cleanup.callback(backend.close)
        mission = Mission(world, backend)
        backend.start(lambda checklist: _consent(checklist, yes))
        folder = None if output is None else cleanup.enter_context(RunFolder(Path(output), world, video))
        cleanup.callback(backend.close)  # the drones come down before anything is written
        return fly(world, mission, backend, folder, watcher)


def _consent(checklist: str, already_given: bool) -> bool:
    print(checklist, file=sys.stderr)
    try:
        return already_given or input("Start the motors? Type yes: ").strip().lower() == "yes"
    except EOFError:
        return False


def _standing(scene: Scene, time: float) -> Scene:
    if not math.isfinite(time) or time < 0 or time > 1e6:
        raise InputError(f"at: should be a time from 0 to 1,000,000 s, not {time:g}")
    return scene_at(scene, time)
