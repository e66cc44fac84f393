"""Dates, in whichever order a logger or a spreadsheet wrote them."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.tables.cells import MISSING
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
DATE = rf"(?i:\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d\d?[-/. ]+{_MONTH}[-/. ]+\d{{2,4}}|{_MONTH}\.? \d\d?,? \d{{4}})"
_ORDERS = {"ymd": "year, month, day", "dmy": "day, month, year", "mdy": "month, day, year"}
_EPOCH = date(1970, 1, 1)
_SPREADSHEET_EPOCH = 25_569  # the number that a spreadsheet gives that day


def days_of(path: Path, cells: Sequence[str], reading: Reading) -> Floats | None:
    """Since 1970, and NaN where one is missing; or None if they are not all dates."""
    written = sorted(cell for cell in set(cells) if cell.lower() not in MISSING)
    readings = {}
    for order, words in _ORDERS.items():
        if written and None not in (days := [_day(cell, order) for cell in written]):
            readings[words] = np.array(days, float)
    if written and all(re.fullmatch(r"[34]\d{4}", cell) for cell in written):
        readings["a spreadsheet's day numbers"] = np.array(written, float) - _SPREADSHEET_EPOCH
    if not readings:
        return None
    best = min(readings, key=lambda words: np.ptp(readings[words]))
    if any(np.ptp(rival - readings[best]) for rival in readings.values()):
        if np.diff(np.sort(readings[best])).max() > 1:
            raise InputError(f"{path}: dates such as {written[0]} could be {' or '.join(readings)}; write 2024-05-31")
        reading.assumed.append(f"Its dates are taken as {best}, which makes them days on end.")
    by_cell = dict(zip(written, readings[best].tolist(), strict=True))
    return np.array([by_cell.get(cell, np.nan) for cell in cells])


def _day(cell: str, order: str) -> int | None:
    cell = re.sub(r"[ T]0?0:00(:00(\.0+)?)?$", "", cell)
    if re.fullmatch(r"\d{5,8}", cell):
        digits = cell.zfill(len(cell) + len(cell) % 2)  # a spreadsheet drops a leading zero
        first = len(digits) - 4 if order == "ymd" else 2
        parts = [digits[:first], digits[first : first + 2], digits[first + 2 :]]
        if order == "mdy" and len(digits) == 6:  # no logger writes that
            return None
    elif re.fullmatch(DATE, cell):
        parts = re.findall(r"\d+|[a-z]+", cell.lower())
    else:
        return None
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        full_year = int(year) + 2000 * (len(year) == 2)
        return (date(full_year, number, int(day)) - _EPOCH).days if 1900 < full_year < 2100 and len(day) < 3 else None
    except ValueError:
        return None
