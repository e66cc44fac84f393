"""Commands on scenes and plans."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, SceneArgument, progress_bar, say_when_compiling

MAX_LISTED = 10


def solve(
    scene: SceneArgument,
    method: Annotated[str | None, typer.Option(help="auto, bcpf, grid, comprehensive, exact or blips.")] = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds that exact may take.")] = None,
    cameras: Annotated[int | None, typer.Option(help="Cover the most with at most this many.")] = None,
    at: Annotated[float, typer.Option(help="The moment of moving targets, in seconds.")] = 0,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The plan; standard output by default.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the plan: .png, .pdf or .svg.")] = None,
    field: Annotated[str | None, typer.Option(metavar="ID", help="Also draw this target's placement fields.")] = None,
    overrides: Overrides = None,
) -> None:
    """Place the fewest cameras that cover a scene's targets."""
    from argus_core import api
    from argus_core.formats.loading import load_scene, plan_json, save_plan
    from argus_core.model.errors import InputError
    from argus_core.motion.timeline import scene_at

    loaded, options = load_scene(scene, overrides or ()), {"time_limit": time_limit, "cameras": cameras}
    if field is not None and plot is None:
        raise InputError("--field draws into the picture, so it needs --plot")
    say_when_compiling()
    with progress_bar("Solving", None):
        plan = api.solve(loaded, method, at=at, **{key: value for key, value in options.items() if value is not None})
    if output:
        save_plan(plan, output)
    else:
        sys.stdout.write(plan_json(plan))
    lines = [f"{plan.headline}, in {plan.seconds:.2f} s."]
    lines += [f"  {entry.id}: {entry.reason}" for entry in plan.uncovered[:MAX_LISTED]]
    lines += [f"  and {len(plan.uncovered) - MAX_LISTED} more in the plan"] * (len(plan.uncovered) > MAX_LISTED)
    print(*lines, sep="\n", file=sys.stdout if output else sys.stderr)
    if plot:
        from argus_core.report.plan_plot import plot_plan

        plot_plan(scene_at(loaded, at), plan, plot, field)


def check(
    scene: SceneArgument,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.")],
    at: Annotated[float | None, typer.Option(help="The moment of moving targets; the plan's own by default.")] = None,
    overrides: Overrides = None,
) -> None:
    """Explain each claim of a plan that does not hold."""
    from argus_core import api
    from argus_core.formats.loading import load_plan, load_scene

    loaded, claims = load_scene(scene, overrides or ()), load_plan(plan)
    say_when_compiling()
    faults = api.check(loaded, claims, at=at)
    print(
        *faults,
        f"{len(faults)} broken claim{'s' * (len(faults) > 1)}." if faults else f"The plan holds: {claims.headline}.",
        sep="\n",
    )
    raise typer.Exit(1 if faults else 0)
