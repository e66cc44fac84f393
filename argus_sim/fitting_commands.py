"""Commands that hold the twin against real flights. Like the core's, they import their heavy parts when they run."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, progress_bar, say_when_compiling
from argus_core.cli.flying import (
    FolderOption,
    GuiOption,
    OverwriteOption,
    RunArgument,
    VideoOption,
    fly_with_progress,
    new_folder,
)
from argus_core.model.errors import InputError, suggestion
from argus_core.record.summary_words import describe_run


def fit(
    logs: Annotated[
        list[Path], typer.Argument(metavar="LOG...", help="ULog, DataFlash or telemetry logs, or runs; packed or not.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The airframe's file.")] = Path("airframe.yaml"),
    airframe: Annotated[
        str | None, typer.Option(metavar="BASE", help="A name or a file to start from; a run's own, or x500.")
    ] = None,
    drone: Annotated[str | None, typer.Option(help="Only this one, such as d1, of logs that have several.")] = None,
    plot: Annotated[Path | None, typer.Option(help="The picture; beside the file by default.")] = None,
) -> None:
    """Fit an airframe to flight logs, and check it on a part that it did not fit."""
    from argus_core.formats.loading import load_airframe
    from argus_core.formats.writing import replacing
    from argus_core.report.style import check_picture_path
    from argus_sim.fitting.airframe_file import airframe_text
    from argus_sim.fitting.fit import fit_airframe
    from argus_sim.fitting.logs.files import read_flights
    from argus_sim.fitting.plot import plot_fit
    from argus_sim.fitting.summary import describe_check, describe_findings, describe_logs

    if output.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{output}: an airframe's file is YAML, so its name should end in .yaml")
    check_picture_path(picture := plot or output.with_suffix(".png"))
    base = load_airframe(airframe) if airframe else None
    say_when_compiling()
    with progress_bar("Fitting", None):
        flights = read_flights(logs)
        names = {flight.drone for flight in flights} - {""}
        if drone and (drone := drone.strip().lower()) not in names:
            raise InputError(f"--drone: '{drone}' did not fly in these logs; {suggestion(drone, sorted(names))}")
        result = fit_airframe([flight for flight in flights if not drone or flight.drone in ("", drone)], base)
    with replacing(output) as partial:
        partial.write_text(airframe_text(result, output.stem), encoding="utf-8")
    plot_fit(result, picture)
    print(*describe_logs(result), *describe_check(result), *describe_findings(result), sep="\n")
    print(f"Wrote {output} and {picture}. Fly it with --set {shlex.quote(f'fleet.airframe={output}')}")


def replay(
    run: RunArgument,
    output: FolderOption = None,
    airframe: Annotated[str | None, typer.Option(help="A name or a file; the run's own by default.")] = None,
    overwrite: OverwriteOption = False,
    gui: GuiOption = False,
    video: VideoOption = False,
    overrides: Overrides = None,
) -> None:
    """Fly a run again in the twin, with that run's people."""
    from argus_core.formats.loading import load_airframe
    from argus_core.record.replay import StoredRun
    from argus_core.report.run_folder import refuse_to_overwrite
    from argus_sim.comparing.course import StoredCourse
    from argus_sim.comparing.replay import replayed_world, with_people_saved

    course = StoredCourse.of(StoredRun(run))
    folder = output or new_folder(f"{course.name}-replay")
    if folder.resolve() == course.run.path.resolve().parent:
        raise InputError(f"{folder}: holds the run that is to be replayed; choose another folder")
    if not overwrite:
        refuse_to_overwrite(folder)
    world = replayed_world(course, folder, load_airframe(airframe) if airframe else None, overrides or ())
    world = with_people_saved(world)
    say_when_compiling()
    result = fly_with_progress(world, folder, overwrite=overwrite, gui=gui, video=video)
    print(*describe_run(result), f"Report: {folder / 'report.html'}", sep="\n")
    print("Next:", shlex.join(["argus", "compare", str(folder), str(run)]))
    raise typer.Exit(1 if result.failed else 0)


def compare(
    first: RunArgument,
    second: RunArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The figure.")] = Path("comparison.png"),
    seeds: Annotated[int, typer.Option(min=0, max=1000, help="Flights of the twin that show what chance does.")] = 8,
) -> None:
    """Say how far a run is from the twin's, and whether that is more than chance."""
    from argus_core.record.replay import StoredRun
    from argus_core.report.style import check_picture_path
    from argus_sim.comparing.comparison import compare_courses
    from argus_sim.comparing.course import StoredCourse
    from argus_sim.comparing.overlay import draw_comparison
    from argus_sim.comparing.summary import describe, warnings_about

    check_picture_path(output)
    courses = StoredCourse.of(StoredRun(first)), StoredCourse.of(StoredRun(second))
    say_when_compiling()
    with progress_bar("Flying the twin's seeds", seeds) as show:
        comparison = compare_courses(*courses, seeds, show)
    for sentence in warnings_about(comparison):
        print(f"Warning: {sentence}", file=sys.stderr)
    draw_comparison(comparison, output)
    print(*describe(comparison), f"Figure: {output}", sep="\n")
