"""Commands that take a user's own files."""

import json
from pathlib import Path
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, warn_of_set_up
from argus_core.model.errors import InputError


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


def schema() -> None:
    """Print the JSON Schema of worlds, for an editor to check them with."""
    from argus_core.formats.schema import world_schema

    print(json.dumps(world_schema(), indent=1))
