"""The layouts of public pedestrian data, known by their shape."""

import numpy as np

from argus_core.formats.columns import Columns, header_of, named_columns
from argus_core.formats.plausibility import steps_of
from argus_core.formats.reading import Reading
from argus_core.formats.table import Table
from argus_core.model.errors import InputError

UNIX_TIME = 1e8  # no recording has this many frames


def known_layout(table: Table, is_one_person: bool, reading: Reading) -> Columns:
    """For a table without a header."""
    if _is_poses(table):
        name, columns = "TUM poses of one body, which faces where it goes", named_columns(["t", "x_m", "y", "z"])
    elif table.width == 7 and set(table.texts(6)) <= {"0", "1"}:
        name = "SALSA"
        columns = named_columns(["t", "x", "y", "", "facing_rad"])
        columns.places["valid"] = 6
    elif is_one_person and table.width == 3:
        name, columns = "one person", named_columns(["t", "x", "y"])
    elif table.width in (3, 4) and _is_one_body(table):
        name, columns = "one person", named_columns([_clock_role(table, 0), "x", "y", "z"][: table.width])
    elif table.width in (9, 10) and not is_one_person:
        name, columns = "MOT", _mot(table)
    elif table.width == 8 and not table.numbers(3).any():
        name = "ETH obsmat"
        columns = named_columns(["frame", "id", "x_m", "", "y"])
        columns.places |= {"vx": 5, "vy": 7}
    elif table.width == 8 and np.nanmin(table.numbers(0)) > UNIX_TIME:
        name = "ATC"
        columns = named_columns(["t", "id", "x_mm", "y", "", "", "", "facing_rad"])
    elif table.width in (4, 5, 6) and not is_one_person:
        name, columns = "plain tracks", _plain(table)
    else:
        raise InputError(
            f"{table.path}: has {table.width} columns and no header that names "
            "them; give columns, such as [frame, id, x, y]"
        )
    listed = ", ".join(
        f"{place + 1} {role}" for role, place in sorted(columns.places.items(), key=lambda item: item[1])
    )
    reading.assumed.append(
        f"It has no header, and is read as {name}, with the columns {listed}; set columns otherwise."
    )
    return columns


def as_nfl(table: Table, columns: Columns, reading: Reading) -> Columns:
    """NFL tracking is in yards, and its `o` is the body's facing, clockwise from +y."""
    names = [name.strip().lower().replace("_", "") for name in header_of(table)]
    if "nflid" in names and "facing" not in columns and "o" in names:
        columns.places["facing"] = names.index("o")
        columns.units = {"x": "yd", "facing": "compass"}
        reading.assumed.append(
            "It is read as NFL tracking: yards, and `o` as the facing, clockwise from +y. The ball has no id."
        )
    return columns


def is_stanford(table: Table) -> bool:
    """Id, box, frame, three flags, and a label in words."""
    if table.width != 10 or header_of(table):
        return False
    return all({*table.texts(column)} <= {"0", "1"} for column in (6, 7, 8)) and table.texts(9)[0].strip('"').isalpha()


def _is_poses(table: Table) -> bool:
    """A time, a place, and a quaternion."""
    if table.width != 8 or not all(map(table.is_numeric, range(8))):
        return False
    lengths = np.linalg.norm([table.numbers(column) for column in range(4, 8)], axis=0)
    is_timed = len(np.unique(table.numbers(0))) > 0.9 * len(table.rows)
    is_obsmat = not (table.numbers(3).any() or table.numbers(6).any() or (table.numbers(1) % 1).any())
    return bool(is_timed and not is_obsmat and (np.abs(lengths - 1) < 0.01).mean() > 0.95)


def _is_one_body(table: Table) -> bool:
    """Time only goes on, and the second column is no id: it has fractions, or never repeats."""
    if len(table.rows) < 3 or not (table.is_numeric(0) and table.is_numeric(1)):
        return False
    second = table.numbers(1)
    is_no_id = (second % 1 > 0).any() or len(np.unique(second)) == len(second)
    return bool(is_no_id and (np.diff(table.numbers(0)) > 0).all())


def _mot(table: Table) -> Columns:
    if table.width == 9 or (table.numbers(7) == -1).all():
        raise InputError(
            f"{table.path}: its ground positions are all -1 or missing, so it holds only "
            "boxes in pixels; name other columns with columns"
        )
    columns = named_columns(["frame", "id", "", "", "", "", "", "x", "y"])
    columns.places["unknown"] = 7
    return columns


def _plain(table: Table) -> Columns:
    """Time or id first: people move less from one sample to the next than they stand apart."""
    places = np.column_stack([table.numbers(2), table.numbers(3)])
    leading = [np.unique(table.texts(column), return_inverse=True)[1] for column in (0, 1)]
    numeric = [
        column
        for column in (0, 1)
        if all(cell.replace(",", ".").lstrip("-+")[:1].isdigit() for cell in table.texts(column)[:50])
    ]

    def usual_step(clock: int) -> float:
        steps, _ = steps_of(places, table.numbers(clock), leading[1 - clock])
        return float(np.median(steps[~np.isnan(steps)])) if (~np.isnan(steps)).any() else np.inf

    usual = int(table.width == 5)  # Jülich's files, which have a z, put the id first
    clock = min(numeric or [0], key=lambda column: (usual_step(column) + 1e-9) * (1 if column == usual else 4))
    return Columns(
        {_clock_role(table, clock): clock, "id": 1 - clock, "x": 2, "y": 3} | ({"z": 4} if table.width == 5 else {})
    )


def _clock_role(table: Table, column: int) -> str:
    ticks = table.numbers(column)
    return "t" if (ticks % 1 > 0).any() or np.nanmin(ticks) > UNIX_TIME else "frame"
