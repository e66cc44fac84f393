"""Solve, check and run: the three things that Argus does."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from argus_core.coverage.check import broken_claims
from argus_core.formats.document import validated_options
from argus_core.formats.text import write_text
from argus_core.mission.result import RunResult
from argus_core.model.errors import InputError
from argus_core.model.plan import Plan
from argus_core.model.scene import Scene
from argus_core.model.solver_options import SolverOptions
from argus_core.model.world import World
from argus_core.motion.timeline import has_motion, scene_at
from argus_core.solver.pipeline import solve_scene

RUN_FILES = ("summary.json", "run.mcap", "report.html")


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
    watcher: Callable[[float], str | None] = lambda time: None,
) -> RunResult:
    """Fly a world. With `output`, write the summary, the log and the report into that folder.

    `watcher` is called with the time after every step, and may return a reason to stop at once.
    """
    from argus_core.mission.backend import open_backend
    from argus_core.mission.log import RunLog
    from argus_core.mission.loop import Mission, fly
    from argus_core.report.page import write_report

    folder = None if output is None else Path(output)
    if folder and not overwrite and any((folder / name).exists() for name in RUN_FILES):
        raise InputError(f"{folder}: already holds a run; choose another folder, or ask to overwrite it")
    with ExitStack() as cleanup:
        backend = open_backend(world, gui)
        cleanup.callback(backend.close)
        mission, log = Mission(world, backend), None
        if folder:
            _clear(folder)
            log = RunLog(folder / "run.mcap", world)
            cleanup.callback(log.close)
        result = fly(world, mission, backend, log, watcher)
        if log:
            log.write_summary(result)
    if folder:
        write_text(folder / "summary.json", result.model_dump_json(indent=1) + "\n")
        write_report(folder)
    return result


def _standing(scene: Scene, time: float) -> Scene:
    if not math.isfinite(time) or time < 0 or time > 1e6:
        raise InputError(f"at: should be a time from 0 to 1,000,000 s, not {time:g}")
    return scene_at(scene, time)


def _clear(folder: Path) -> None:
    """Remove only what a run writes, so that nothing of an older one is mistaken for the new."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in RUN_FILES:
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from None
