"""The TSV exports of Qualisys Track Manager: 3D markers, or 6DOF bodies."""

import re

import numpy as np

from argus_core.formats.reading import Reading, listed
from argus_core.formats.tables.table import Table
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.tracks.clock import stated_rate
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER
from argus_core.model.targets import Recording

ONE_BODY = 0.45  # [m] on the map, within which two markers usually stay if they are neighbours on one person
BODY_COLUMNS, FIRST_ROTATION = 16, 7  # x, y, z, three angles and a residual; then a matrix, by columns
MOMENTS = 200  # at which markers are compared


def read_qualisys(file: UserFile, source: Recording, reading: Reading) -> Rows:
    table = file.table
    stated = {tier[0].upper(): [cell.strip() for cell in tier[1:] if cell.strip()] for tier in table.tiers if tier}
    are_bodies = "BODY_NAMES" in stated
    names = stated.get("BODY_NAMES" if are_bodies else "MARKER_NAMES", [])
    firsts = _first_columns(table, len(names), BODY_COLUMNS if are_bodies else 3)
    metres = source.scale or METRES_PER[source.units or "mm"]
    places = {name: metres * _places(table, first, source.up) for name, first in zip(names, firsts, strict=True)}
    seen = {name: own for name, own in places.items() if np.isfinite(own).all(axis=1).any()}
    if not seen:
        raise InputError(f"{file.path}: is a Qualisys export without positions")
    if len(seen) < len(places):
        reading.assumed.append(
            f"These have no position, and were left out: {listed(sorted(places.keys() - seen.keys()))}."
        )
    people = seen if are_bodies else _one_for_each_person(seen, reading)
    times, parts = _times(table, firsts[0], source), []
    for name, own in people.items():
        facings = np.full(len(times), np.nan)
        if are_bodies:
            ahead = _places(table, firsts[names.index(name)] + FIRST_ROTATION, source.up)
            facings = np.arctan2(ahead[:, 1], ahead[:, 0])
        parts.append(np.column_stack([times, own, facings]))
    facing = ", and each body faces along its own +x" * are_bodies
    reading.assumed.append(
        f"It is motion capture in {source.units or 'mm'} with {source.up or 'z'} up{facing}; set units or up otherwise."
    )
    return Rows([name for name in people for _ in times], np.concatenate(parts))


def _first_columns(table: Table, count: int, each: int) -> list[int]:
    """By its row of column names, which is optional, as are the frame and the time before the rest."""
    header = table.tiers[-1] if table.tiers else []
    named = [place for place, name in enumerate(header) if re.search(r"(?i)(^| )X$", name.strip())]
    if count and len(named) == count:
        return named
    filled = [place for place in range(table.width) if any(table.texts(place)) or each == 3]
    if not count or len(filled) - count * each not in (0, 2):
        raise InputError(
            f"{table.path}: its {table.width} columns do not fit its {count} names; export it with column headers"
        )
    return filled[len(filled) - count * each :: each]


def _places(table: Table, first: int, up: str | None) -> Floats:
    """On the map. What is lost is written as zeros."""
    points = np.column_stack([table.numbers(first + axis) for axis in range(3)])
    points[~points.any(axis=1)] = np.nan
    return np.asarray(points[:, ::2] * (1, -1) if up == "y" else points[:, :2])


def _times(table: Table, leading: int, source: Recording) -> Floats:
    if leading >= 2 and not source.fps:
        return table.numbers(1)
    if not (fps := source.fps or stated_rate(table)):
        raise InputError(f"{table.path}: counts frames but states no frame rate; set fps")
    return (table.numbers(0) if leading else np.arange(len(table.rows))) / fps


def _one_for_each_person(markers: dict[str, Floats], reading: Reading) -> dict[str, Floats]:
    """Markers that keep together are one person, who is where the one that is seen most, and most central, is."""
    from scipy.sparse.csgraph import connected_components  # slow to load, and every command imports the readers

    names = np.array(list(markers))
    places = np.array(list(markers.values()))
    sampled = places[:, :: -(-places.shape[1] // MOMENTS)]
    gaps = np.array([np.linalg.norm(sampled - own, axis=2) for own in sampled])
    together, compared = (gaps < ONE_BODY).sum(axis=2), np.isfinite(gaps).sum(axis=2)
    count, owners = connected_components(together > 0.8 * compared, directed=False)
    shares_seen = np.isfinite(places).all(axis=2).mean(axis=1).round(1)
    order = np.lexsort((-together.sum(axis=1), -shares_seen))
    chosen = [str(names[order[owners[order] == person][0]]) for person in range(count)]
    reading.assumed.append(
        f"Its {len(markers)} markers keep together as {count} people, who are where these are: {listed(chosen)}."
    )
    return {name: markers[name] for name in chosen}
