"""From a recording's file, folder or archive to tracks."""

from collections import Counter
from pathlib import Path

import numpy as np

from argus_core.formats.archives import SIDE_FILE, members
from argus_core.formats.catalogue import FOLDER, Format, format_of, wrong_kind
from argus_core.formats.plausibility import checked_tracks
from argus_core.formats.reading import Reading, listed
from argus_core.formats.tables.columns import header_of, named_columns
from argus_core.formats.tracks.assembly import Rows, assembled
from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.tracks import Tracks

MAX_FILES = 20_000
Opened = tuple[UserFile, Format]


def open_recording(source: Recording) -> Opened:
    """Of a folder, the `format` key speaks of the files in it."""
    file = UserFile(source.file)
    return (file, FOLDER) if FOLDER.fits(file) and source.format else _opened(file, source)


def read_tracks(source: Recording, reading: Reading, opened: Opened | None = None) -> Tracks:
    """`opened` is the source's file, if it has been opened already."""
    file, found = opened or open_recording(source)
    rows = _folder_rows(source, reading) if found is FOLDER else _file_rows(file, found, source, reading)
    tracks = assembled(source.file, rows.ids, rows.samples, reading)
    return checked_tracks(source.file, tracks, rows.is_unit_known, reading.assumed)


def _opened(file: UserFile, source: Recording) -> Opened:
    found = format_of(file, source.format, bool(source.columns))
    if found.kind != "tracks":
        raise wrong_kind(file, found, "a file of targets")
    return file, found


def _file_rows(file: UserFile, found: Format, source: Recording, reading: Reading) -> Rows:
    if not found.tracks:
        raise InputError(f"{file.path}: is no folder")
    reading.guess(file.path, format=found.name)
    rows = found.tracks(file, source, reading)
    reading.assumed += file.notes
    if not file.is_one_person:
        return rows
    person, is_alone = file.path.stem, len(set(rows.ids)) == 1
    return rows._replace(ids=[person if is_alone else f"{person} {name}" for name in rows.ids])


def _folder_rows(source: Recording, reading: Reading) -> Rows:
    folder = source.file
    if folder.is_dir():
        paths = sorted(path for path in folder.iterdir() if not SIDE_FILE.match(path.name))
    else:
        paths = [folder / name.lstrip("/") for name in members(folder)]
    if not 0 < len(paths) <= MAX_FILES:
        raise InputError(f"{folder}: should hold a file for each person, from 1 to {MAX_FILES:,}")
    source = source.model_copy(update={"format": None}) if source.format == FOLDER.name else source
    kept = _without_strays(paths, source, reading)
    if len(kept) == 1 and not folder.is_dir():  # a recording that was packed with other things
        kept = [_opened(UserFile(kept[0][0].path), source)]
    parts = [_file_rows(file, found, source.model_copy(update={"file": file.path}), reading) for file, found in kept]
    guesses = [reading.guesses[file.path] for file, _ in kept]
    reading.guess(
        folder,
        **{
            key: value
            for key, value in guesses[0].items()
            if key in ("fps", "units", "up") and all(own.get(key) == value for own in guesses)
        },
    )
    ids, samples = [name for part in parts for name in part.ids], np.concatenate([part.samples for part in parts])
    return Rows(ids, samples, all(part.is_unit_known for part in parts))


def _without_strays(paths: list[Path], source: Recording, reading: Reading) -> list[Opened]:
    """A stray file is neither laid out as most are, nor says itself that it holds a track."""
    opened, layouts, faults = [], [], []
    weights: Counter[object] = Counter()
    for path in paths:
        try:
            file, found = _opened(UserFile(path, is_one_person=True), source)
            if found is not FOLDER and not path.is_dir():
                table = file.table if found.is_by_columns else None
                opened.append((file, found))
                layouts.append(table and (path.suffix.lower(), table.width, bool(header_of(table))))
                weights[layouts[-1]] += 10**9 + (len(table.rows) if table else 10**8)
        except InputError as error:
            faults.append(error)
    if not opened:
        raise (
            faults[0] if faults else InputError(f"{paths[0].parent}: holds only folders or archives; name one of them")
        )
    usual = weights.most_common(1)[0][0]
    kept = [
        each for each, layout in zip(opened, layouts, strict=True) if layout in (usual, None) or _has_clock(each[0])
    ]
    used = {file.path for file, _ in kept}
    if strays := [path.name for path in paths if path not in used]:
        reading.assumed.append(f"{len(strays)} files hold no track like the rest, and were left out: {listed(strays)}.")
    return kept


def _has_clock(file: UserFile) -> bool:
    return bool({"t", "frame"} & named_columns(header_of(file.table)).places.keys())
