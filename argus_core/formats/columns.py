"""What a table's columns mean, from their names or from the `columns` key."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from argus_core.formats.table import Table
from argus_core.model.errors import InputError, suggestion
from argus_core.model.sources import METRES_PER

_NAMES = {
    "id": "id nflid trackid pedid pedestrianid personid agentid objectid targetid playerid "
    "persid track ped pedestrian person agent target name label player",
    "t": "t time timestamp seconds secs unixtime datetime simtime",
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
}
_SPELLINGS = {
    "m": "metre metres meter meters",
    "cm": "centimetres centimeters",
    "mm": "millimetres millimeters",
    "km": "kilometres kilometers",
    "in": "inch inches",
    "ft": "foot feet",
    "yd": "yds yards",
    "px": "pix pixel pixels",
    "deg": "degree degrees °",
    "rad": "radians",
    "s": "sec",
    "ms": "msec millis milliseconds",
    "us": "µs usec microseconds",
    "ns": "nsec nanoseconds",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_UNITS_ALONE = {"min": "min", "minutes": "min", "h": "h", "hours": "h", "seconds": "s", "secs": "s"}  # x_min is no unit


@dataclass
class Columns:
    """Positions by role, and the units that the names state."""

    places: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def __getitem__(self, role: str) -> int:
        return self.places[role]

    @property
    def has_position(self) -> bool:
        return any(
            first in self and second in self for first, second in (("x", "y"), ("lon", "lat"), ("start_x", "end_x"))
        )


def split_name(name: str) -> tuple[str, str | None]:
    """`Pos X (cm)`, `pos_x/cm` and `pos_x_cm` are all `posx` in `cm`."""
    words = re.findall(r"[^\W_]+|°", re.sub(r"-pid\d+$", "", name.lower()))  # Vadere adds its processor's number
    is_time = words[:-1] in (["t"], ["time"])
    unit = (unit_named(words[-1]) if is_time else _UNITS.get(words[-1])) if len(words) > 1 else None
    return "".join(words[:-1] if unit else words), unit


def unit_named(text: str) -> str | None:
    return (_UNITS | _UNITS_ALONE).get(text.strip(" []()").lower())


def named_columns(names: Sequence[str]) -> Columns:
    parts = [split_name(name) for name in names]
    columns = Columns()
    for role, known in _NAMES.items():
        place = next((place for word in known.split() for place, (name, _) in enumerate(parts) if name == word), None)
        if place is not None:
            columns.places[role] = place
            columns.units |= {role: unit} if (unit := parts[place][1]) else {}
    return columns


def header_of(table: Table) -> list[str]:
    """The row that names the columns; none if no row above the data does."""
    return next((row for row in table.headings if named_columns(row).has_position), [])


def resolve_columns(table: Table, given: Sequence[str] | Mapping[str, str] | None) -> Columns:
    """`given` lists a role for each column in order, or maps roles to header names or to numbers from 1."""
    if isinstance(given, Sequence):
        return _with_units_row(table, header_of(table), named_columns(given))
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
    for role, place in columns.places.items():
        if place < len(names) and names.count(names[place]) > 1 and not given and role != "z":
            raise InputError(f"{table.path}: two columns are named '{header[place]}'; say which is {role} with columns")
    return _with_units_row(table, header, columns)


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


def described(table: Table, columns: Columns) -> dict[str, str]:
    """For each role, its column's number from 1, and its name and unit if it has them."""
    header = header_of(table) or next((row for row in table.headings if len(row) == table.width), [])
    return {
        role: f"column {place + 1}"
        + (f" '{header[place].strip()}'" if place < len(header) else "")
        + (f" in {columns.units[role]}" if role in columns.units else "")
        for role, place in sorted(columns.places.items(), key=lambda item: item[1])
    }
