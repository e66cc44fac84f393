"""A table's times, in seconds."""

import re
from datetime import UTC, datetime

import numpy as np

from argus_core.formats.columns import Columns
from argus_core.formats.reading import Reading
from argus_core.formats.table import MISSING, Table
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

_RATE = re.compile(r"(?i)(?:frame\s*_?rate|fps)\D{0,4}(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?)\s*(?:fps|hz)\b")
_CLOCK = re.compile(r"(?i)(?:(\d+) days?,? )?(?:(\d+):)?(\d+):([0-5]?\d(?:[.,]\d+)?)\s*(?:([ap])\.?m\.?)?")
_IN_A_SECOND = {"ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60, "h": 1 / 3600}
HOUR, DAY = 3600.0, 86400.0
_UNIX_SCALES = ((1e17, 1e-9, "nanoseconds"), (1e14, 1e-6, "microseconds"), (1e11, 1e-3, "milliseconds"))


def seconds_of(table: Table, columns: Columns, fps: float | None, reading: Reading) -> Floats:
    if "frame" in columns and (fps or "t" not in columns or columns.units.get("facing") == "compass"):
        return table.numbers(columns["frame"]) / (fps or _frame_rate(table, columns, reading))
    if "t" not in columns:
        raise InputError(f"{table.path}: has no column of time or frame; name it with columns")
    if fps is not None:
        reading.assumed.append("Its rows carry times, so fps is not used.")
    if any(":" in cell for cell in table.texts(columns["t"])[:20]):
        return _clock_times(table, columns["t"], reading)
    times = table.numbers(columns["t"])
    for least, scale, name in _UNIX_SCALES:
        if np.nanmin(times) > least:
            reading.assumed.append(f"Its times are taken to be Unix time in {name}.")
            return np.asarray((times - np.nanmin(times)) * scale)
    if "t" not in columns.units and _are_spreadsheet_dates(times):
        reading.assumed.append(
            "Its times are taken to be a spreadsheet's dates, in days; name the column t_s otherwise."
        )
        return np.asarray((times - np.nanmin(times)) * DAY)
    return times / _IN_A_SECOND.get(columns.units.get("t", "s"), 1)


def is_clock_ambiguous(table: Table, columns: Columns) -> bool:
    """Whether its times are like 14:02, which may be minutes and seconds, or hours and minutes."""
    cells = table.texts(columns["t"]) if "t" in columns else []
    return any(cells) and all(re.fullmatch(r"(([01]?\d|2[0-3]):\d\d)?", cell) for cell in cells)


def _are_spreadsheet_dates(times: Floats) -> bool:
    """Days since 1900. As seconds, they would be a few moments, sampled thousands of times a second."""
    marks = np.unique(times[np.isfinite(times)])
    return len(marks) > 2 and 30_000 < marks[0] < marks[-1] < min(60_000, marks[0] + 1) and np.diff(marks).min() < 2e-4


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


def _clock_times(table: Table, column: int, reading: Reading) -> Floats:
    cells = table.texts(column)
    times = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            times[row] = np.nan if cell.lower() in MISSING else _seconds_in(cell)
        except ValueError:
            raise table.error(
                row, f"'{cell[:40]}' is neither seconds nor a time such as 2024-05-31 14:02:10.5"
            ) from None
    marks = np.unique(times[np.isfinite(times)])
    has_hours = any(cell.count(":") > 1 for cell in cells)
    period = DAY if has_hours else 24 * 60.0 if is_clock_ambiguous(table, Columns({"t": column})) else HOUR
    if has_hours and len(marks) > 1 and marks[0] >= HOUR and marks[-1] < 13 * HOUR < np.diff(marks).max() + 2 * HOUR:
        reading.assumed.append("Its clock is taken to count 12 hours, and to pass 1:00.")
        times[times < 7 * HOUR] += DAY / 2
    elif (
        len(marks) > 1
        and marks[-1] < period
        and (gaps := np.diff(marks)).max() > period / 2
        and (has_hours or (np.diff(times) < -period / 2).any())
    ):
        reading.assumed.append(f"Its clock is taken to pass {'the hour' if period == HOUR else 'midnight'}.")
        times[times <= marks[gaps.argmax()]] += period
    return times


def _seconds_in(cell: str) -> float:
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups()[:4])
        if half := clock[5]:
            hours, minutes, seconds = (hours, minutes, seconds) if clock[2] else (minutes, seconds, 0)
            hours = hours % 12 + 12 * (half.lower() == "p")
        return days * DAY + hours * HOUR + 60 * minutes + seconds
    moment = datetime.fromisoformat(cell if "-" in cell[:8] else f"1970-01-01 {cell}")
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
