"""The `argus` command."""

import sys
from importlib.metadata import entry_points

import typer

from argus_core.cli import flying, planning, studying, sweeping
from argus_core.model.errors import ArgusError, InputError

BAD_INPUT, FAILED = 2, 1


def build_app() -> typer.Typer:
    """Other packages add commands through the entry point group `argus.commands`."""
    app = typer.Typer(
        help="Cover oriented targets with the fewest camera drones, in a twin or in the lab.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for command in (
        planning.solve,
        planning.check,
        planning.tour,
        flying.run,
        flying.exercise,
        flying.export,
        flying.report,
        studying.track,
        studying.inspect,
        studying.init,
        sweeping.sweep,
        sweeping.size,
        sweeping.benchmark,
        studying.schema,
        flying.worlds,
    ):
        app.command()(command)
    for entry in entry_points(group="argus.commands"):
        app.command(entry.name)(entry.load())
    return app


def main() -> None:
    try:
        build_app()()
    except ArgusError as error:
        print(f"argus: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
