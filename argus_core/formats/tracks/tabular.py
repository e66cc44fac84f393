"""A table's rows as samples."""

import re

import numpy as np

from argus_core.formats.columns import Columns, described, header_of, resolve_columns, split_name
from argus_core.formats.measures import facings, lengths, positions
from argus_core.formats.plausibility import are_degrees, is_y_up, walking_speeds, way_walked
from argus_core.formats.reading import Reading
from argus_core.formats.table import Table
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.tracks.clock import is_clock_ambiguous, seconds_of
from argus_core.formats.tracks.layouts import as_nfl, is_stanford, known_layout
from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording

STANFORD_FPS = 30.0
ID_WORDS = re.compile(r"(?i)id\b|name|device|user|tag|subject|participant|body|object|marker|number|who")


def table_rows(table: Table, source: Recording, is_one_person: bool, reading: Reading) -> Rows:
    if table.has_index and not (
        source.columns and (isinstance(source.columns, dict) or len(source.columns) >= table.width)
    ):
        table = table.without_index()
    if not source.columns and is_stanford(table):
        return _stanford_rows(table, source, reading)
    columns = _columns_of(table, source, is_one_person, reading)
    times = seconds_of(table, columns, source.fps, reading)
    if "id" not in columns and not is_one_person and not isinstance(source.columns, tuple):
        _find_ids(table, columns, times, reading)
    has_ids = "id" in columns and not is_one_person
    ids = table.texts(columns["id"]) if has_ids else [table.path.stem] * len(table.rows)
    if not has_ids and not is_one_person:
        reading.assumed.append("It has no column of ids, so it is taken to be one person.")
    people = np.unique(ids, return_inverse=True)[1]
    if "x" not in columns and "start_x" in columns:
        return _footstep_rows(table, columns, source, times, reading)
    is_unit_known = bool(source.units or source.scale or source.crs or "x" in columns.units or "x" not in columns)
    if not is_unit_known:
        _find_degrees(table, columns, times, people, reading)
    places = _level_places(table, columns, source, people, reading)
    if is_clock_ambiguous(table, columns):
        times = _minutes_or_hours(times, places, people, reading)
    reading.columns = described(table, columns)
    samples = np.column_stack([times, places, facings(table, columns, reading)])
    if "valid" in columns:
        samples[table.numbers(columns["valid"]) == 0] = np.nan
    if "unknown" in columns:
        samples[table.numbers(columns["unknown"]) == -1] = np.nan
    return Rows(ids, samples, is_unit_known or "x" not in columns)


def _columns_of(table: Table, source: Recording, is_one_person: bool, reading: Reading) -> Columns:
    columns = as_nfl(table, resolve_columns(table, source.columns), reading)
    if not columns.places and not source.columns:
        if table.headings and len(table.headings[0]) == table.width and not table.is_commented:
            raise InputError(
                f"{table.path}: its header ({', '.join(table.headings[0])[:100]}) names "
                "no x and y; say which is which with columns"
            )
        columns = known_layout(table, is_one_person, reading)
    if not any({*pair} <= columns.places.keys() for pair in (("x", "y"), ("lon", "lat"), ("start_x", "start_y"))):
        raise InputError(f"{table.path}: columns must name x and y, or lon and lat")
    return columns


def _find_ids(table: Table, columns: Columns, times: Floats, reading: Reading) -> None:
    """Under a name that Argus does not know, the ids are the column that untangles the rows into walks."""
    axes = ("x", "y") if "x" in columns else ("lon", "lat")
    if not {*axes} <= columns.places.keys():
        return
    places = np.column_stack([table.numbers(columns[axis]) for axis in axes])
    shortest = way_walked(places, times, np.zeros(len(times), np.int64)) / 3
    for place, name in enumerate(header_of(table)[: table.width]):
        if place not in columns.places.values() and ID_WORDS.search(name):
            names, people = np.unique(table.texts(place), return_inverse=True)
            if len(names) <= len(people) / 3 and (way := way_walked(places, times, people)) < shortest:
                shortest, columns.places["id"] = way, place
    if "id" in columns:
        reading.assumed.append(f"People are told apart by '{header_of(table)[columns['id']]}'; set columns otherwise.")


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
    depth = columns.places.pop("z", None)
    places = positions(table, columns, source, reading)
    if source.up == "y" and depth is None:
        raise InputError(f"{table.path}: up is y, but no column is z; name it with columns")
    if depth is not None and "x" in columns and source.up != "z" and not source.crs and table.is_numeric(depth):
        z = lengths(table, Columns({"y": depth}, columns.units), "y", source)
        if source.up == "y" or is_y_up(places[:, 1], z, people):
            reading.assumed += ["y is taken as the height, and -z as north; set up: z otherwise."] * (not source.up)
            columns.places["y"], places[:, 1] = depth, -z
    return places


def _minutes_or_hours(times: Floats, places: Floats, people: Ints, reading: Reading) -> Floats:
    """`14:02` is whichever makes the movement more like a walk."""
    speeds = walking_speeds(places, times, people)
    is_hours = len(speeds) and np.median(speeds) > 60**0.5
    meaning = "hours and minutes" if is_hours else "minutes and seconds"
    reading.assumed.append(f"Its times are taken to be {meaning}; write them as 0:14:02 or 14:02:00 otherwise.")
    return times * (60 if is_hours else 1)


def _footstep_rows(table: Table, columns: Columns, source: Recording, starts: Floats, reading: Reading) -> Rows:
    """Vadere writes a row for each step, with where and when it starts and ends."""
    names = [split_name(name)[0] for name in header_of(table)]
    if "endtime" not in names or not {"id", "end_x", "end_y"} <= columns.places.keys():
        raise InputError(f"{table.path}: columns must name x and y, or lon and lat")
    reading.columns = described(table, columns)
    ids, ends = np.array(table.texts(columns["id"])), table.numbers(names.index("endtime"))
    order = np.lexsort((starts, ids))
    then_rests = np.append((ids[order][1:] != ids[order][:-1]) | (starts[order][1:] > ends[order][:-1] + 1e-6), True)
    last = order[then_rests & (ends > starts)[order]]
    begun, ended = (
        np.column_stack([when, *(lengths(table, columns, f"{end}_{axis}", source) for axis in "xy"), np.nan * when])
        for when, end in ((starts, "start"), (ends, "end"))
    )
    return Rows([*ids.tolist(), *ids[last].tolist()], np.concatenate([begun, ended[last]]))


def _stanford_rows(table: Table, source: Recording, reading: Reading) -> Rows:
    if not source.scale:
        raise InputError(f"{table.path}: is Stanford Drone annotations, in pixels; set scale to the metres in a pixel")
    left, top, right, bottom, frames, lost = (table.numbers(column) for column in range(1, 7))
    reading.assumed.append(
        f"It is read as Stanford Drone annotations at {source.fps or STANFORD_FPS:g} frames a second: "
        "the middles of boxes of every label, with north up the picture, and without lost rows."
    )
    middles = source.scale * np.column_stack([left + right, -top - bottom]) / 2
    samples = np.column_stack([frames / (source.fps or STANFORD_FPS), middles, np.nan * frames])
    return Rows(np.array(table.texts(0))[lost == 0].tolist(), samples[lost == 0])
