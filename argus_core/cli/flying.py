"""Commands that fly a world, and those that read what a flight left."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from argus_core.cli.common import (
    Overrides,
    WorldArgument,
    compiling_bar,
    interruptions,
    progress_bar,
    read_world,
    warn_of_set_up,
)

if TYPE_CHECKING:
    from argus_core.model.world import World
    from argus_core.record.result import RunResult

KERNELS, TAKEN_OFF = 34, 4.0  # about how many a run compiles, and the second by which it has
RunArgument = Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder, or its run.mcap.")]


def run(
    world: WorldArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder; a new one in runs/ by default.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a run already in that folder.")] = False,
    gui: Annotated[bool, typer.Option("--gui", help="Watch in PyBullet's window, in real time.")] = False,
    video: Annotated[bool, typer.Option("--video", help="Write an MP4 of the overhead and front views.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Start real motors without asking.")] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Serve a live page, with buttons to hold and land.")] = False,
    overrides: Overrides = None,
) -> None:
    """Fly a world, and write its summary, log and report."""
    from argus_core import api
    from argus_core.cli.head_start import head_start
    from argus_core.cli.run_errands import RUN_ERRANDS

    loaded = read_world(world, overrides)
    warn_of_set_up(loaded)
    folder = output or _new_folder(Path(world).stem)
    with ExitStack() as flight:
        compiling = flight.enter_context(ExitStack())
        if loaded.backend == "sim":  # a real flight may need its terminal for questions, and its cores for control
            flight.enter_context(head_start(RUN_ERRANDS, loaded))
            compiling.enter_context(compiling_bar(KERNELS))
        started: list[tuple[list[str], Callable[[float], None]]] = []

        def after_step(time: float) -> str | None:
            if not started:  # until now nothing flew, and Ctrl-C could simply stop the program
                started.append(
                    (
                        flight.enter_context(interruptions()),
                        flight.enter_context(progress_bar("Flying", loaded.duration)),
                    )
                )
            stops, show = started[0]
            show(time)
            if time > TAKEN_OFF:
                compiling.close()
            return stops[0] if stops else None

        result = api.run(
            loaded, folder, overwrite=overwrite, gui=gui, video=video, yes=yes, watch=watch, watcher=after_step
        )
    print(*_describe(result, loaded), f"Report: {folder / 'report.html'}", sep="\n")
    raise typer.Exit(1 if result.failed else 0)


def export(
    run: RunArgument, output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the tables.")]
) -> None:
    """Write a run's poses as drones.csv and targets.csv."""
    from argus_core.record.replay import StoredRun
    from argus_core.report.export import export_poses

    export_poses(StoredRun(run), output)
    print(f"Wrote {output / 'drones.csv'} and {output / 'targets.csv'}")


def report(run: RunArgument) -> None:
    """Rebuild a run's report from its log, even one that was cut off."""
    from argus_core.report.page import write_report

    print(f"Report: {write_report(run)}")


def compare(
    first: RunArgument,
    second: RunArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The figure.")] = Path("comparison.png"),
) -> None:
    """Overlay two runs, such as the twin's and the lab's."""
    from argus_core.record.replay import StoredRun
    from argus_core.report.comparison import compare_runs

    print(*compare_runs(StoredRun(first), StoredRun(second), output), f"Figure: {output}", sep="\n")


def worlds() -> None:
    """List the bundled worlds and scenes."""
    from argus_core.formats.loading import bundled_worlds

    for name, path in bundled_worlds().items():
        print(f"{name:<14}{path.read_text('utf-8').splitlines()[0].removeprefix('# ')}")


def _new_folder(name: str) -> Path:
    candidates = (Path("runs", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(folder for folder in candidates if not folder.exists())


def _describe(result: "RunResult", world: "World") -> Iterator[str]:
    if result.aborted:
        yield f"Ended early: {result.aborted}"
    for name, why in result.left_early.items():
        if f"{name}: {why}" not in (result.aborted or ""):
            yield f"Left early: {name}: {why}"
    for name in result.unconfirmed:
        yield f"Not down:  {name} did not confirm its landing; look at it now"
    for name, notice in result.notices.items():
        yield f"Notice     {name}: {notice}"
    if result.surface_covered is not None:
        yield f"Surface    {result.surface_covered:.1%} covered, on {result.poses} poses"
    if result.coverage_by_target:
        yield from _describe_coverage(result)
    elif result.surface_covered is None:
        cause = (
            "the run ended before score_from"
            if world.score_from >= min(world.duration, result.sim_seconds)
            else "there was no target"
        )
        yield f"Coverage   not scored: {cause}"
    if result.outages or world.link.radio:
        yield f"Link       {result.outages} outages, {result.outage_seconds:.1f} s in all; {result.roams} roams"
    if result.bad_goals:
        causes = ", ".join(f"{count} {cause}" for cause, count in result.bad_goals.items())
        yield f"Bad goals  {causes}; drones went as near as was safe"
    closest = "" if result.min_separation_m is None else f", drones at least {result.min_separation_m:.2f} m apart"
    if result.nearest_person_m is not None:
        closest += f", {result.nearest_person_m:.2f} m from any target"
    yield f"Energy     {result.energy_j / 1000:.1f} kJ, with {result.drones_flown} flown"
    yield f"Safety     {result.collisions} collisions{closest}, {'all' if result.landed else 'NOT all'} landed"
    yield f"Time       {result.sim_seconds:.0f} s flown in {result.wall_seconds:.1f} s"


def _describe_coverage(result: "RunResult") -> Iterator[str]:
    flat = f"{result.coverage:.1%} by the flat rule"
    yield f"Coverage   {result.coverage_3d:.1%} in frame ({flat}), on {result.poses} poses"
    if causes := sorted((item for item in result.missed.items() if item[1] >= 0.0005), key=lambda item: -item[1]):
        yield "Missed     " + ", ".join(f"{share:.1%} {cause}" for cause, share in causes)
    if result.advice and not result.aborted:
        yield f"Try        {result.advice.key}, which could win back up to {result.advice.share:.1%}"
    if result.face_share is not None:
        yield f"Faces      detected for {result.face_share:.1%} of target-time"
    handovers = f"Handovers  {result.handovers}, {result.seamless_handovers} without a gap"
    if result.gap_median_s is not None:
        handovers += f"; gaps {result.gap_median_s:.1f} s median, {result.gap_longest_s:.1f} s longest"
    yield handovers
