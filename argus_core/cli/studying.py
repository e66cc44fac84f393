"""Commands that take a user's own files, and run studies on them."""

import json
import math
import sys
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from argus_core.cli.common import Overrides, WorldArgument, progress_bar, warn_of_set_up
from argus_core.model.errors import InputError

if TYPE_CHECKING:
    from argus_core.study.trials import Trial


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Tracks, a site, a mesh, a table, a scene or a world.")],
    as_json: Annotated[bool, typer.Option("--json", help="For programs to read.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw what was read.")] = None,
    overrides: Overrides = None,
) -> None:
    """Show how a file is read, and what has to be assumed."""
    from argus_core.formats.inspection import inspect_file
    from argus_core.formats.overrides import parse_overrides

    contents = inspect_file(file, parse_overrides(overrides or ()))
    facts = contents.facts()
    lines = [f"{key:<14}{value}" for key, value in facts.items() if key not in ("assumed", "columns", "format_version")]
    lines += [f"{role:<14}{column}" for role, column in contents.columns.items()]
    print(
        json.dumps(facts)
        if as_json
        else "\n".join(lines + [f"{'assumed':<14}{sentence}" for sentence in facts["assumed"]])
    )
    if plot:
        from argus_core.report.contents_plot import plot_contents

        plot_contents(contents, Path(file).name, plot)


def init(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="A recording or table, site plans, meshes.")],
    output: Annotated[Path, typer.Option("--output", "-o")] = Path("world.yaml"),
    overrides: Overrides = None,
) -> None:
    """Write a commented world round your own files. --set gives their fps, units or columns, or any key."""
    from argus_core.formats.overrides import parse_overrides
    from argus_core.formats.writing import write_text
    from argus_core.study.starter import starter_world

    if output.exists():
        raise InputError(f"{output}: exists; name another file with -o")
    text, world = starter_world(files, parse_overrides(overrides or ()), output.parent)
    write_text(output, text)
    warn_of_set_up(world)
    print(f"Wrote {output}. Fly it with: argus run {output}")


def sweep(
    world: WorldArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The study's folder; give it again to resume.")],
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=A,B", help="A key and its values; may repeat.")] = None,
    seeds: Annotated[int, typer.Option(min=1, help="How many, counted on from the world's own.")] = 5,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster; a local one by default.")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Of the local cluster; one a core by default.")] = None,
    overrides: Overrides = None,
) -> None:
    """Fly every combination of some keys over several seeds, and tabulate and plot the results."""
    from argus_core.study.sweep import run_trials
    from argus_core.study.trials import plan_trials

    trials = plan_trials(world, vary or (), seeds, overrides or (), output)
    for sentence in trials[0].job.world.assumed:
        print(f"Assumed: {sentence}", file=sys.stderr)
    before = sum(trial.is_done for trial in trials)
    with progress_bar("Sweeping", len(trials), counted=True) as show:
        show(before)
        done = count(before + 1)
        run_trials(trials, output, scheduler, workers, lambda: show(next(done)))
    _conclude(trials, output)
    failures = [trial.error for trial in trials if trial.error]
    tally = f"{len(trials)} runs: {before} done before, {len(failures)} failed. Table: {output / 'results.csv'}"
    print(*dict.fromkeys(failures), tally, sep="\n")
    raise typer.Exit(1 if failures else 0)


def _conclude(trials: "list[Trial]", folder: Path) -> None:
    from argus_core.report.sweep_plots import plot_sweep, summarised

    rows, keys, world = [trial.row() for trial in trials], list(trials[0].keys), trials[0].job.world
    plot_sweep(rows, keys, folder)
    is_inspection = any(mesh.inspect for mesh in world.meshes)
    headline = "surface_covered" if is_inspection else "coverage_3d"
    for values, (mean, margin) in summarised(rows, keys, headline).items():
        figure = "none" if math.isnan(mean) else f"{mean:.3f}" if math.isnan(margin) else f"{mean:.3f} ± {margin:.3f}"
        print(f"{headline} {figure:<15}" + ", ".join(f"{key}={value}" for key, value in zip(keys, values, strict=True)))
    if troubled := sum(bool(row["collisions"] or row["aborted"] or row["landed"] is False) for row in rows):
        print(f"{troubled} of the runs collided, ended early or did not land; the table says which.")


def schema() -> None:
    """Print the JSON Schema of worlds, for an editor to check them with."""
    from argus_core.formats.schema import world_schema

    print(json.dumps(world_schema(), indent=1))
