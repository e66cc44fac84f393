"""What a table's columns mean, from their names or from the `columns` key."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from argus_core.formats.reading import listed
from argus_core.formats.tables.names import split_name, unit_named, words_of
from argus_core.formats.tables.pairs import pairs_in
from argus_core.formats.tables.table import Table
from argus_core.model.errors import InputError, suggestion
from argus_core.model.sources import METRES_PER

# Columns that change the meaning of another.
COMPANIONS = (
    "north_south",
    "east_west",
    "date",
    "year",
    "month",
    "day",
    "week",
    "hour",
    "minute",
    "am_pm",
    "fraction",
    "valid",
    "unit",
)
_NAMES = {
    "id": "id nflid trackid pedid pedestrianid personid agentid objectid targetid playerid "
    "persid track ped pedestrian person agent target name label player",
    "t": "t time timestamp seconds secs unixtime datetime simtime "
    "ts sec second stamp headerstamp utctime timeutc utct gpstime localtime lcltime timeofday hhmmss timehhmmss",
    "frame": "frame frameid framenumber frameno framenr frameidx timestep",
    "x": "x posx xpos positionx xposition worldx xcenter centerx east easting "
    "tx prsrx posepositionx fieldposepositionx",
    "y": "y posy ypos positiony yposition worldy ycenter centery north northing "
    "ty prsry posepositiony fieldposepositiony",
    "z": "z posz zpos positionz zposition worldz tz prsrz posepositionz fieldposepositionz",
    "lon": "lon lng long longitude",
    "lat": "lat latitude",
    "facing": "facing heading yaw orientation bodyorientation body",
    **{
        key: key.replace("_", "")
        for key in ("width", "height", "priority", "feature_width", "feature_height", "min_range", "max_range")
    },
    **{key: key.replace("_", "") for key in ("max_view_angle", "start_x", "start_y", "end_x", "end_y")},
    **{key: key.replace("_", "") for key in COMPANIONS},
}


@dataclass
class Columns:
    """Positions by role, and the units that the names state."""

    places: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    names: Sequence[str] = ()  # by position
    passed_over: set[int] = field(default_factory=set)  # those known to be harmless, or that the user has left blank

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def __getitem__(self, role: str) -> int:
        return self.places[role]

    def name_of(self, place: int) -> str:
        return self.names[place].strip() if place < len(self.names) else ""

    def bare_name_of(self, place: int) -> str:
        """Its words run together, for patterns to match."""
        return "".join(words_of(self.name_of(place)))

    def title_of(self, place: int) -> str:
        """For a message."""
        return f"'{name[:40]}'" if (name := self.name_of(place)) else f"column {place + 1}"

    def unused(self, table: Table) -> list[int]:
        taken = {*self.places.values(), *self.passed_over}
        return [place for place in range(table.width) if place not in taken]

    def find(self, role: str, table: Table, pattern: str) -> bool:
        """Gives the role, if it has no column yet, to an unused one whose name fits. Returns whether it has one."""
        for place in self.unused(table) if role not in self else ():
            if re.fullmatch(pattern, self.bare_name_of(place)):
                self.places[role] = place
                break
        return role in self

    @property
    def has_position(self) -> bool:
        return any(
            first in self and second in self for first, second in (("x", "y"), ("lon", "lat"), ("start_x", "end_x"))
        )


def named_columns(names: Sequence[str]) -> Columns:
    parts = [split_name(name) for name in names]
    columns = Columns(names=names)
    in_order = sorted(range(len(parts)), key=lambda place: parts[place][1] != "s")  # stamp.sec before stamp.nsec
    for role, known in _NAMES.items():
        place = next((place for word in known.split() for place in in_order if parts[place][0] == word), None)
        if place is not None:
            columns.places[role] = place
            columns.units |= {role: unit} if (unit := parts[place][1]) else {}
    return columns


def header_of(table: Table) -> list[str]:
    """The row that names the columns; none if no row above the data does."""
    named = (
        row for row in table.headings if named_columns(row).has_position or (len(row) >= table.width and pairs_in(row))
    )
    return next(named, [])


def resolve_columns(table: Table, given: Sequence[str] | Mapping[str, str] | None) -> Columns:
    """`given` lists a role for each column in order, or maps roles to header names or to numbers from 1."""
    if isinstance(given, Sequence):
        columns = named_columns(given)
        columns.passed_over = set(range(len(given))) - {*columns.places.values()}
        columns.names = header_of(table) or columns.names
        return _with_units_row(table, header_of(table), columns)
    header = header_of(table) or next((row for row in table.headings if given and len(row) >= table.width), [])
    columns = named_columns(header)
    names = [name.strip().lower() for name in header]
    if (
        "id" in columns
        and "player" in names
        and table.texts(columns["id"]).count("") > table.texts(names.index("player")).count("")
    ):
        columns.places["id"] = names.index("player")
    for key, where in (given or {}).items():
        meant = named_columns([key])
        if not meant.places:
            raise InputError(f"columns: '{key}' is no role; {suggestion(key, _NAMES)}")
        if where.lower() not in names and not (where.isdigit() and 1 <= int(where) <= table.width):
            raise InputError(
                f"{table.path}: has no column '{where}'; give a header name, or a number from 1 to {table.width}"
            )
        (name,) = meant.places
        place = names.index(where.lower()) if where.lower() in names else int(where) - 1
        rivals = ("t", "frame") if name in ("t", "frame") else (name,)
        columns.places = {other: at for other, at in columns.places.items() if at != place and other not in rivals} | {
            name: place
        }
        columns.units |= meant.units or (
            {name: unit} if place < len(header) and (unit := split_name(header[place])[1]) else {}
        )
    if not columns.has_position:
        _take_the_only_pair(table, columns)
    for role, place in columns.places.items():
        if place < len(names) and names.count(names[place]) > 1 and not given and role not in ("z", *COMPANIONS):
            raise InputError(f"{table.path}: two columns are named '{header[place]}'; say which is {role} with columns")
    return _with_units_row(table, header, columns)


def _take_the_only_pair(table: Table, columns: Columns) -> None:
    """Such as x_est and y_est."""
    pairs = list(pairs_in(columns.names).values())
    if len(pairs) > 1:
        named = listed(" and ".join(map(columns.title_of, list(pair.values())[:2])) for pair in pairs)
        raise InputError(
            f"{table.path}: has several pairs of coordinates ({named}); say which are x and y with columns, "
            "or set format: wide if each pair is a person"
        )
    for role, place in pairs[0].items() if pairs else ():
        if role not in columns and place not in columns.places.values():
            columns.places[role] = place
            columns.units |= {role: unit} if (unit := split_name(columns.names[place])[1]) else {}


def _with_units_row(table: Table, header: list[str], columns: Columns) -> Columns:
    """Loggers put the units in a row of their own, under the names."""
    for row in table.headings[: table.headings.index(header)] if header else ():
        stated = {role: unit_named(row[place]) for role, place in columns.places.items() if place < len(row)}
        if len(row) >= min(len(header), table.width) - 1 and any(stated.values()):
            for role in {"x", "y"} & stated.keys():
                if not stated[role] and (word := row[columns[role]].strip(" []()-")):
                    raise InputError(
                        f"{table.path}: its row of units gives {role} in '{word[:20]}'; "
                        f"Argus knows {', '.join(METRES_PER)} and px"
                    )
            columns.units = {role: unit for role, unit in stated.items() if unit} | columns.units
            break
    return columns


def described(columns: Columns) -> dict[str, str]:
    """For each role, its column's number from 1, and its name and unit if it has them."""
    return {
        role: f"column {place + 1}"
        + (f" '{columns.name_of(place)}'" if columns.name_of(place) else "")
        + (f" in {columns.units[role]}" if role in columns.units else "")
        for role, place in sorted(columns.places.items(), key=lambda item: item[1])
    }


def as_key(columns: Columns) -> dict[str, str | int]:
    """The `columns` key that says the same."""
    names = [name.strip().lower() for name in columns.names]
    key: dict[str, str | int] = {}
    for role, place in sorted(columns.places.items(), key=lambda item: item[1]):
        name, unit = columns.name_of(place), columns.units.get(role)
        has_name = name and names.count(name.lower()) == 1
        is_guessed = unit and unit != split_name(name)[1]
        key[f"{role}_{unit}" if is_guessed else role] = name if has_name else place + 1
    return key
