"""Times as a clock shows them: 14:02:10.5, 2:02 PM or 140210, with a date before them or without."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.tables.cells import MISSING
from argus_core.formats.tables.table import Table
from argus_core.formats.tracks.dates import DATE, days_of
from argus_core.model.arrays import Floats

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
_CLOCK = re.compile(r"(?i)(?:(\d+) days?,? )?(?:(\d+):)?(\d+):([0-5]?\d(?:[.,]\d+)?)\s*(?:([ap])\.?m\.?)?")
_DATED = re.compile(rf"({DATE}),?[ T_]+(\d.*?)(?: ?(?:UTC|GMT))?")
_STUTTER = 20.0  # [s] beyond the usual step. Read as seconds, hhmmss leaps by 40 at each minute


def shown_seconds(table: Table, cells: Sequence[str], reading: Reading) -> Floats:
    """Since 1970 where the cells have dates, and else since the clock's zero."""
    dated = [_DATED.fullmatch(cell) for cell in cells]
    days = days_of(table.path, [parts[1] if parts else "" for parts in dated], reading)
    times = np.full(len(cells), np.nan)
    for row, (cell, parts) in enumerate(zip(cells, dated, strict=True)):
        try:
            if parts and days is not None:
                times[row] = days[row] * DAY + _seconds_in(re.sub(r"^(\d\d?:\d\d)(?![:\d])", r"\1:00", parts[2]))
            elif cell.lower() not in MISSING:
                times[row] = _seconds_in(cell)
        except ValueError:
            cause = f"'{cell[:40]}' is neither seconds nor a time such as 2024-05-31 14:02:10.5"
            raise table.error(row, cause) from None
    return times


def are_ambiguous(cells: Sequence[str]) -> bool:
    """Whether they are like 14:02, which may be minutes and seconds, or hours and minutes."""
    return any(cells) and all(re.fullmatch(r"(([01]?\d|2[0-3]):\d\d)?", cell) for cell in cells)


def unwrapped(times: Floats, period: float, is_of_one_day: bool, notes: list[str]) -> Floats:
    """Of a clock that begins again after `period`. Within one date, it must go on without a long pause."""
    marks = np.unique(times[np.isfinite(times)])
    if len(marks) < 2:
        return times
    gaps = np.diff(marks)
    if period == DAY and marks[0] >= HOUR and marks[-1] < 13 * HOUR < gaps.max() + 2 * HOUR:
        notes.append("Its clock is taken to count 12 hours, and to pass 1:00.")
        return np.asarray(times + DAY / 2 * (times < 7 * HOUR))
    goes_back = period == DAY or (np.diff(times) < -period / 2).any()
    goes_on = not is_of_one_day or marks[0] + period - marks[-1] < HOUR
    if marks[-1] < period and gaps.max() > period / 2 and goes_back and goes_on:
        notes.append(f"Its clock is taken to pass {'the hour' if period == HOUR else 'midnight'}.")
        return np.asarray(times + period * (times <= marks[gaps.argmax()]))
    return times


def from_digits(numbers: Floats, is_expected: bool, is_dated: bool) -> Floats | None:
    """Seconds, if the numbers are hhmmss, perhaps with a date before or hundredths or thousandths after.

    Unless that `is_expected`, it must be what keeps them from leaping at each minute.
    """
    if np.nanmin(numbers) > 1.9e13 and np.nanmax(numbers) < 2.1e13:
        return _from_dated_digits(numbers)
    for scale in (1, 100, 1000):
        hours, rest = np.divmod(numbers / scale, 10_000)
        minutes, seconds = np.divmod(rest, 100)
        if np.nanmin(numbers) >= 0 and np.nanmax(hours) < 24 and max(np.nanmax(minutes), np.nanmax(seconds)) < 60:
            times = hours * HOUR + minutes * MINUTE + seconds
            is_smoother = _leaps(unwrapped(times, DAY, False, [])) < _leaps(numbers / scale)
            if (is_expected and scale == 1) or (is_smoother and (is_dated or np.nanmax(hours) > 0)):
                return np.asarray(times)
    return None


def _from_dated_digits(numbers: Floats) -> Floats | None:
    def seconds(number: float) -> float:
        return datetime.strptime(f"{int(number)}Z", "%Y%m%d%H%M%S%z").timestamp() + number % 1

    try:
        return np.array([np.nan if np.isnan(number) else seconds(number) for number in numbers.tolist()])
    except ValueError:
        return None


def _leaps(times: Floats) -> int:
    steps = np.diff(np.unique(times[np.isfinite(times)]))
    return int((steps > np.median(steps) + _STUTTER).sum()) if len(steps) else 0


def _seconds_in(cell: str) -> float:
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups()[:4])
        if half := clock[5]:
            hours, minutes, seconds = (hours, minutes, seconds) if clock[2] else (minutes, seconds, 0)
            hours = hours % 12 + 12 * (half.lower() == "p")
        return days * DAY + hours * HOUR + MINUTE * minutes + seconds
    moment = datetime.fromisoformat(cell if re.match(r"\d{4}-|\d{8}T", cell) else f"1970-01-01 {cell}")
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
