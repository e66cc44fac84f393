"""Commands on scenes and plans."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from argus_core.cli.common import Overrides, SceneArgument, compiling_bar, progress_bar, read_scene
from argus_core.model.errors import InputError

if TYPE_CHECKING:
    from argus_core.model.plan import Plan
    from argus_core.model.scene import Scene

MAX_LISTED = 10
KERNELS = 14  # about how many a solve compiles
PlanOutput = Annotated[
    Path | None, typer.Option("--output", "-o", help=".json, .csv or .geojson; standard output by default.")
]
PlotOutput = Annotated[Path | None, typer.Option(help="Draw the plan: .png, .pdf or .svg.")]


def solve(
    scene: SceneArgument,
    method: Annotated[str | None, typer.Option(help="auto, bcpf, grid, comprehensive, exact or blips.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds to keep improving; Ctrl-C gives the best so far.")
    ] = None,
    bound: Annotated[bool, typer.Option("--bound", help="Also prove how many cameras are needed at least.")] = False,
    cameras: Annotated[int | None, typer.Option(help="Cover the most with at most this many.")] = None,
    at: Annotated[float, typer.Option(help="The moment of moving targets, in seconds.")] = 0,
    output: PlanOutput = None,
    plot: PlotOutput = None,
    field: Annotated[str | None, typer.Option(metavar="ID", help="Also draw this target's placement fields.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve in tiles on this Dask cluster.")
    ] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Solve in tiles on this many local processes.")] = None,
    overrides: Overrides = None,
) -> None:
    """Place the fewest cameras that cover a scene's targets."""
    from argus_core import api
    from argus_core.cli.head_start import head_start
    from argus_core.cli.solve_errands import select_and_place

    loaded = read_scene(scene, overrides)
    options = {"time_limit": time_limit, "cameras": cameras, "bound": bound or None}
    if field is not None and plot is None:
        raise InputError("--field draws into the picture, so it needs --plot")
    errands = [] if loaded.altitudes else [select_and_place]
    with progress_bar("Solving", None), head_start(errands, loaded.solver), compiling_bar(KERNELS):
        given = {key: value for key, value in options.items() if value is not None}
        plan = api.solve(loaded, method, at=at, scheduler=scheduler, workers=workers, **given)
    _deliver(loaded, plan, output, plot, field)


def tour(
    scene: SceneArgument,
    drones: Annotated[int | None, typer.Option(help="The scene's fleet by default, or else one.")] = None,
    output: PlanOutput = None,
    qgc: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write QGroundControl plans here.")] = None,
    origin: Annotated[str | None, typer.Option(metavar="LAT,LON", help="Where x = 0, y = 0 is on Earth.")] = None,
    plot: PlotOutput = None,
    overrides: Overrides = None,
) -> None:
    """Plan tours on which a few drones visit every viewpoint."""
    from argus_core import api
    from argus_core.formats.document import validated_options
    from argus_core.formats.qgc import write_missions
    from argus_core.model.sources import Origin

    loaded = read_scene(scene, overrides)
    place = (
        validated_options(Origin, dict(zip(("lat", "lon"), origin.split(",", 1), strict=False)), "--origin")
        if origin
        else loaded.origin
    )
    if qgc and place is None:
        raise InputError("--qgc needs --origin LAT,LON, since the scene is not georeferenced")
    with progress_bar("Planning tours", None):
        plan = api.tour(loaded, drones).model_copy(update={"origin": place})
    _deliver(loaded, plan, output, plot, None)
    if qgc and place:
        print(*write_missions(loaded, plan, place, qgc), sep="\n", file=sys.stdout if output else sys.stderr)


def _deliver(scene: "Scene", plan: "Plan", output: Path | None, plot: Path | None, field: str | None) -> None:
    from argus_core.formats.loading import plan_json, save_plan
    from argus_core.motion.timeline import scene_at

    if output:
        save_plan(plan, output)
    else:
        sys.stdout.write(plan_json(plan))
    by_reason: dict[str, list[str]] = {}
    for entry in plan.uncovered:
        by_reason.setdefault(entry.reason, []).append(entry.id)
    lines = [f"{plan.headline}, in {plan.seconds:.2f} s."]
    lines += [
        f"  d{number}: {len(each.stops)} stops in {each.seconds:.0f} s" for number, each in enumerate(plan.tours or ())
    ]
    for reason, names in list(by_reason.items())[:MAX_LISTED]:
        lines.append(f"  {', '.join(names[:3])}{f' and {len(names) - 3} more' if len(names) > 3 else ''}: {reason}")
    if len(by_reason) > MAX_LISTED:
        lines.append("  and more in the plan")
    print(*lines, sep="\n", file=sys.stdout if output else sys.stderr)
    if plot:
        from argus_core.report.plan_plot import plot_plan

        plot_plan(scene_at(scene, plan.at or 0), plan, plot, field)


def check(
    scene: SceneArgument,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.")],
    at: Annotated[float | None, typer.Option(help="The moment of moving targets; the plan's own by default.")] = None,
    overrides: Overrides = None,
) -> None:
    """Explain each claim of a plan that does not hold."""
    from argus_core import api
    from argus_core.formats.loading import load_plan

    loaded = read_scene(scene, overrides)
    claims = load_plan(plan)
    faults = api.check(loaded, claims, at=at)
    print(
        *faults,
        f"{len(faults)} broken claim{'s' * (len(faults) > 1)}." if faults else f"The plan holds: {claims.headline}.",
        sep="\n",
    )
    raise typer.Exit(1 if faults else 0)
