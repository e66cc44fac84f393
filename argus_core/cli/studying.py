"""Commands that take a user's own files."""

import json
import sys
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, interruptions, progress_bar, remark, warn_of_set_up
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


def track(
    video: Annotated[Path, typer.Argument(metavar="VIDEO", help="From a camera that does not move.")],
    points: Annotated[Path, typer.Option(help="A table of u,v,x,y: four or more pixels, and their places in metres.")],
    output: Annotated[Path, typer.Option("--output", "-o")] = Path("tracks.csv"),
    fps: Annotated[float | None, typer.Option(help="The rate it was filmed at, where the file is wrong.")] = None,
    preview: Annotated[Path | None, typer.Option(help="Write the video with the tracks drawn on, as MP4.")] = None,
    detector: Annotated[
        str | None, typer.Option(help="MODEL.onnx[:LAYOUT], FILE.py:Class, or a model hub's name or folder.")
    ] = None,
) -> None:
    """Find the people in a video, and write their tracks on the ground."""
    from argus_core.formats.detectors import detector_named
    from argus_core.formats.video import Video
    from argus_core.report.track_preview import write_preview
    from argus_core.study.filmed import track_people

    if fps is not None and not 0.1 <= fps <= 1000:
        raise InputError("--fps should be from 0.1 to 1000")
    named = [path.resolve() for path in (video, points, output, preview) if path]
    if len(set(named)) < len(named):
        raise InputError("the video, --points, -o and --preview should be different files")
    notes: list[str] = []
    film, chosen = Video(video, fps, notes), detector_named(detector) if detector else None
    with progress_bar("Tracking", film.count) as done, interruptions() as stops:

        def goes_on(frames: int) -> bool:
            done(frames)
            if not sys.stderr.isatty() and frames % max(1, film.count // 10) == 0:
                print(f"Tracking: {frames} of {film.count} frames", file=sys.stderr, flush=True)
            return not stops

        filmed = track_people(film, points, chosen, notes, goes_on)
    filmed.write(output)
    remark("Warning", notes)
    if preview:
        with progress_bar("Drawing", len(filmed.times)) as done:
            write_preview(preview, islice(film.frames(), len(filmed.times)), filmed.camera, filmed.paths, done)
    print(f"Wrote {len(filmed.paths)} tracks over {filmed.times[-1]:.1f} s to {output}. Next: argus init {output}")
