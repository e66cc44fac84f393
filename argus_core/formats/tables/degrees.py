"""Longitude and latitude as loggers write them: signed, with letters, or in minutes and seconds."""

import re

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.tables.cells import DEGREES, MISSING, NUMBER, as_number
from argus_core.formats.tables.columns import Columns
from argus_core.formats.tables.table import Table
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

_SIDES = {"lon": ("east_west", "ew", "east", "west"), "lat": ("north_south", "ns", "north", "south")}
_LIMITS = 180, 90
_SCALED = 1e5  # beyond any degrees, even as ddmm
_BELOW_ZERO = re.compile(r"(?i)^[-sw]|w$|west")


def lon_lat_of(table: Table, columns: Columns, reading: Reading) -> Floats:
    """NaN where one is missing."""
    sizes, sides = [], []
    for axis in _SIDES:
        size, side = _as_written(table, columns[axis], axis)
        if (place := _column_of_letters(table, columns, axis)) is not None:
            side = _sides_in(table, place, axis)
        if (clash := (size < 0) & (side > 0)).any():
            raise table.error(int(clash.argmax()), f"its {axis} is below 0, but its letter says {_SIDES[axis][2]}")
        sizes.append(size)
        sides.append(side)
    places = np.column_stack(sizes)
    if _are_minutes(table, columns, places, bool(np.any(sides))):
        reading.assumed.append("Longitude and latitude are taken to be degrees and minutes, as NMEA's ddmm.mmmm.")
        whole, minutes = np.divmod(np.abs(places), 100)
        places = np.sign(places) * (whole + minutes / 60)
    signs = np.column_stack(sides)
    _refuse_unread_parts(table, columns, places, signs)
    for axis, own, size in zip(_SIDES, signs.T, places.T, strict=True):
        if signs.any() and not own.any() and not (size < 0).any():
            reading.assumed.append(f"Its {axis} has no letter and no sign, so it is taken to be {_SIDES[axis][2]}.")
    return np.where(signs == 0, places, signs * np.abs(places))


def _refuse_unread_parts(table: Table, columns: Columns, places: Floats, signs: Floats) -> None:
    """Minutes that have a column of their own, and a hemisphere that is spelled in no known way."""
    are_whole = not (places % 1 > 0).any()
    if are_whole and (np.abs(places) > _SCALED).any():
        raise InputError(
            f"{table.path}: its lon and lat are large whole numbers, such as degrees times 10⁷; save them as degrees"
        )
    is_unsigned = not (signs.any() or (places < 0).any())
    for place in columns.unused(table):
        name, title = columns.bare_name_of(place), columns.title_of(place)
        if are_whole and re.fullmatch(r"(gps)?(lat|lon)[a-z]*(m|min|minutes?)", name):
            raise InputError(f"{table.path}: {title} seems to hold minutes of arc; join them to their degrees")
        is_a_side = re.search(r"hemi|quadrant|^(lat|lon)[a-z]*sign", name)
        if is_unsigned and is_a_side and any(_BELOW_ZERO.search(cell) for cell in set(table.texts(place))):
            raise InputError(
                f"{table.path}: {title} seems to give a hemisphere, but not as N, S, E or W in a column for each; "
                "sign the degrees instead, or give columns as a list that leaves it blank"
            )


def _as_written(table: Table, place: int, axis: str) -> tuple[Floats, Floats]:
    """Each cell's degrees, and the sign that its letter gives, or 0."""
    cells = table.texts(place)
    if table.is_numeric(place) or not any(map(DEGREES.fullmatch, cells)):
        return table.numbers(place), np.zeros(len(cells))
    sizes, sides = np.full(len(cells), np.nan), np.zeros(len(cells))
    for row, cell in enumerate(cells):
        if parts := DEGREES.fullmatch(cell) or DEGREES.fullmatch(re.sub(r"^(\D?\d+)(?=\s*\D?$)", r"\1°", cell)):
            whole, minutes, seconds = (as_number(parts[name] or "0") for name in ("whole", "minutes", "seconds"))
            letter = ((parts["before"] or "") + (parts["after"] or "")).lower()
            if letter not in ("", *_SIDES[axis][1]) or max(minutes, seconds) > 60:
                raise table.error(row, f"'{cell[:40]}' is no {axis}; are lon and lat swapped?")
            sizes[row] = (whole + minutes / 60 + seconds / 3600) * (-1 if parts["sign"] in ("-", "−") else 1)
            sides[row] = _side_of(letter, axis) if letter else 0
        elif NUMBER.fullmatch(cell):
            sizes[row] = as_number(cell)
        elif cell.lower() not in MISSING:
            raise table.error(row, f"'{cell[:40]}' in column {place + 1} is not degrees, such as 48.17N or -11.2")
    return sizes, sides


def _column_of_letters(table: Table, columns: Columns, axis: str) -> int | None:
    """It stands beside its degrees, or is named for them. Elsewhere, such letters may be the way someone walks."""
    role, letters, *sides = _SIDES[axis]
    if role in columns:
        return columns[role]
    doubtful = None
    others = [place for place in range(table.width) if place not in columns.places.values()]
    for place in sorted(others, key=lambda at: abs(at - columns[axis] - 0.1)):
        cells = {cell.lower() for cell in set(table.texts(place))} - MISSING
        name = columns.bare_name_of(place)
        is_named = name == letters or bool(
            re.fullmatch(rf"(gps)?({axis}[a-z]*(hem|ref|dir|{letters})[a-z]*|{letters}ind[a-z]*)", name)
        )
        is_lettered = bool(cells) and cells <= {*letters, *sides}
        is_beside = abs(place - columns[axis]) == 1 and not re.fullmatch(r"dir(ection)?|heading|course|facing", name)
        if (cells and is_named) or (is_lettered and (is_beside or "hemi" in name)):
            columns.places[role] = place
            return place
        if is_lettered and cells & {letters[1], sides[1]} and place not in columns.passed_over:
            doubtful = place
    if doubtful is not None and not (_as_written(table, columns[axis], axis)[0] < 0).any():
        raise InputError(
            f"{table.path}: {columns.title_of(doubtful)} may give the hemisphere of its {axis}; if so, name it {role} "
            "in columns, and if not, give columns as a list that leaves it blank"
        )
    return None


def _sides_in(table: Table, place: int, axis: str) -> Floats:
    cells = table.texts(place)
    signs = {cell: np.nan if cell.lower() in MISSING else _side_of(cell.lower(), axis) for cell in dict.fromkeys(cells)}
    for cell, sign in signs.items():
        if sign == 0:
            letters = " or ".join(_SIDES[axis][1].upper())
            raise table.error(
                cells.index(cell), f"'{cell[:40]}' in column {place + 1} is no hemisphere; write {letters}"
            )
    return np.array([signs[cell] for cell in cells])


def _side_of(word: str, axis: str) -> int:
    _, letters, positive, negative = _SIDES[axis]
    return 1 if word in (letters[0], positive) else -1 if word in (letters[1], negative) else 0


def _are_minutes(table: Table, columns: Columns, places: Floats, has_letters: bool) -> bool:
    sizes = np.abs(places[np.isfinite(places).all(axis=1)])
    if not len(sizes) or (sizes % 100 >= 60).any() or (sizes / 100 > _LIMITS).any():
        return False
    has_four_digits = any(re.match(r"\D*\d{4}[.,]\d{3}", cell) for cell in table.texts(columns["lat"])[:200])
    return has_four_digits or (has_letters and bool((sizes > _LIMITS).any(axis=1).mean() > 0.5))
