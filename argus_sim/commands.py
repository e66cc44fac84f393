"""The twin's own commands. Like the core's, they import their heavy parts when they run."""

from enum import StrEnum
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, WorldArgument, progress_bar, say_when_compiling


class Experiment(StrEnum):
    BLIPS = "blips"
    DELAYS = "delays"


def experiment(
    which: Annotated[Experiment, typer.Argument(help="Oriented targets against blips, or the delay of each stage.")],
    world: WorldArgument = "lab",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The figure; runs/WHICH.png by default.")
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Repeat one of the paper's lab experiments in the twin."""
    from argus_core.formats.loading import load_world
    from argus_core.report.style import check_picture_path
    from argus_sim import experiments

    loaded, picture = load_world(world, overrides or ()), output or Path("runs", f"{which}.png")
    check_picture_path(picture)
    say_when_compiling()
    with progress_bar("Flying", None):
        if which == Experiment.BLIPS:
            results = experiments.oriented_against_blips(loaded, picture)
            lines = [
                f"{label}: coverage {each.coverage:.1%}, faces {each.face_share:.1%}" for label, each in results.items()
            ]
        else:
            lines = [
                f"With {count}, medians: "
                + ", ".join(f"{stage} {1000 * median(seconds):.1f} ms" for stage, seconds in stages.items())
                for count, stages in experiments.delay_distributions(loaded, picture).items()
            ]
    print(*lines, f"Figure: {picture}", sep="\n")
