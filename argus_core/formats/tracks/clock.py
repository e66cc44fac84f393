"""A table's times, in seconds."""

import re
from datetime import UTC, datetime

import numpy as np

from argus_core.formats.columns import Columns
from argus_core.formats.reading import Reading
from argus_core.formats.table import Table
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

_RATE = re.compile(r"(?i)(?:frame\s*_?rate|fps)\D{0,4}(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?)\s*(?:fps|hz)\b")
_UNIX_SCALES = ((1e17, 1e-9, "nanoseconds"), (1e14, 1e-6, "microseconds"), (1e11, 1e-3, "milliseconds"))


def seconds_of(table: Table, columns: Columns, fps: float | None, reading: Reading) -> Floats:
    if "frame" in columns and (fps or "t" not in columns or columns.units.get("facing") == "compass"):
        return table.numbers(columns["frame"]) / (fps or _frame_rate(table, columns, reading))
    if "t" not in columns:
        raise InputError(f"{table.path}: has no column of time or frame; name it with columns")
    if fps is not None:
        reading.assumed.append("Its rows carry times, so fps is not used.")
    if any(":" in cell for cell in table.texts(columns["t"])[:20]):
        return _clock_times(table, columns["t"])
    times = table.numbers(columns["t"])
    for least, scale, name in _UNIX_SCALES:
        if np.nanmin(times) > least:
            reading.assumed.append(f"Its times are taken to be Unix time in {name}.")
            return np.asarray((times - np.nanmin(times)) * scale)
    return times / (1000 if columns.units.get("t") == "ms" else 1)


def _frame_rate(table: Table, columns: Columns, reading: Reading) -> float:
    if (stated := _RATE.search(table.preamble)) and (rate := float((stated[1] or stated[2]).replace(",", "."))):
        return rate
    if columns.units.get("facing") == "compass":
        reading.assumed.append("NFL tracking has 10 frames a second; set fps otherwise.")
        return 10.0
    if "vx" in columns:
        frame, person, x, y, vx, vy = (table.numbers(columns[role]) for role in ("frame", "id", "x", "y", "vx", "vy"))
        order = np.lexsort((frame, person))
        moved = np.hypot(np.diff(x[order]), np.diff(y[order]))
        speed = np.hypot(vx, vy)[order][:-1]
        if (usable := (np.diff(person[order]) == 0) & (moved > 0.05) & (speed > 0.1)).any():
            rate = round(2 * float(np.median((speed * np.diff(frame[order]))[usable] / moved[usable]))) / 2
            reading.assumed.append(f"Its velocities imply {rate:g} frames a second; set fps otherwise.")
            return rate or 0.5
    raise InputError(f"{table.path}: counts frames but states no frame rate; set fps")


def _clock_times(table: Table, column: int) -> Floats:
    times = np.full(len(table.rows), np.nan)
    for row, cell in enumerate(table.texts(column)):
        try:
            moment = datetime.fromisoformat(cell if "-" in cell[:8] else f"1970-01-01 {cell}") if cell else None
        except ValueError:
            raise table.error(
                row, f"'{cell[:40]}' is neither seconds nor a time such as 2024-05-31 14:02:10.5"
            ) from None
        times[row] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() if moment else np.nan
    return times
