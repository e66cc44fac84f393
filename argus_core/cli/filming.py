"""The command that turns a video into tracks."""

import sys
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from argus_core.cli.common import interruptions, progress_bar
from argus_core.model.errors import InputError


def track(
    video: Annotated[Path, typer.Argument(metavar="VIDEO", help="From a camera that does not move.")],
    points: Annotated[Path, typer.Option(help="A table of u,v,x,y: four or more pixels, and their places in metres.")],
    output: Annotated[Path, typer.Option("--output", "-o")] = Path("tracks.csv"),
    fps: Annotated[float | None, typer.Option(help="The rate it was filmed at, where the file is wrong.")] = None,
    preview: Annotated[Path | None, typer.Option(help="Write the video with the tracks drawn on, as MP4.")] = None,
    detector: Annotated[
        str | None, typer.Option(help="MODEL.onnx, FILE.py:Class, or a model hub's name or folder.")
    ] = None,
) -> None:
    """Find the people in a video, and write their tracks on the ground."""
    from argus_core.formats.video import Video
    from argus_core.report.track_preview import write_preview
    from argus_core.study.filmed import detector_named, track_people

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
    for sentence in notes:
        print(f"Warning: {sentence}", file=sys.stderr)
    if preview:
        with progress_bar("Drawing", len(filmed.times)) as done:
            write_preview(preview, islice(film.frames(), len(filmed.times)), filmed.camera, filmed.paths, done)
    print(f"Wrote {len(filmed.paths)} tracks over {filmed.times[-1]:.1f} s to {output}. Next: argus init {output}")
