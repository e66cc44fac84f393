"""Public formats whose headers or keys say what they are."""

import json

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.tables.columns import Columns, described, header_of, named_columns, resolve_columns
from argus_core.formats.tables.leftovers import account_for_the_rest
from argus_core.formats.tables.measures import lengths
from argus_core.formats.tables.table import Table
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.tracks.clock import read_clock
from argus_core.formats.tracks.tabular import table_rows
from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording

NFL_FPS = 10.0
_FOOTSTEP = {"id", "start_x", "start_y", "end_x", "end_y"}


def is_nfl(file: UserFile) -> bool:
    header = header_of(file.table)
    return {"nflid", "o"} <= {name.strip().lower().replace("_", "") for name in header}


def read_nfl(file: UserFile, source: Recording, reading: Reading) -> Rows:
    columns = resolve_columns(file.table, source.columns)
    if "facing" not in columns and columns.find("facing", file.table, "o"):
        columns.units = {"x": "yd", "facing": "compass"}
        reading.assumed.append(
            "It is read as NFL tracking: yards, and `o` as the facing, clockwise from +y. The ball has no id."
        )
        if "frame" in columns and not source.fps:
            reading.assumed.append(f"NFL tracking has {NFL_FPS:g} frames a second; set fps otherwise.")
            reading.guess(file.path, fps=NFL_FPS)
            source = source.model_copy(update={"fps": NFL_FPS})
    return table_rows(file.table, columns, source, file.is_one_person, reading)


def is_vadere(file: UserFile) -> bool:
    columns = named_columns(header_of(file.table))
    return _FOOTSTEP | {"t"} <= columns.places.keys() and "x" not in columns and _find_end_time(file.table, columns)


def read_vadere(file: UserFile, source: Recording, reading: Reading) -> Rows:
    """It writes a row for each step, with where and when that starts and ends."""
    table, columns = file.table, resolve_columns(file.table, source.columns)
    if "x" in columns:
        return table_rows(table, columns, source, file.is_one_person, reading)
    if not (columns.places.keys() >= _FOOTSTEP and _find_end_time(table, columns)):
        raise InputError(f"{table.path}: lacks Vadere's pedestrianId, endTime, or startX to endY")
    starts, ends = read_clock(table, columns, source.fps, reading).times, table.numbers(columns["end_t"])
    account_for_the_rest(table, columns, reading)
    reading.columns = described(columns)
    ids = np.array(table.texts(columns["id"]))
    order = np.lexsort((starts, ids))
    then_rests = np.append((ids[order][1:] != ids[order][:-1]) | (starts[order][1:] > ends[order][:-1] + 1e-6), True)
    last = order[then_rests & (ends > starts)[order]]
    begun, ended = (
        np.column_stack([when, *(lengths(table, columns, f"{end}_{axis}", source) for axis in "xy"), np.nan * when])
        for when, end in ((starts, "start"), (ends, "end"))
    )
    return Rows([*ids.tolist(), *ids[last].tolist()], np.concatenate([begun, ended[last]]))


def _find_end_time(table: Table, columns: Columns) -> bool:
    return columns.find("end_t", table, r"endtime(pid\d+)?")


def read_trajnet(file: UserFile, source: Recording, reading: Reading) -> Rows:
    """TrajNet++ writes a table as JSON lines. Its scenes only say which of the rows to predict."""
    rows, forecasts = {}, 0  # by line
    for number, line in enumerate(file.text.split("\n"), 1):
        try:
            if track := json.loads(line.strip() or "{}").get("track"):
                rows[number] = [str(track[key]) for key in "fpxy"]
                forecasts += "prediction_number" in track
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{file.path}, line {number}: is not a TrajNet record") from None
    if not rows:
        raise InputError(f"{file.path}: is TrajNet without tracks")
    if forecasts:
        reading.assumed.append(f"{forecasts:,} of its rows are predictions, and are taken as they are.")
    table = Table(file.path, "", [["frame", "id", "x_m", "y"]], list(rows.values()), list(rows), 4)
    return table_rows(table, resolve_columns(table, source.columns), source, file.is_one_person, reading)
