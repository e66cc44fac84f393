"""From a recording's file or folder to tracks."""

import re
from pathlib import Path

import numpy as np

from argus_core.formats.columns import described, resolve_columns
from argus_core.formats.kinds import kind_of
from argus_core.formats.measures import facings, positions
from argus_core.formats.reading import Reading
from argus_core.formats.table import Table, read_table
from argus_core.formats.tracks.assembly import assembled
from argus_core.formats.tracks.clock import seconds_of
from argus_core.formats.tracks.layouts import as_nfl, known_layout
from argus_core.formats.tracks.trajnet import read_trajnet
from argus_core.model.arrays import Floats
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
    tracks = assembled(source.file, ids, samples, reading)
    if (speed := tracks.median_speed) > FASTEST_MEDIAN:
        raise InputError(
            f"{source.file}: people would move at a median of {speed:.0f} m/s; set units (cm or mm?), or check fps"
        )
    return tracks


def table_of(path: Path, reading: Reading) -> Table:
    kind = kind_of(path)
    if kind not in ("table", "trajnet"):
        raise InputError(f"{path}: holds no targets; it looks like {'a scene' if kind == 'document' else kind.upper()}")
    return read_table(path, reading.assumed) if kind == "table" else read_trajnet(path)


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
    reading.columns = described(table, columns)
    samples = np.column_stack(
        [
            seconds_of(table, columns, source.fps, reading),
            positions(table, columns, source, reading),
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
