"""Tables with a row for each moment, and columns of their own for each person."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from argus_core.formats.reading import Reading, listed
from argus_core.formats.tables.columns import named_columns
from argus_core.formats.tables.names import split_name, unit_named, words_of
from argus_core.formats.tables.pairs import Pair, axis_of, is_pair, pairs_in
from argus_core.formats.tables.table import MAX_ROWS, Table
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.tracks.tabular import table_rows
from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER
from argus_core.model.targets import Recording
from argus_core.model.tracks import PLACE

PITCH = 105.0, -68.0  # [m] of which Metrica gives shares, from the top left
SMALLEST_BOX = 10  # [px]
_OF_ONE_PERSON = re.compile(
    r"est|estimated?|gt|true|truth|raw|filt(ered)?|smooth(ed)?|pred(icted)?|meas(ured)?|start|end|min|max|prev|next|"
    r"goal|desired|ref|setpoint|img|image|pixel|world|local|global|gps|odom|box|bbox|centre|center|top|bottom|"
    r"left|right|head|nose|neck|hips?|foot|hand|shoulder|knee|ankle"
)


class _Layout(NamedTuple):
    people: dict[str, Pair]
    names: list[str]  # of each column, with its unit


def is_wide(file: UserFile) -> bool:
    people, names = _layout(file.table.tiers, file.table.width)
    if len(people) < 2 or "id" in named_columns(_shared(names, people)):
        return False
    if "" in people and not all(name.isdigit() for name in people if name):  # x and y, and something else's
        return False
    are_aspects = any(_OF_ONE_PERSON.fullmatch(word) for name in people for word in words_of(name))
    return not are_aspects and not _are_corners(file.table, people, names)


def read_wide(file: UserFile, source: Recording, reading: Reading) -> Rows:
    return _rows(file, _layout(file.table.tiers, file.table.width), source, reading)


def is_metrica(file: UserFile) -> bool:
    table = file.table
    if not file.has(r"^Period\W+Frame\W+Time \[s\]\W+Player") or table.width < 5:
        return False
    return not any((np.abs(table.numbers(place)) > 2).any() for place in range(3, table.width))


def read_metrica(file: UserFile, source: Recording, reading: Reading) -> Rows:
    rows = read_wide(file, source.model_copy(update={"units": "m", "scale": None}), reading)
    rows.samples[:, PLACE] *= PITCH
    reading.assumed.append(
        f"It is Metrica's tracking, in shares of a pitch that is taken to be {PITCH[0]:g} by {-PITCH[1]:g} m."
    )
    return rows


def is_deeplabcut(file: UserFile) -> bool:
    return {"scorer", "bodyparts", "coords"} <= {tier[0].lower() for tier in file.table.tiers if tier}


def read_deeplabcut(file: UserFile, source: Recording, reading: Reading) -> Rows:
    tiers = {tier[0].lower(): tier for tier in file.table.tiers if tier}
    axes = tiers.get("coords", [])[: file.table.width]
    people: dict[str, Pair] = {}
    for place, (name, axis) in enumerate(
        zip(tiers.get("individuals", [file.path.stem] * len(axes)), axes, strict=False)
    ):
        if axis.lower() in ("x", "y"):
            people.setdefault(name, {}).setdefault(axis.lower(), place)
    parts = zip(tiers.get("bodyparts", []), axes, strict=False)
    names = ["frame", *[f"{part} {axis}{' px' * (axis.lower() in ('x', 'y'))}" for part, axis in parts][1:]]
    reading.assumed.append("It is DeepLabCut's, and each individual is where their first body part is.")
    return _rows(file, _Layout(people, names + [""] * (file.table.width - len(names))), source, reading)


def _layout(tiers: list[list[str]], width: int) -> _Layout:
    """A person's name stands with the axis, or in other rows, over each of their columns or only over the first."""
    tiers = [[cell.strip() for cell in [*tier, *[""] * width][:width]] for tier in tiers[-8:] if len(tier) > 1]
    if not tiers:
        return _Layout({}, [])
    axes = max(tiers[::-1], key=lambda tier: sum(axis_of(cell) is not None for cell in tier))
    if sum(axis_of(cell) is not None for cell in axes) < 2:
        return _without_axes(tiers[-1])
    others = [tier for tier in tiers if tier is not axes]
    places = [place for place, cell in enumerate(axes) if axis_of(cell)]
    units = next((tier for tier in others if all(unit_named(tier[place]) for place in places[:2])), None)
    owners = [_filled(tier) for tier in others if tier is not units and any(tier[place] for place in places)]
    owners = [tier for tier in owners if len({tier[place] for place in places}) > 1]
    cells = [
        " ".join([*(tier[place] for tier in owners), cell]) if place in places else ""
        for place, cell in enumerate(axes)
    ]
    people = pairs_in(cells)
    if len(people) == 1 and not owners and [cell.lower() for cell in axes].count("x") > 1:
        people = _numbered(axes)
    names = [_own_name(place, axes, [tier for tier in others if tier is not units]) for place in range(width)]
    names = [
        f"{name} {units[place]}" if units and unit_named(units[place]) else name for place, name in enumerate(names)
    ]
    return _Layout(people, names)


def _own_name(place: int, axes: list[str], others: list[list[str]]) -> str:
    """pandas names its index in a row of its own, below the rest."""
    offered = [axes[place], *(tier[place] for tier in others[::-1])]
    return next((name for name in offered if {"t", "frame"} & named_columns([name]).places.keys()), None) or next(
        filter(None, offered), ""
    )


def _without_axes(names: list[str]) -> _Layout:
    """Each name is followed by a blank: it stands over x and y."""
    firsts = [place for place in range(len(names) - 1) if names[place] and not names[place + 1]]
    is_clocked = bool({"t", "frame"} & named_columns(names[: firsts[0]] if firsts else []).places.keys())
    return _Layout({names[place]: {"x": place, "y": place + 1} for place in firsts if is_clocked}, names)


def _numbered(axes: list[str]) -> dict[str, Pair]:
    people: dict[str, Pair] = {}
    seen: Counter[str] = Counter()
    for place, cell in enumerate(axes):
        if (axis := axis_of(cell)) and not axis[0]:
            seen[axis[1]] += 1
            people.setdefault(str(seen[axis[1]]), {})[axis[1]] = place
    return {name: roles for name, roles in people.items() if is_pair(roles)}


def _filled(tier: list[str]) -> list[str]:
    """As a spreadsheet's merged cells were."""
    filled = [""]
    for cell in tier:
        filled.append(cell if cell and not cell.startswith("Unnamed: ") else filled[-1])
    return filled[1:]


def _shared(names: list[str], people: dict[str, Pair]) -> list[str]:
    owned = {place for roles in people.values() for place in roles.values()}
    return ["" if place in owned else name for place, name in enumerate(names)]


def _are_corners(table: Table, people: dict[str, Pair], names: list[str]) -> bool:
    """x1, y1, x2 and y2 are a box's in a picture, if the second always lies well beyond the first."""
    if people.keys() != {"1", "2"} or not all(
        table.is_numeric(roles.get(axis, table.width)) for roles in people.values() for axis in "xy"
    ):
        return False
    sizes = np.array([table.numbers(people["2"][axis]) - table.numbers(people["1"][axis]) for axis in "xy"])
    is_in_pixels = split_name(names[people["1"]["x"]])[1] not in METRES_PER
    return is_in_pixels and not (sizes < SMALLEST_BOX).any()


def _rows(file: UserFile, layout: _Layout, source: Recording, reading: Reading) -> Rows:
    """By way of the same table with a row for each person and moment."""
    table = file.table
    people = {name or "0": roles for name, roles in layout.people.items() if name.lower() != "ball" and is_pair(roles)}
    if not people:
        raise InputError(f"{file.path}: its header gives nobody an x and a y, as Anna_x and Anna_y would")
    if len(people) * len(table.rows) > MAX_ROWS:
        raise InputError(f"{file.path}: has more than the limit of {MAX_ROWS:,} rows, counting one for each person")
    reading.assumed.append(f"Each of {len(people)} pairs of columns is taken for a person: {listed(people)}.")
    reading.leave_out("no person", {"the ball": sum(name.lower() == "ball" for name in layout.people)})
    first = next(iter(people.values()))
    roles = [role for role in first if all(role in own for own in people.values())]
    if (
        not is_pair(dict.fromkeys(roles, 0))
        or len({split_name(layout.names[own[roles[0]]])[1] for own in people.values()}) > 1
    ):
        raise InputError(f"{file.path}: its pairs of columns are not all in one unit")
    taken = {own[role] for own in layout.people.values() for role in roles if role in own}
    shared = [place for place in range(table.width) if place not in taken]
    moments = list(zip(*map(table.texts, shared), strict=True)) or [()] * len(table.rows)
    rows = [
        [name, *cells, *moment]
        for name, own in people.items()
        for moment, *cells in zip(moments, *(table.texts(own[role]) for role in roles), strict=True)
    ]
    own_names = [_as_role(role, layout.names[first[role]]) for role in roles]
    header = ["id", *own_names, *(layout.names[place] for place in shared)]
    long = Table(file.path, table.preamble, [header], rows, table.lines * len(people), len(header))
    found = table_rows(long, named_columns(header), source, False, reading)
    reading.columns = {}
    return found


def _as_role(role: str, name: str) -> str:
    word = "heading" if role == "facing" and "heading" in name.lower() else role
    return f"{word} {split_name(name)[1] or ''}".strip()
