"""From a recording's file, folder or archive to tracks."""

import json
from collections import Counter
from pathlib import Path

import numpy as np

from argus_core.formats.archives import SIDE_FILE, members
from argus_core.formats.columns import header_of, named_columns
from argus_core.formats.kinds import kind_of
from argus_core.formats.plausibility import checked_tracks
from argus_core.formats.reading import Reading
from argus_core.formats.table import Table, read_table
from argus_core.formats.text import read_text
from argus_core.formats.tracks.assembly import Rows, assembled
from argus_core.formats.tracks.gpx import read_gpx
from argus_core.formats.tracks.mocap import read_motive, read_vicon
from argus_core.formats.tracks.simulated import read_jupedsim, read_pedpy
from argus_core.formats.tracks.tabular import table_rows
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.tracks import Tracks

MAX_FILES = 20_000
_READERS = {"gpx": read_gpx, "motive": read_motive, "vicon": read_vicon, "sqlite": read_jupedsim, "hdf5": read_pedpy}


def read_tracks(source: Recording, reading: Reading, content: Table | str | None = None) -> Tracks:
    """`content` is that of the source's file, if it has been opened already."""
    content = content or content_of(source.file, reading)
    rows = _folder_rows(source, reading) if content == "folder" else _file_rows(content, source, False, reading)
    tracks = assembled(source.file, rows.ids, rows.samples, reading)
    return checked_tracks(source.file, tracks, rows.is_unit_known, reading.assumed)


def content_of(path: Path, reading: Reading) -> Table | str:
    """Its table, or else its kind."""
    kind = kind_of(path)
    if kind in ("table", "trajnet"):
        return read_table(path, reading.assumed) if kind == "table" else _trajnet_table(path)
    if kind not in (*_READERS, "folder"):
        raise InputError(f"{path}: holds no targets; it looks like {'a scene' if kind == 'document' else kind.upper()}")
    return kind


def _file_rows(content: Table | str, source: Recording, is_one_person: bool, reading: Reading) -> Rows:
    if isinstance(content, Table):
        return table_rows(content, source, is_one_person, reading)
    rows = _READERS[content](source, reading)
    if not is_one_person:
        return rows
    person, is_alone = source.file.stem, len(set(rows.ids)) == 1
    return rows._replace(ids=[person if is_alone else f"{person} {name}" for name in rows.ids])


def _folder_rows(source: Recording, reading: Reading) -> Rows:
    folder = source.file
    if folder.is_dir():
        paths = sorted(path for path in folder.iterdir() if path.is_file() and not SIDE_FILE.match(path.name))
    else:
        paths = [folder / name.lstrip("/") for name in members(folder)]
    if not 0 < len(paths) <= MAX_FILES:
        raise InputError(f"{folder}: should hold a file for each person, from 1 to {MAX_FILES:,}")
    contents = _without_strays(paths, reading)
    is_each_a_person = folder.is_dir() or len(contents) > 1
    parts = [
        _file_rows(content, source.model_copy(update={"file": path}), is_each_a_person, reading)
        for path, content in contents.items()
    ]
    ids, samples = [name for part in parts for name in part.ids], np.concatenate([part.samples for part in parts])
    return Rows(ids, samples, all(part.is_unit_known for part in parts))


def _without_strays(paths: list[Path], reading: Reading) -> dict[Path, Table | str]:
    """A stray file is neither laid out as most are, nor says itself that it holds a track."""
    contents: dict[Path, Table | str] = {}
    faults = []
    for path in paths:
        try:
            contents[path] = content_of(path, reading)
        except InputError as error:
            faults.append(error)
    contents = {path: content for path, content in contents.items() if content != "folder"}
    if not contents:
        raise faults[0] if faults else InputError(f"{paths[0].parent}: holds only archives; name one of them")
    layouts = {
        path: (path.suffix.lower(), content.width, bool(header_of(content))) if isinstance(content, Table) else None
        for path, content in contents.items()
    }
    weights: Counter[object] = Counter()
    for path, content in contents.items():
        weights[layouts[path]] += 10**9 + (len(content.rows) if isinstance(content, Table) else 10**8)
    usual = weights.most_common(1)[0][0]
    kept = {path: content for path, content in contents.items() if layouts[path] == usual or _says_track(content)}
    if strays := [path.name for path in paths if path not in kept]:
        reading.assumed.append(
            f"{len(strays)} files hold no track like the rest, and were left out: {', '.join(strays[:10])}."
        )
    return kept


def _says_track(content: Table | str) -> bool:
    return not isinstance(content, Table) or bool({"t", "frame"} & named_columns(header_of(content)).places.keys())


def _trajnet_table(path: Path) -> Table:
    """TrajNet++ writes a table as JSON lines."""
    rows = {}  # by line
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            record = json.loads(line or "{}")
            if "track" in record:
                rows[number] = [str(record["track"][key]) for key in "fpxy"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{path}, line {number}: is not a TrajNet record") from None
    return Table(path, "", [["frame", "id", "x_m", "y"]], list(rows.values()), list(rows), 4)
