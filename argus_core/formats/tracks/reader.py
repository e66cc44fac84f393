"""From a recording's file or folder to tracks."""

import json
import re
import unicodedata
from pathlib import Path

import numpy as np

from argus_core.formats.columns import resolve_columns
from argus_core.formats.kinds import kind_of
from argus_core.formats.measures import facings, positions
from argus_core.formats.reading import Reading
from argus_core.formats.table import MISSING, Table, read_table
from argus_core.formats.text import read_text
from argus_core.formats.tracks.clock import seconds_of
from argus_core.formats.tracks.layouts import as_nfl, known_layout
from argus_core.model.arrays import Floats
from argus_core.model.base import MAX_COORDINATE
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.tracks import Tracks

FASTEST_MEDIAN = 12.0  # [m/s] quicker than any sprint
MAX_FILES = 20_000
Rows = tuple[list[str], Floats]  # an id, and t, x, y and facing, for each sample


def read_tracks(source: Recording, reading: Reading, table: Table | None = None) -> Tracks:
    """`table` is the source's file, if it has been read already."""
    if source.file.is_dir():
        ids, samples = _folder_rows(source, reading)
    else:
        ids, samples = _table_rows(table or table_of(source.file, reading), source, None, reading)
    tracks = _assembled(source.file, ids, samples, reading)
    if (speed := tracks.median_speed) > FASTEST_MEDIAN:
        raise InputError(
            f"{source.file}: people would move at a median of {speed:.0f} m/s; set units (cm or mm?), or check fps"
        )
    return tracks


def table_of(path: Path, reading: Reading) -> Table:
    kind = kind_of(path)
    if kind not in ("table", "trajnet"):
        raise InputError(f"{path}: holds no targets; it looks like {'a scene' if kind == 'document' else kind.upper()}")
    if kind == "table":
        return read_table(path, reading.assumed)
    rows, lines = [], []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            record = json.loads(line or "{}")
            if "track" in record:
                rows.append([str(record["track"][key]) for key in "fpxy"])
                lines.append(number)
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{path}, line {number}: is not a TrajNet record") from None
    return Table(path, "", [["frame", "id", "x_m", "y"]], rows, lines, 4)


def _folder_rows(source: Recording, reading: Reading) -> Rows:
    paths = sorted(
        path
        for path in source.file.iterdir()
        if path.is_file() and not re.match(r"(?i)\.|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini", path.name)
    )
    if not 0 < len(paths) <= MAX_FILES:
        raise InputError(f"{source.file}: should hold a file for each person, from 1 to {MAX_FILES:,}")
    parts = [_table_rows(table_of(path, reading), source, path.stem, reading) for path in paths]
    return [name for ids, _ in parts for name in ids], np.concatenate([samples for _, samples in parts])


def _table_rows(table: Table, source: Recording, person: str | None, reading: Reading) -> Rows:
    columns = as_nfl(table, resolve_columns(table, source.columns), reading)
    if not columns.places and not source.columns:
        if table.headings and len(table.headings[0]) == table.width and not table.is_commented:
            raise InputError(
                f"{table.path}: its header ({', '.join(table.headings[0])[:100]}) names "
                "no x and y; say which is which with columns"
            )
        columns = known_layout(table, person is not None, reading)
    if not ({"x", "y"} <= columns.places.keys() or {"lon", "lat"} <= columns.places.keys()):
        raise InputError(f"{table.path}: columns must name x and y, or lon and lat")
    samples = np.column_stack(
        [
            seconds_of(table, columns, source.fps, reading),
            positions(table, columns, source.units, reading),
            facings(table, columns, reading),
        ]
    )
    if "valid" in columns:
        samples[table.numbers(columns["valid"]) == 0] = np.nan
    if "unknown" in columns:
        samples[table.numbers(columns["unknown"]) == -1] = np.nan
    if "id" in columns and person is None:
        return table.texts(columns["id"]), samples
    if person is None:
        reading.assumed.append("It has no column of ids, so it is taken to be one person.")
    return [person or table.path.stem] * len(samples), samples


def _canonical(name: str) -> str:
    """Programs write the id 7 as 7.0 and as 7.000e+00. Other ids stay as they were typed."""
    if re.fullmatch(r"\d+[.,]\d*([eE][-+]?\d{1,2})?", name) and (number := float(name.replace(",", "."))).is_integer():
        return str(int(number))
    return "" if name.lower() in MISSING else unicodedata.normalize("NFC", name)


def _note_lookalikes(names: list[str], reading: Reading) -> None:
    first_spelling: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (other := first_spelling.setdefault(plain, name)) != name:
            reading.assumed.append(
                f"Ids that differ only in their typing, such as '{other}' and '{name}', are different people."
            )
            return


def _assembled(path: Path, ids: list[str], samples: Floats, reading: Reading) -> Tracks:
    spelled = {name: _canonical(name) for name in set(ids)}
    names = sorted(set(spelled.values()) - {""}, key=lambda name: name.zfill(20) if name.isdigit() else name)
    _note_lookalikes(names, reading)
    numbers = {name: number for number, name in enumerate(names)}
    people = np.array([numbers.get(spelled[name], -1) for name in ids], np.int64)
    usable = (people >= 0) & ~np.isnan(samples[:, :3]).any(axis=1)
    if not usable.any():
        raise InputError(f"{path}: has no row with an id, a time and a position")
    if not usable.all():
        reading.assumed.append(
            f"{(~usable).sum():,} rows that lack an id, a time or a position, or are marked invalid, were left out."
        )
    order = np.flatnonzero(usable)[np.lexsort((samples[usable, 0], people[usable]))]
    people = people[order]
    samples = samples[order] - (samples[usable, 0].min(), 0, 0, 0)
    if np.abs(samples[:, :3]).max() > MAX_COORDINATE:
        raise InputError(f"{path}: holds a time or position beyond {MAX_COORDINATE:g}; check columns and units")
    repeated = (np.diff(people) == 0) & (np.diff(samples[:, 0]) == 0)
    if (clash := repeated & (np.abs(np.diff(samples[:, 1:3], axis=0)).max(axis=1, initial=0) > 0.05)).any():
        row = int(clash.argmax())
        raise InputError(
            f"{path}: {names[people[row]]} is in two places at {samples[row, 0]:g} "
            "s; check which column is the id, with columns"
        )
    kept = np.append(True, ~repeated)
    present, firsts = np.unique(people[kept], return_index=True)
    return Tracks(tuple(names[number] for number in present), np.append(firsts, kept.sum()), samples[kept])
