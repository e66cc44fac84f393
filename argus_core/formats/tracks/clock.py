"""A table's times in seconds, from its column of time or frames, and from those that hold the rest of a moment."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.tables.cells import MISSING
from argus_core.formats.tables.columns import Columns
from argus_core.formats.tables.names import split_name, unit_named
from argus_core.formats.tables.table import Table
from argus_core.formats.tracks.clock_faces import (
    DAY,
    HOUR,
    MINUTE,
    are_ambiguous,
    from_digits,
    shown_seconds,
    unwrapped,
)
from argus_core.formats.tracks.dates import DATE, days_of
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

UNIX_TIME = 1e8  # no recording has this many frames, or seconds
_RATE = re.compile(r"(?i)(?:frame\s*_?rate|fps|frequency)\D{0,4}(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?)\s*(?:fps|hz)\b")
_IN_A_SECOND = {"ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / MINUTE, "h": 1 / HOUR}
_UNIX_SCALES = ((1e17, 1e-9, "nanoseconds"), (1e14, 1e-6, "microseconds"), (1e11, 1e-3, "milliseconds"))
_ANY_TIME = r".*(time|stamp)(s|secs?|ms|us|ns|utc|local)?|time.*|elapsed.*|epoch|utc|date"
_ANY_DATE = r"(?!.*(birth|update))(.*date(utc|local|[dmy]{6,8})?|utcd|datum|fecha|[dmy]{6,8})"
_COARSER = {"minute": ("minutes|mins?", MINUTE), "hour": ("hours|hr|hh", HOUR)}


class Clock(NamedTuple):
    shown: Floats  # [s] by its own column
    begun: Floats  # [s] when that last began again: the day, the hour or the minute
    is_ambiguous: bool = False  # whether `shown` may be minutes

    @property
    def times(self) -> Floats:
        return self.shown + self.begun


def read_clock(table: Table, columns: Columns, fps: float | None, reading: Reading) -> Clock:
    """The columns that it finds are added to `columns`."""
    if "frame" in columns and (fps or "t" not in columns):
        columns.passed_over |= {columns.places.pop("t")} if "t" in columns else set()
        if not (fps := fps or stated_rate(table)):
            raise InputError(f"{table.path}: counts frames but states no frame rate; set fps")
        shown = table.numbers(columns["frame"]) / fps
        return Clock(shown, _day_starts(table, columns, shown, False, reading))
    _find_time(table, columns, reading)
    columns.passed_over |= {columns.places.pop("frame")} if "frame" in columns else set()
    if fps is not None:
        reading.assumed.append("Its rows carry times, so fps is not used.")
    cells = _with_half_of_day(table, columns)
    shown, period = _shown(table, columns, cells, reading)
    shown = shown + _fractions(table, columns, shown)
    shown, period = _with_minutes_and_hours(table, columns, shown, period)
    begun = _day_starts(table, columns, shown, period is not None, reading)
    if period and len(np.unique(begun[np.isfinite(begun)])) < 2:
        shown = unwrapped(shown, period, bool(begun.any()), reading.assumed)
    return Clock(shown, begun, are_ambiguous(cells) and "hour" not in columns)


def has_clock(table: Table, columns: Columns) -> bool:
    """By a name that is sure, or by one that suggests it on a column that only goes on."""
    if "t" in columns or "frame" in columns:
        return True
    tried = replace(columns, places=dict(columns.places))
    if not (tried.find("t", table, _ANY_TIME) or "date" in tried):
        return False
    place = tried["t" if "t" in tried else "date"]
    cells = table.texts(place)
    if len(set(cells)) < 5 or ("id" in columns and len(set(table.texts(columns["id"]))) == len(cells)):
        return False
    return not (np.diff(table.numbers(place)) < 0).any() if table.is_numeric(place) else ":" in cells[0]


def _find_time(table: Table, columns: Columns, reading: Reading) -> None:
    if "t" in columns:
        return
    if columns.find("t", table, _ANY_TIME):
        columns.units |= {"t": unit} if (unit := split_name(columns.name_of(columns["t"]))[1]) else {}
    elif "date" in columns and any(":" in cell for cell in table.texts(columns["date"])[:20]):
        columns.places["t"] = columns.places.pop("date")
    else:
        raise InputError(
            f"{table.path}: has no column of time or frame, as tracks do, nor of facing, as still targets do; "
            "name it with columns"
        )
    reading.assumed.append(f"Its times are taken from {columns.title_of(columns['t'])}; set columns otherwise.")


def stated_rate(table: Table) -> float | None:
    """Frames a second, by the comments above it."""
    stated = _RATE.search(table.preamble)
    return float((stated[1] or stated[2]).replace(",", ".")) if stated else None


def _with_half_of_day(table: Table, columns: Columns) -> list[str]:
    cells = table.texts(columns["t"])
    for place in columns.unused(table) if ":" in "".join(cells[:20]) else ():
        if table.texts(place)[0].lower() in ("am", "pm"):
            columns.places.setdefault("am_pm", place)
    if "am_pm" not in columns:
        return cells
    return [cell and f"{cell} {half}" for cell, half in zip(cells, table.texts(columns["am_pm"]), strict=True)]


def _shown(table: Table, columns: Columns, cells: list[str], reading: Reading) -> tuple[Floats, float | None]:
    """Its seconds; and if it is a clock's face, after how many that begins again."""
    if any(":" in cell for cell in cells[:20]):
        has_hours = any(cell.count(":") > 1 or cell[-1:].isalpha() for cell in cells)
        return shown_seconds(table, cells, reading), DAY if has_hours else 24 * MINUTE if are_ambiguous(cells) else HOUR
    times = table.numbers(columns["t"])
    if np.isnan(times).all():
        return times, None
    if (
        "t" not in columns.units
        and (digits := from_digits(times, _expects_digits(table, columns), "date" in columns)) is not None
    ):
        reading.assumed.append("Its times are taken to be hhmmss; name the column t_s if they are seconds.")
        return digits, DAY
    for least, scale, name in _UNIX_SCALES:
        if np.nanmin(times) > least:
            reading.assumed.append(f"Its times are taken to be Unix time in {name}.")
            return reading.seconds(times, scale), None
    if "t" not in columns.units and _are_spreadsheet_dates(times):
        reading.assumed.append(
            "Its times are taken to be a spreadsheet's dates, in days; name the column t_s otherwise."
        )
        return reading.seconds(times, DAY), None
    return times / _IN_A_SECOND.get(columns.units.get("t", "s"), 1), None


def _expects_digits(table: Table, columns: Columns) -> bool:
    """By its name; or beside degrees, by six digits that no count of a day's seconds has."""
    cells = [cell for cell in table.texts(columns["t"]) if cell]
    are_six = all(re.fullmatch(r"\d{6}([.,]\d*)?", cell) for cell in cells)
    is_dated = "date" in columns and max(len(re.split("[.,]", cell)[0]) for cell in cells) == 6
    return "hhmmss" in columns.name_of(columns["t"]).lower() or is_dated or (are_six and "lat" in columns)


def _are_spreadsheet_dates(times: Floats) -> bool:
    """Days since 1900. As seconds, they would be a few moments, sampled thousands of times a second."""
    marks = np.unique(times[np.isfinite(times)])
    return len(marks) > 2 and 30_000 < marks[0] < marks[-1] < min(60_000, marks[0] + 1) and np.diff(marks).min() < 2e-4


def _fractions(table: Table, columns: Columns, shown: Floats) -> Floats | float:
    """Of a second, where whole seconds have a column such as `nsecs` or `stamp.usec` beside them."""
    if (shown % 1 > 0).any():
        return 0.0
    stems = "", "t", "time", "timestamp", "stamp", split_name(columns.name_of(columns["t"]))[0]
    for place in [columns["fraction"]] if "fraction" in columns else columns.unused(table):
        name = columns.name_of(place)
        stem, unit = ("", alone) if (alone := unit_named(name)) else split_name(name)
        unit = columns.units.get("fraction", unit)
        if "fraction" in columns or (stem in stems and unit in ("ms", "us", "ns") and table.is_numeric(place)):
            fractions = table.numbers(place) / _IN_A_SECOND.get(unit or "s", 1)
            if not ((fractions < 0) | (fractions >= 1)).any():
                columns.places["fraction"] = place
                return fractions
            if "fraction" in columns:
                raise InputError(
                    f"{table.path}: {columns.title_of(place)} is not a fraction of a second; "
                    "name it fraction_ms, fraction_us or fraction_ns in columns"
                )
    return 0.0


def _with_minutes_and_hours(
    table: Table, columns: Columns, shown: Floats, period: float | None
) -> tuple[Floats, float | None]:
    """Where the column of time holds only what is left of them."""
    is_a_part = period is not None or bool(re.fullmatch(r"sec(ond)?s?", columns.name_of(columns["t"]).lower()))
    for role, (pattern, seconds) in _COARSER.items():
        if not (shown >= seconds).any() and columns.find(role, table, pattern):
            if not table.is_numeric(columns[role]):
                del columns.places[role]
            elif is_a_part or _begins_again(shown, table.numbers(columns[role])):
                shown, period = shown + seconds * table.numbers(columns[role]), DAY if role == "hour" else HOUR
    return shown, period


def _day_starts(table: Table, columns: Columns, shown: Floats, is_a_face: bool, reading: Reading) -> Floats:
    """A count that runs on from day to day needs none."""
    none = np.zeros(len(shown))
    if (shown > UNIX_TIME).any() or not (role := _find_days(table, columns, is_a_face)):
        return none
    cells = table.texts(columns[role])
    days = _days(table, columns, role, reading)
    groups = np.unique(cells, return_inverse=True)[1].astype(float) if days is None else days
    is_needed = is_a_face or _begins_again(shown, groups)
    if days is None and is_needed and len({cell.lower() for cell in cells} - MISSING) > 1:
        raise InputError(
            f"{table.path}: {columns.title_of(columns[role])} seems to give each row's day, but not as a date such as "
            "2024-05-31; write it so, or give columns as a list that leaves it blank"
        )
    return days * DAY if days is not None and is_needed else none


def _find_days(table: Table, columns: Columns, is_a_face: bool) -> str | None:
    """The role of the column that has them. A local time goes with the local date."""
    own_name = columns.bare_name_of(columns.places.get("t", table.width))
    for pattern in (own_name.replace("time", "date") or "date", _ANY_DATE):
        columns.find("date", table, pattern)
    columns.find("week", table, "gpsweek")
    columns.find("day", table, "doy|dayofyear|julian(day)?|[jy]day")
    if role := next((role for role in ("date", "day", "week") if role in columns), None):
        return role
    for place in columns.unused(table) if is_a_face else ():
        if re.fullmatch(DATE, table.texts(place)[0]) and "birth" not in columns.name_of(place).lower():
            columns.places["date"] = place
            return "date"
    return None


def _days(table: Table, columns: Columns, role: str, reading: Reading) -> Floats | None:
    cells = table.texts(columns[role]).copy()
    latest = next(filter(None, cells), "")
    for row, cell in enumerate(cells):  # some loggers say each day once
        cells[row] = latest = cell or latest
    if role == "day" and "month" in columns:
        years = table.texts(columns["year"]) if "year" in columns else ["2000"] * len(cells)
        parts = zip(years, table.texts(columns["month"]), cells, strict=True)
        dates = [
            f"{day} {month} {year}" if month.isalpha() else f"{'20' * (len(year) == 2)}{year}-{month}-{day}"
            for year, month, day in parts
        ]
        return days_of(table.path, [cell and date for cell, date in zip(cells, dates, strict=True)], reading)
    if role == "date" and any(re.search(r"[1-9]\d?:|:0?[1-9]", cell) for cell in cells[:20]):  # it has the time as well
        cells = [re.sub(r"[ T]\d\d?:.*", "", cell) for cell in cells]
    if (days := days_of(table.path, cells, reading)) is None and role != "date" and table.is_numeric(columns[role]):
        return table.numbers(columns[role]) * (7 if role == "week" else 1)
    return days


def _begins_again(times: Floats, groups: Floats) -> bool:
    """Whether a later group has earlier times."""
    is_known = np.isfinite(times) & np.isfinite(groups)
    return bool((np.diff(times[is_known][np.lexsort((times[is_known], groups[is_known]))]) < 0).any())
