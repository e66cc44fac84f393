"""A table's rows as samples."""

import re

import numpy as np

from argus_core.formats.plausibility import are_degrees, is_y_up, walking_speeds, way_walked
from argus_core.formats.reading import Reading
from argus_core.formats.tables.columns import COMPANIONS, Columns, as_key, described, resolve_columns
from argus_core.formats.tables.degrees import lon_lat_of
from argus_core.formats.tables.leftovers import account_for_the_rest, marked_invalid, take_unit_column
from argus_core.formats.tables.measures import facings, lengths, positions
from argus_core.formats.tables.table import Table
from argus_core.formats.tracks.assembly import Rows, first_clash, people_of
from argus_core.formats.tracks.clock import Clock, read_clock
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.tracks import SAMPLE

_ROLES = {"id", "t", "frame", "x", "y", "z", "lon", "lat", "facing", *COMPANIONS}
_TIME_WORDS = re.compile(r"(?i)time|sec|frac|clock")
_WEARER = r"(sensor|tag|tracker|device|user|subject|participant|body|marker)id"  # an id, even if they take turns
ID_WORDS = re.compile(r"(?i)id\b|name|device|user|tag|subject|participant|body|object|marker|number|who")


def read_named(file: UserFile, source: Recording, reading: Reading) -> Rows:
    """A table whose header, or else the `columns` key, says what its columns are."""
    table = without_index(file.table, source)
    columns = resolve_columns(table, source.columns)
    if not columns.has_position and not source.columns:
        if columns.places or has_header(table):
            header = ", ".join(columns.names or table.headings[0])
            raise InputError(
                f"{table.path}: its header ({header[:100]}) names no x and y; say which is which with columns"
            )
        raise InputError(
            f"{table.path}: has {table.width} columns and no header that names them; "
            "give columns, such as [frame, id, x, y]"
        )
    rows = table_rows(table, columns, source, file.is_one_person, reading)
    reading.guess(file.path, columns=as_key(columns))
    return rows


def has_header(table: Table) -> bool:
    return bool(table.headings) and len(table.headings[0]) == table.width and not table.is_commented


def without_index(table: Table, source: Recording | None = None) -> Table:
    """Without the row numbers that pandas adds, unless a list of `columns` counts them."""
    is_counted = source and isinstance(source.columns, tuple) and len(source.columns) >= table.width
    return table.without_index() if table.has_index and not is_counted else table


def table_rows(table: Table, columns: Columns, source: Recording, is_one_person: bool, reading: Reading) -> Rows:
    """`columns` gains those that are found by what they hold."""
    if not any({*pair} <= columns.places.keys() for pair in (("x", "y"), ("lon", "lat"))):
        raise InputError(f"{table.path}: columns must name x and y, or lon and lat")
    columns.places = {role: place for role, place in columns.places.items() if role in _ROLES}
    take_unit_column(table, columns)
    clock = read_clock(table, columns, source.fps, reading)
    times = clock.times
    if "id" not in columns and not is_one_person and not isinstance(source.columns, tuple):
        _find_ids(table, columns, times, reading)
    has_ids = "id" in columns and not is_one_person
    ids = table.texts(columns["id"]) if has_ids else [table.path.stem] * len(table.rows)
    if not has_ids and not is_one_person:
        reading.assumed.append("It has no column of ids, so it is taken to be one person.")
    people = people_of(ids)[1]
    is_unit_known = bool(source.units or source.scale or source.crs or "x" in columns.units or "x" not in columns)
    if not is_unit_known:
        _find_degrees(table, columns, times, people + 1, reading)
    places = _level_places(table, columns, source, people + 1, reading)
    if clock.is_ambiguous:
        times = _minutes_or_hours(clock, places, people, reading)
    samples = np.column_stack([times, places, facings(table, columns, reading)])
    samples[marked_invalid(table, columns)] = np.nan
    _refuse_repeated_times(table, columns, ids, people, samples)
    account_for_the_rest(table, columns, reading)
    reading.columns = described(columns)
    return Rows(ids, samples, is_unit_known or "x" not in columns)


def _refuse_repeated_times(table: Table, columns: Columns, ids: list[str], people: Ints, samples: Floats) -> None:
    """Naming the columns that tell such rows apart, which may be the rest of the time or of the id."""
    if (clash := first_clash(people, samples)) is None:
        return
    causes = []
    for place in columns.unused(table):
        if (
            table.is_numeric(place)
            and (table.numbers(place) % 1 > 0).any()
            and not _TIME_WORDS.search(columns.name_of(place))
        ):
            continue  # a measurement, which differs on any two rows
        values = np.unique(table.texts(place), return_inverse=True)[1]
        if first_clash(np.where(people < 0, -1, people * len(values) + values), samples) is None:
            causes.append((values.max(), columns.title_of(place)))
    first, second = sorted(table.lines[row] for row in clash)
    has_whole_seconds = "t" in columns and not (samples[:, SAMPLE.t] % 1 > 0).any()
    if causes:
        advice = (
            f"{min(causes)[1]} tells these rows apart, so name it in columns if it is the id, the time, the date "
            "or the fraction of a second, or else split the file by it"
        )
    else:
        advice = (
            "check which column is the id, with columns" + ", and whether its times were rounded" * has_whole_seconds
        )
    who = f"{ids[clash[0]]} is in two places at once"
    raise InputError(f"{table.path}, lines {first} and {second}: {who}; {advice}")


def _find_ids(table: Table, columns: Columns, times: Floats, reading: Reading) -> None:
    """Under a name that Argus does not know, the ids are the column that untangles the rows into walks."""
    if not any(ID_WORDS.search(columns.name_of(place)) for place in columns.unused(table)):
        return
    if "x" in columns:
        places = np.column_stack([table.numbers(columns[axis]) for axis in "xy"])
    else:
        places = lon_lat_of(table, columns, Reading())
    shortest = way_walked(places, times, np.zeros(len(times), np.int64)) / 3
    for place in columns.unused(table):
        if ID_WORDS.search(columns.name_of(place)):
            names, people = np.unique(table.texts(place), return_inverse=True)
            if len(names) <= len(people) / 3 and (way := way_walked(places, times, people)) < shortest:
                shortest, columns.places["id"] = way, place
    is_by_name = "id" not in columns and columns.find("id", table, _WEARER)
    if is_by_name and len(set(table.texts(columns["id"]))) in (1, len(table.rows)):
        del columns.places["id"]
    if "id" in columns:
        reading.assumed.append(f"People are told apart by {columns.title_of(columns['id'])}; set columns otherwise.")


def _find_degrees(table: Table, columns: Columns, times: Floats, people: Ints, reading: Reading) -> None:
    """y is the longitude only where it cannot be a latitude."""
    for lon, lat in ("xy", "yx"):
        if are_degrees(np.column_stack([table.numbers(columns[axis]) for axis in (lon, lat)]), times, people):
            reading.assumed.append(
                f"{lon} and {lat} move as degrees do, and are taken as longitude and latitude; set units otherwise."
            )
            columns.places |= {"lon": columns.places.pop(lon), "lat": columns.places.pop(lat)}
            return


def _level_places(table: Table, columns: Columns, source: Recording, people: Ints, reading: Reading) -> Floats:
    """Where y is up, the map's y is -z, which keeps a right-handed frame so."""
    depth = columns.places.get("z")
    places = positions(table, columns, source, reading)
    if source.up == "y" and depth is None:
        raise InputError(f"{table.path}: up is y, but no column is z; name it with columns")
    if depth is not None and "x" in columns and source.up != "z" and not source.crs and table.is_numeric(depth):
        z = lengths(table, Columns({"y": depth}, columns.units), "y", source)
        if source.up == "y" or is_y_up(places[:, 1], z, people):
            reading.assumed += ["y is taken as the height, and -z as north; set up: z otherwise."] * (not source.up)
            reading.guess(table.path, up="y")
            places[:, 1] = -z
    return places


def _minutes_or_hours(clock: Clock, places: Floats, people: Ints, reading: Reading) -> Floats:
    """`14:02` is whichever makes the movement more like a walk."""
    speeds = walking_speeds(places, clock.times, people)
    is_hours = len(speeds) and np.median(speeds) > 60**0.5
    meaning = "hours and minutes" if is_hours else "minutes and seconds"
    reading.assumed.append(f"Its times are taken to be {meaning}; write them as 0:14:02 or 14:02:00 otherwise.")
    return clock.shown * (60 if is_hours else 1) + clock.begun
