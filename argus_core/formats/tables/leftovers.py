"""Accounts for the columns of a table that were not read as a time, an id, a place or a facing."""

import re
from collections import Counter

import numpy as np

from argus_core.formats.reading import Reading, listed, tally
from argus_core.formats.tables.cells import MISSING, is_measure
from argus_core.formats.tables.columns import Columns
from argus_core.formats.tables.names import unit_named
from argus_core.formats.tables.table import Table
from argus_core.model.arrays import Bools
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER

_NO_FIX = {"no fix", "nofix", "no_fix", "invalid", "void", "lost"}
_DENIALS = {"0", "0.0", "false", "no"}
_FRAMES = {
    r"utm(z|zone)|crs|epsg|srid": "the map grid of its positions",
    r"timezone|tz|utco[f]+s[e]?t": "the time zone of its clock",
}  # by a column's name, what must not change from row to row
_SPELLS = r"(period|half|quarter|scene|session|trial|run|recording|take|clip|video|play|game)(id|no|number|name)?"
_CLASSES = r"(agent|object)?(type|class|category|label)|floor|level|storey"


def take_unit_column(table: Table, columns: Columns) -> None:
    """A column may say on every row what its lengths are in."""
    if "x" not in columns or "x" in columns.units or not columns.find("unit", table, r"(length|pos)?units?"):
        return
    units = {unit_named(cell) for cell in set(table.texts(columns["unit"]))} & {*METRES_PER, "px"}
    if len(units) > 1:
        raise InputError(f"{table.path}: {columns.title_of(columns['unit'])} gives its rows several units; use one")
    if units:
        columns.units["x"] = str(units.pop())
    else:
        del columns.places["unit"]


def marked_invalid(table: Table, columns: Columns) -> Bools:
    """The rows that a column of their own says are no positions."""
    if not columns.find("valid", table, r"is(valid|tracked)|tracked|(gps)?(fix(type|mode|quality)?|status)"):
        return np.zeros(len(table.rows), bool)
    cells = [cell.lower() for cell in table.texts(columns["valid"])]
    is_a_flag = "status" not in columns.name_of(columns["valid"]).lower()
    marks = _NO_FIX | (_DENIALS if is_a_flag else set()) | ({"v"} if {*cells} <= {"a", "v", ""} else set())
    is_invalid = np.isin(cells, list(marks))
    if is_invalid.all():  # nobody fills it in
        del columns.places["valid"]
    return np.asarray(is_invalid & ~is_invalid.all())


def account_for_the_rest(table: Table, columns: Columns, reading: Reading) -> None:
    """Refuses a column that changes the meaning of another, and names the others."""
    left_out = []
    below_the_header = table.tiers[table.tiers.index([*columns.names]) + 1 :] if columns.names in table.tiers else []
    if skipped := sum(any(map(is_measure, tier)) for tier in below_the_header):
        reading.assumed.append(f"{skipped} rows between its header and its first sample were left out.")
    for place in columns.unused(table):
        name, title = columns.bare_name_of(place), columns.title_of(place)
        counts = Counter(cell for cell in table.texts(place) if cell.lower() not in MISSING)
        for pattern, meaning in _FRAMES.items():
            if len(counts) > 1 and re.fullmatch(pattern, name):
                raise InputError(
                    f"{table.path}: {title} changes {meaning} from row to row; bring them all into one, "
                    "or give columns as a list that leaves it blank"
                )
        if len(counts) > 1 and re.fullmatch(_CLASSES, name):
            reading.assumed.append(f"Every row is taken for a target, whatever its {title}: {tally(counts)}.")
        if len(counts) > 1 and re.fullmatch(_SPELLS, name) and {"t", "frame"} & columns.places.keys():
            reading.assumed.append(
                f"All rows share one clock, whatever their {title}: {tally(counts)}; "
                "if it begins again with each, split the file."
            )
        left_out += [title] * bool(counts)
    if left_out:
        reading.assumed.append(f"{len(left_out)} of its {table.width} columns were left out: {listed(left_out)}.")
