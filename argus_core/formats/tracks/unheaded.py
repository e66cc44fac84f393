"""Public formats without a header. Each is known by what its columns hold."""

from collections.abc import Sequence

import numpy as np

from argus_core.formats.plausibility import steps_of
from argus_core.formats.reading import Reading
from argus_core.formats.tables.columns import as_key, header_of, named_columns
from argus_core.formats.tables.table import Table
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.tracks.clock import UNIX_TIME, stated_rate
from argus_core.formats.tracks.tabular import has_header, table_rows, without_index
from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording

STANFORD_FPS = 30.0


def is_stanford(file: UserFile) -> bool:
    """Id, box, frame, three flags, and a label in words."""
    table = _bare(file, 10)
    return bool(table and all(_is_flag(table, at) for at in (6, 7, 8)) and table.texts(9)[0].strip('"').isalpha())


def read_stanford(file: UserFile, source: Recording, reading: Reading) -> Rows:
    table, fps = _at_least(file, 7), source.fps or STANFORD_FPS
    if not source.scale:
        raise InputError(f"{table.path}: is Stanford Drone annotations, in pixels; set scale to the metres in a pixel")
    left, top, right, bottom, frames, lost = (table.numbers(column) for column in range(1, 7))
    reading.assumed.append(
        f"It is read as Stanford Drone annotations at {fps:g} frames a second: the middles of boxes of every label, "
        f"with north up the picture, and without {np.count_nonzero(lost):,} lost rows."
    )
    reading.guess(file.path, fps=fps)
    middles = source.scale * np.column_stack([left + right, -top - bottom]) / 2
    samples = np.column_stack([frames / fps, middles, np.nan * frames])
    return Rows(np.array(table.texts(0))[lost == 0].tolist(), samples[lost == 0])


def is_tum(file: UserFile) -> bool:
    """A time, a place, and a quaternion."""
    if not (table := _bare(file, 8, numeric=range(8))):
        return False
    lengths = np.linalg.norm([table.numbers(column) for column in range(4, 8)], axis=0)
    is_timed = len(np.unique(table.numbers(0))) > 0.9 * len(table.rows)
    could_be_obsmat = not (table.numbers(3).any() or table.numbers(6).any()) and _is_whole(table, 1)
    return bool(is_timed and not could_be_obsmat and (np.abs(lengths - 1) < 0.01).mean() > 0.95)


def read_tum(file: UserFile, source: Recording, reading: Reading) -> Rows:
    return _read_as("TUM poses of one body, which faces where it goes", ["t", "x_m", "y", "z"], file, source, reading)


def is_salsa(file: UserFile) -> bool:
    """One person's time, place and angles, and whether they are known."""
    table = _bare(file, 7, numeric=range(3))
    return bool(table and _is_flag(table, 6) and (file.is_one_person or _only_goes_on(table)))


def read_salsa(file: UserFile, source: Recording, reading: Reading) -> Rows:
    return _read_as("SALSA", ["t", "x", "y", "", "facing_rad", "", "valid"], file, source, reading)


def is_one_person(file: UserFile) -> bool:
    """Time only goes on, and the second column is no id: it has fractions, or never repeats."""
    if not (table := _bare(file, 3, 4)):
        return False
    if file.is_one_person and table.width == 3:
        return True
    if len(table.rows) < 3 or not (table.is_numeric(0) and table.is_numeric(1)):
        return False
    is_no_id = not _is_whole(table, 1) or len(np.unique(table.numbers(1))) == len(table.rows)
    return is_no_id and _only_goes_on(table)


def read_one_person(file: UserFile, source: Recording, reading: Reading) -> Rows:
    table = _at_least(file, 3)
    clock = "t" if file.is_one_person and table.width == 3 else _clock_role(table, 0)
    return _read_as("one person", [clock, "x", "y", "z"][: table.width], file, source, reading, is_guess=True)


def is_mot(file: UserFile) -> bool:
    """A frame, an id, and a box that has a size."""
    table = _bare(file, 9, 10, numeric=range(6))
    if not table or file.is_one_person:
        return False
    return (
        _is_whole(table, 0) and _is_whole(table, 1) and not any(np.nanmedian(table.numbers(at)) < -1 for at in (4, 5))
    )


def read_mot(file: UserFile, source: Recording, reading: Reading) -> Rows:
    table = _at_least(file, 9)
    if table.width == 9 or (is_unplaced := table.numbers(7) == -1).all():
        raise InputError(
            f"{table.path}: its ground positions are all -1 or missing, so it holds only "
            "boxes in pixels; name other columns with columns"
        )
    reading.leave_out("they have no place on the ground", {"rows": int(is_unplaced.sum())})
    roles = ["frame", "id", "", "", "", "", "", "x", "y"]
    return _read_as("MOT", roles, file, source, reading, table=table.where(~is_unplaced))


def is_obsmat(file: UserFile) -> bool:
    """A frame, an id, and a place and a velocity whose middle axis is 0."""
    table = _bare(file, 8, numeric=range(5))
    return bool(table and _is_whole(table, 1) and not table.numbers(3).any())


def read_obsmat(file: UserFile, source: Recording, reading: Reading) -> Rows:
    table = _at_least(file, 8)
    if not (source.fps or stated_rate(table)) and (fps := _rate_by_velocities(table)):
        reading.assumed.append(f"Its velocities imply {fps:g} frames a second; set fps otherwise.")
        reading.guess(file.path, fps=fps)
        source = source.model_copy(update={"fps": fps})
    return _read_as("ETH obsmat", ["frame", "id", "x_m", "", "y"], file, source, reading)


def _rate_by_velocities(table: Table) -> float | None:
    frame, person, x, y, vx, vy = (table.numbers(column) for column in (0, 1, 2, 4, 5, 7))
    order = np.lexsort((frame, person))
    moved, speed = np.hypot(np.diff(x[order]), np.diff(y[order])), np.hypot(vx, vy)[order][:-1]
    if not (usable := (np.diff(person[order]) == 0) & (moved > 0.05) & (speed > 0.1)).any():
        return None
    return round(2 * float(np.median((speed * np.diff(frame[order]))[usable] / moved[usable]))) / 2 or 0.5


def is_atc(file: UserFile) -> bool:
    """Unix time, an id, a place, a speed, and two angles in radians."""
    table = _bare(file, 8, numeric=(0, 2, 3))
    if not table or np.nanmin(table.numbers(0)) <= UNIX_TIME:
        return False
    return not (table.is_numeric(7) and np.nanmedian(np.abs(table.numbers(7))) > 2 * np.pi)


def read_atc(file: UserFile, source: Recording, reading: Reading) -> Rows:
    return _read_as("ATC", ["t", "id", "x_mm", "y", "", "", "", "facing_rad"], file, source, reading)


def is_plain(file: UserFile) -> bool:
    """A time and an id in either order, and then x and y."""
    return not file.is_one_person and bool(_bare(file, 4, 5, 6))


def read_plain(file: UserFile, source: Recording, reading: Reading) -> Rows:
    """People move less from one sample to the next than they stand apart, which tells the time from the id."""
    table = _at_least(file, 4)
    places = np.column_stack([table.numbers(2), table.numbers(3)])
    leading = [np.unique(table.texts(column), return_inverse=True)[1] for column in (0, 1)]
    numeric = [at for at in (0, 1) if all(cell.lstrip("-+")[:1].isdigit() for cell in table.texts(at)[:50])]

    def usual_step(clock: int) -> float:
        steps, _ = steps_of(places, table.numbers(clock), leading[1 - clock])
        return float(np.median(steps[~np.isnan(steps)])) if (~np.isnan(steps)).any() else np.inf

    usual = int(table.width == 5)  # Jülich's files, which have a z, put the id first
    clock = min(numeric or [0], key=lambda column: (usual_step(column) + 1e-9) * (1 if column == usual else 4))
    first_two = ["id", _clock_role(table, 1)] if clock else [_clock_role(table, 0), "id"]
    roles = [*first_two, "x", "y", *["z"] * (table.width == 5)]
    return _read_as("plain tracks", roles, file, source, reading, is_guess=True)


def _read_as(
    name: str,
    roles: Sequence[str],
    file: UserFile,
    source: Recording,
    reading: Reading,
    table: Table | None = None,
    is_guess: bool = False,
) -> Rows:
    """Where the roles are no guess, the format says what the other columns are, and that none of them matters."""
    table, columns = table or _at_least(file, len(roles)), named_columns(roles)
    columns.names = ()
    columns.passed_over = set() if is_guess else set(range(table.width))
    listed = ", ".join(
        f"{place + 1} {role}" for role, place in sorted(columns.places.items(), key=lambda item: item[1])
    )
    reading.assumed.append(
        f"It has no header, and is read as {name}, with the columns {listed} of its {table.width}; "
        "set columns otherwise."
    )
    rows = table_rows(table, columns, source, file.is_one_person, reading)
    if is_guess:
        reading.guess(file.path, format="table", columns=as_key(columns))
    return rows


def _bare(file: UserFile, *widths: int, numeric: Sequence[int] = ()) -> Table | None:
    """Its table, if that has no header, one of these widths, and numbers in those columns."""
    table = without_index(file.table)
    if table.width not in widths or header_of(table) or has_header(table):
        return None
    return table if all(map(table.is_numeric, numeric)) else None


def _at_least(file: UserFile, width: int) -> Table:
    if (table := without_index(file.table)).width < width:
        raise InputError(f"{file.path}: has {table.width} columns, and its format has at least {width}")
    return table


def _is_flag(table: Table, column: int) -> bool:
    return {*table.texts(column)} <= {"0", "1"}


def _is_whole(table: Table, column: int) -> bool:
    return not (table.numbers(column) % 1 > 0).any()


def _only_goes_on(table: Table) -> bool:
    return bool((np.diff(table.numbers(0)) > 0).all())


def _clock_role(table: Table, column: int) -> str:
    is_counted = _is_whole(table, column) and not (table.numbers(column) > UNIX_TIME).any()
    return "frame" if is_counted else "t"
