"""JuPedSim's SQLite files and PedPy's HDF5 files. Both hold tracks, and the walkable area."""

import io
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.tables.table import MAX_ROWS
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.unread import unread
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER
from argus_core.model.targets import Recording

_DAMAGED = "is damaged, or lacks a part"
_LACKS = KeyError, IndexError, TypeError, ValueError, AttributeError


def read_jupedsim(file: UserFile, source: Recording, reading: Reading) -> Rows:
    with _database(file) as database:
        cursor = database.execute("SELECT * FROM trajectory_data LIMIT ?", (MAX_ROWS + 1,))
        names = [column[0] for column in cursor.description]
        columns = dict(zip(names, np.array(cursor.fetchall(), float).reshape(-1, len(names)).T, strict=True))
        east, north = (columns.get(key, 0 * columns["id"]) for key in ("ori_x", "ori_y"))
        facings = np.where(np.hypot(east, north) > 0, np.arctan2(north, east), np.nan)
        fps = dict(database.execute("SELECT key, value FROM metadata")).get("fps")
        return _rows(source, [columns[key] for key in ("id", "frame", "pos_x", "pos_y")], facings, fps)


def read_pedpy(file: UserFile, source: Recording, reading: Reading) -> Rows:
    with _hierarchy(file) as stored:
        dataset = stored["trajectory"]
        table = dataset[: MAX_ROWS + 1]
        columns = [table[key] for key in ("id", "frame", "x", "y")]
        return _rows(source, columns, np.full(len(table), np.nan), dataset.attrs.get("fps"))


def jupedsim_area(file: UserFile) -> str:
    """As well-known text."""
    with _database(file) as database:
        return "\n".join(text for (text,) in database.execute("SELECT wkt FROM geometry"))


def pedpy_area(file: UserFile) -> str:
    """As well-known text."""
    with _hierarchy(file) as stored:
        text = stored.attrs["wkt_geometry"]
        return text.decode() if isinstance(text, bytes) else str(text)


def _rows(source: Recording, columns: list[Any], facings: Floats, stated_fps: Any) -> Rows:
    people, frames, x, y = columns
    if len(people) > MAX_ROWS:
        raise InputError(f"{source.file}: has more than the limit of {MAX_ROWS:,} rows")
    if not (fps := source.fps or float(stated_fps or 0)) > 0:
        raise InputError(f"{source.file}: counts frames but states no frame rate; set fps")
    metres = source.scale or METRES_PER[source.units or "m"]
    return Rows(
        people.astype(int).astype(str).tolist(), np.column_stack([frames / fps, metres * x, metres * y, facings])
    )


@contextmanager
def _database(file: UserFile) -> Iterator[sqlite3.Connection]:
    """A copy in memory, so that the user's file is never locked or changed."""
    path, data = file.path, bytearray(file.data)
    data[18:20] = b"\1\1"  # a copy has no write-ahead log
    with closing(sqlite3.connect(":memory:")) as database, naming_damage(path, _DAMAGED, sqlite3.Error, *_LACKS):
        database.deserialize(data)
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if "trajectory_data" not in tables:
            name = "a GeoPackage" if "gpkg_contents" in tables else "an SQLite database that is not JuPedSim's"
            raise unread(path, name, "save it as CSV or GeoJSON")
        yield database


@contextmanager
def _hierarchy(file: UserFile) -> Iterator[Any]:
    import h5py

    with naming_damage(file.path, _DAMAGED, OSError, *_LACKS), h5py.File(io.BytesIO(file.data)) as stored:
        if "trajectory" not in stored:
            raise unread(file.path, "HDF5 without PedPy's `trajectory` table", "save its tracks as CSV")
        yield stored
