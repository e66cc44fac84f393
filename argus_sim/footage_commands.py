"""Commands that make pictures of a stored run. They import their heavy parts when they run."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from argus_core.cli.common import progress_bar, remark
from argus_core.cli.flying import RunArgument
from argus_core.formats.writing import safe_name
from argus_core.model.errors import InputError

if TYPE_CHECKING:
    from argus_sim.footage.editing import Edit

SHEET = "contact-sheet.png"


def clips(
    run: RunArgument,
    target: Annotated[str | None, typer.Option(metavar="ID", help="Whose clip to write.")] = None,
    everyone: Annotated[
        bool, typer.Option("--all", help="Add a contact sheet of best shots; without --target, everyone's clip too.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="An MP4 for one clip, or a folder; by default, the run's clips/."),
    ] = None,
) -> None:
    """Write a person's footage, cropped and steadied, cut from camera to camera."""
    from argus_sim.footage.clips import film, write_contact_sheet
    from argus_sim.footage.editing import edit_of
    from argus_sim.footage.flight import StoredFlight

    flight = StoredFlight(run)
    if not flight.ids:
        raise InputError(f"{run}: has no people")
    if target is None and not everyone:
        raise InputError(
            f"give --target or --all; the run has {', '.join(flight.ids[:20])}{', ...' * (len(flight.ids) > 20)}"
        )
    chosen = None if target is None else flight.target_named(target)
    edits = [edit for name in (flight.ids if everyone else [str(chosen)]) if (edit := edit_of(flight, name))]
    if chosen and chosen not in [edit.target for edit in edits]:
        raise InputError(f"--target: no camera ever covered {chosen}; the run's report says why")
    output = output or flight.folder / "clips"
    is_one_file = bool(output.suffix) and not output.is_dir()
    if is_one_file and output.suffix.lower() != ".mp4":
        raise InputError(f"-o: should be an MP4 or a folder, not {output.name}")
    folder = output.parent if is_one_file else output
    paths = _paths_in(folder, [edit.target for edit in edits], f"{output.stem}-" * is_one_file)
    if chosen:
        paths = {chosen: output if is_one_file else paths[chosen]}
    if (flight.folder / "video.mp4").resolve() in [path.resolve() for path in paths.values()]:
        raise InputError("-o: video.mp4 is the run's own; choose another name")
    with progress_bar("Filming", len(flight.steps)) as done:
        tiles = film(flight, edits, paths, done)
    print(*(f"{paths[edit.target]}: {_described(edit)}" for edit in edits if edit.target in paths), sep="\n")
    if everyone:
        write_contact_sheet(folder / SHEET, flight.ids, tiles)
        print(f"{folder / SHEET}: the best shots of {len(tiles)} of {len(flight.ids)} people")


def frames(
    run: RunArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="A new or empty folder.")],
    fps: Annotated[float, typer.Option(min=0.01, max=10, help="Frames a second from each camera, to whole steps.")] = 5,
    cameras: Annotated[
        list[str] | None, typer.Option("--camera", metavar="NAME", help="Only this one; may repeat.")
    ] = None,
) -> None:
    """Write a run's frames with boxes, ids and poses, as COCO and MOT."""
    from argus_core.model.signals import TICK
    from argus_sim.footage.dataset import COCO_FILE, write_dataset
    from argus_sim.footage.flight import StoredFlight

    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise InputError(f"{output}: is not an empty folder; frames of two runs must not mix")
    if not fps > 0:
        raise InputError("--fps should be from 0.01 to 10")
    flight = StoredFlight(run)
    numbers = sorted(set(map(flight.camera_named, cameras or flight.world.camera_names)))
    with progress_bar("Labelling", len(flight.steps)) as done:
        pictures, labels = write_dataset(flight, numbers, round(1 / TICK / fps), output, done)
    if not flight.is_simulated:
        remark("Warning", ["These labels come from estimated poses, and not from the pictures. Check them before use."])
    print(f"Wrote {pictures:,} frames with {labels:,} labels: {output / COCO_FILE}, and a MOT sequence for each camera")


def _paths_in(folder: Path, ids: list[str], prefix: str) -> dict[str, Path]:
    """Ids that would share a file's name are numbered."""
    stems = [safe_name(name.lstrip("#")) for name in ids]
    counts = Counter(stem.lower() for stem in stems)
    stems = [stem + f".{number}" * (counts[stem.lower()] > 1) for number, stem in enumerate(stems)]
    return {name: folder / f"{prefix}{stem}.mp4" for name, stem in zip(ids, stems, strict=True)}


def _described(edit: "Edit") -> str:
    covered = sum(shot.gap is None for shot in edit.shots) / len(edit.shots)
    return f"{edit.times[0]:.1f} to {edit.times[-1]:.1f} s, {covered:.0%} covered; cuts: {edit.cuts}, gaps: {edit.gaps}"
