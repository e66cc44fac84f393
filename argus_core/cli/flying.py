"""Commands that fly a world, and those that read what a flight left."""

import shlex
from collections.abc import Callable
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
from argus_core.record.summary_words import describe_flight, describe_run, describe_troubles

if TYPE_CHECKING:
    from argus_core.model.world import World
    from argus_core.record.result import RunResult

KERNELS, TAKEN_OFF = 34, 4.0  # about how many a run compiles, and the second by which it has
RunArgument = Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder, or its run.mcap.")]
FolderOption = Annotated[Path | None, typer.Option("--output", "-o", help="The folder; a new one in runs/ by default.")]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace a run already in that folder.")]
GuiOption = Annotated[bool, typer.Option("--gui", help="Watch in PyBullet's window, in real time.")]
VideoOption = Annotated[bool, typer.Option("--video", help="Write an MP4 of the overhead and front views.")]
YesOption = Annotated[bool, typer.Option("--yes", help="Start real motors without asking.")]
WatchOption = Annotated[bool, typer.Option("--watch", help="Serve a live page, with buttons to hold and land.")]
EXERCISE = "strategy=exercise", "duration=65", "score_from=0", "events=[]", "fleet.start=pads"


def run(
    world: WorldArgument,
    output: FolderOption = None,
    overwrite: OverwriteOption = False,
    gui: GuiOption = False,
    video: VideoOption = False,
    yes: YesOption = False,
    watch: WatchOption = False,
    overrides: Overrides = None,
) -> None:
    """Fly a world, and write its summary, log and report."""
    loaded = read_world(world, overrides)
    warn_of_set_up(loaded)
    folder = output or new_folder(Path(world).stem)
    result = fly_with_progress(loaded, folder, overwrite=overwrite, gui=gui, video=video, yes=yes, watch=watch)
    print(*describe_run(result, bool(loaded.link.radio)), f"Report: {folder / 'report.html'}", sep="\n")
    raise typer.Exit(1 if result.failed else 0)


def exercise(
    world: WorldArgument,
    output: FolderOption = None,
    overwrite: OverwriteOption = False,
    gui: GuiOption = False,
    yes: YesOption = False,
    watch: WatchOption = False,
    overrides: Overrides = None,
) -> None:
    """Fly gentle steps and turns near the pads for a minute, to fit an airframe to."""
    loaded = read_world(world, [*EXERCISE, *(overrides or ())])
    warn_of_set_up(loaded, with_framing=False)
    folder = output or new_folder(f"{Path(world).stem}-exercise")
    result = fly_with_progress(loaded, folder, overwrite=overwrite, gui=gui, yes=yes, watch=watch)
    print(*describe_troubles(result), *describe_flight(result), sep="\n")
    print(f"Next: argus fit {shlex.quote(str(folder))} -o airframe.yaml")
    raise typer.Exit(1 if result.failed else 0)


def fly_with_progress(loaded: "World", folder: Path, **options: bool) -> "RunResult":
    """`options` are those of `api.run`."""
    from argus_core import api
    from argus_core.cli.head_start import head_start
    from argus_core.cli.run_errands import RUN_ERRANDS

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

        return api.run(loaded, folder, watcher=after_step, **options)


def export(
    run: RunArgument, output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the tables.")]
) -> None:
    """Write a run's drones, targets, coverage, handovers, events and batteries as CSV files."""
    from argus_core.record.replay import StoredRun
    from argus_core.report.export import export_tables

    print(f"Wrote {', '.join(path.name for path in export_tables(StoredRun(run), output))} in {output}")


def report(run: RunArgument) -> None:
    """Rebuild a run's report from its log, even one that was cut off."""
    from argus_core.report.page import write_report

    print(f"Report: {write_report(run)}")


def worlds() -> None:
    """List the bundled worlds and scenes."""
    from argus_core.formats.loading import bundled_worlds

    for name, path in bundled_worlds().items():
        print(f"{name:<14}{path.read_text('utf-8').splitlines()[0].removeprefix('# ')}")


def new_folder(name: str) -> Path:
    candidates = (Path("runs", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(folder for folder in candidates if not folder.exists())
