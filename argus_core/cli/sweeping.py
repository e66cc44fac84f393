"""Commands that fly many runs on Dask."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from argus_core.cli.common import Overrides, WorldArgument, progress_bar, remark, warn_of_set_up
from argus_core.model.errors import FlightError, InputError, suggestion

if TYPE_CHECKING:
    from argus_core.study.trials import Trial

Folder = Annotated[Path, typer.Option("--output", "-o", help="The study's folder; give it again to resume.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster; a local one by default.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Of the local cluster; one a core by default.")]


@contextmanager
def _resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise FlightError("interrupted. Finished runs are kept, and the same command goes on from them") from None


@_resumable()
def sweep(
    world: WorldArgument,
    output: Folder,
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=A,B", help="A key and its values; may repeat.")] = None,
    seeds: Annotated[int, typer.Option(min=1, help="How many, counted on from the world's own.")] = 5,
    plot: Annotated[
        list[str] | None, typer.Option(metavar="MEASURE", help="Also plot and print this column; may repeat.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="MEASURE", help="Plot coverage, and those, against this column.")
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    overrides: Overrides = None,
) -> None:
    """Fly every combination of some keys over several seeds, and tabulate and plot the results."""
    from argus_core.mission.doubts import ignored_by_strategy
    from argus_core.mission.hazards import hazards_of
    from argus_core.study.trials import MEASURES, plan_trials

    asked = [measure.strip().lower() for given in plot or () for measure in given.split(",")]
    against = against and against.strip().lower()
    for option, measure in (*(("--plot", each) for each in asked), ("--against", against)):
        if measure is not None and measure not in MEASURES:
            raise InputError(f"{option} {measure}: there is no such measure; {suggestion(measure, MEASURES)}")
    trials = plan_trials(world, vary or (), seeds, overrides or (), output)
    remark("Assumed", trials[0].job.world.assumed)
    worlds = [trial.job.world for trial in trials[::seeds]]
    remark(
        "Warning", dict.fromkeys(words for each in worlds for words in (*hazards_of(each), *ignored_by_strategy(each)))
    )
    before = _fly("Sweeping", trials, output, scheduler, workers)
    _conclude(trials, asked, against, output)
    _exit(trials, before, output)


@_resumable()
def benchmark(
    output: Folder,
    strategies: Annotated[
        list[str] | None, typer.Argument(metavar="[STRATEGY]...", help="file.py:Class or package.module:Class.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Three seeds of shortened runs, and not ten.")] = False,
    seeds: Annotated[int | None, typer.Option(min=1, max=1000, help="Another number of them.")] = None,
    number: Annotated[
        int | None, typer.Option("--suite", help="An older suite's number; the newest by default.")
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="planning.options.KEY=VALUE", help="For your own strategies.")
    ] = None,
) -> None:
    """Fly a fixed suite of worlds with your strategies and the built-in ones, and tabulate them."""
    from argus_core.formats.writing import write_text
    from argus_core.report.league_table import LeagueTable
    from argus_core.study import suite

    seeds = seeds or (suite.QUICK_SEEDS if quick else suite.SEEDS)
    number = suite.NEWEST if number is None else number
    trials = suite.plan_benchmark(strategies or (), overrides or (), seeds, quick, output, number)
    before, done = _fly("Benchmarking", trials, output, scheduler, workers), count(1)
    with progress_bar("Ceilings", 2 * len(suite.SUITES[number]) * seeds, counted=True) as show:
        ceilings = suite.ceilings(trials, output, scheduler, workers, lambda: show(next(done)))
    title = f"Argus benchmark suite {number}{', quick form' * quick}"
    table = LeagueTable.of([trial.row() for trial in trials], ceilings, suite.BUILT_IN[0], title)
    write_text(output / "table.md", table.markdown())
    write_text(output / "table.tex", table.latex())
    print(table.markdown())
    _exit(trials, before, output)


@_resumable()
def size(
    world: WorldArgument,
    output: Folder,
    coverage: Annotated[float, typer.Option(metavar="SHARE", help="Of target-time in frame, from 0 to 1.")] = 0.9,
    seeds: Annotated[int, typer.Option(min=1, max=1000, help="For each size, counted on from the world's own.")] = 3,
    most: Annotated[int, typer.Option(min=1, max=200, help="The largest fleet to try.")] = 32,
    scheduler: Scheduler = None,
    workers: Workers = None,
    overrides: Overrides = None,
) -> None:
    """Find the fewest drones that reach a coverage, making pads as needed."""
    from argus_core.formats.writing import write_text
    from argus_core.model.cluster import dask_client
    from argus_core.report.size_figure import plot_sizes
    from argus_core.study.sizing import Sizing, Workforce
    from argus_core.study.yardsticks import TELEPORT, ceilings_of

    if not 0 < coverage <= 1:
        raise InputError(f"--coverage {coverage:g}: should be a share above 0 and at most 1, such as 0.9")
    sizing = Sizing(world, overrides or (), seeds, output)
    remark("Assumed", sizing.smallest.assumed)
    warn_of_set_up(sizing.smallest)
    with dask_client(scheduler, workers, seeds) as client:  # one cluster for all the sizes
        address = client.scheduler.address

        def fly(trials: "list[Trial]") -> None:
            _fly(f"Fleet of {trials[-1].keys['fleet.size']}", trials, output, address, workers)

        answer = sizing.answer(
            coverage, most, Workforce(fly, lambda jobs: ceilings_of(TELEPORT, jobs, output, address, workers))
        )
    write_text(output / "size.json", answer.model_dump_json(indent=1) + "\n")
    plot_sizes(
        [trial.row() for trial in sizing.trials],
        {tried.drones: tried.ceiling for tried in answer.tried},
        answer.measure,
        coverage,
        output,
    )
    print(*answer.lines(), f"Plot: {output / 'size.png'}", sep="\n")


def _fly(label: str, trials: "list[Trial]", folder: Path, scheduler: str | None, workers: int | None) -> int:
    """Returns how many were done before."""
    from argus_core.study.sweep import run_trials

    before = sum(trial.is_done for trial in trials)
    with progress_bar(label, len(trials), counted=True) as show:
        show(before)
        done = count(before + 1)
        run_trials(trials, folder, scheduler, workers, lambda: show(next(done)))
    return before


def _exit(trials: "list[Trial]", before: int, folder: Path) -> None:
    rows, failures = [trial.row() for trial in trials], [trial.error for trial in trials if trial.error]
    if troubled := sum(bool(row["flight_failed"]) for row in rows):
        print(f"{troubled} of the runs collided, lost a drone, or did not fly or land as asked; see flight_failed.")
    if misled := sum(bool(row["bad_goals"]) for row in rows):
        print(f"In {misled} of the runs the strategy set goals that no drone could reach; their summaries say why.")
    tally = f"{len(trials)} runs: {before} done before, {len(failures)} failed. Table: {folder / 'results.csv'}"
    print(*dict.fromkeys(failures), tally, sep="\n")
    raise typer.Exit(1 if failures else 0)


def _conclude(trials: "list[Trial]", asked: list[str], against: str | None, folder: Path) -> None:
    from argus_core.report import sweep_figures
    from argus_core.report.statistics import with_margin
    from argus_core.study.trials import MEASURES

    rows, keys, world = [trial.row() for trial in trials], list(trials[0].keys), trials[0].job.world
    sweep_figures.plot_sweep(rows, keys, list(dict.fromkeys([*sweep_figures.MEASURES, *asked])), folder)
    sweep_figures.write_differences(rows, keys, MEASURES, folder / "paired.csv")
    headline = "surface_covered" if any(mesh.inspect for mesh in world.meshes) else "coverage_3d"
    for measure in dict.fromkeys([headline, *asked]):
        if against and against != measure:
            sweep_figures.plot_against(rows, keys, measure, against, folder)
        gaps = {gap.combination: gap for gap in sweep_figures.paired_differences(rows, keys, measure)}
        for values, figure in sweep_figures.summarised(rows, keys, measure).items():
            setting = ", ".join(f"{key}={value}" for key, value in zip(keys, values, strict=True))
            gap = gaps.get(values)
            beside = f"  ({with_margin(gap.mean, gap.margin, '+.3f')} paired with {gap.baseline})" if gap else ""
            print(f"{measure} {with_margin(*figure):<14} {setting}{beside}")
