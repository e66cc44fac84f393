"""A table's positions in metres and its facings in radians."""

import math
from pathlib import Path

import numpy as np

from argus_core.formats.plausibility import false_fixes
from argus_core.formats.reading import Reading
from argus_core.formats.tables.columns import Columns
from argus_core.formats.tables.degrees import lon_lat_of
from argus_core.formats.tables.names import words_of
from argus_core.formats.tables.table import Table
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER
from argus_core.model.targets import Recording


def lengths(table: Table, columns: Columns, role: str, source: Recording) -> Floats:
    """A column's own unit counts where the scene gives none; x and y share theirs."""
    own = columns.units.get(role) or (columns.units.get("x") if role == "y" else None)
    if own == "px" and not (source.scale or source.units):
        raise InputError(f"{table.path}: its {role} is in pixels; set scale to the metres in a pixel")
    metres = source.scale or METRES_PER.get(source.units or own or "m", 1.0)
    return table.numbers(columns[role]) * metres * (-1 if own == "px" and role == "y" else 1)  # rows count downward


def positions(table: Table, columns: Columns, source: Recording, reading: Reading) -> Floats:
    """NaN where one is missing."""
    is_planar = "x" in columns and "y" in columns
    are_degrees = columns.units.get("x") == "deg" and not source.units
    if is_planar and not source.crs and not are_degrees:
        if not (source.units or source.scale or "x" in columns.units):
            reading.assumed.append("Positions are taken to be in metres; set units otherwise.")
            if not {*columns.units.values()} & METRES_PER.keys():  # the key would overrule a column's own
                reading.guess(table.path, units="m")
        return np.column_stack([lengths(table, columns, axis, source) for axis in "xy"])
    if is_planar and source.crs:
        places = np.column_stack([table.numbers(columns[axis]) for axis in "xy"])
        return about_the_origin(table.path, places, reading, source.crs)
    if is_planar:
        columns.places |= {"lon": columns.places.pop("x"), "lat": columns.places.pop("y")}
    return about_the_origin(table.path, lon_lat_of(table, columns, reading), reading)


def about_the_origin(path: Path, places: Floats, reading: Reading, crs: str | None = None) -> Floats:
    """From the map grid `crs`, or else from longitude and latitude."""
    if not crs and (is_false := false_fixes(places)).any():
        reading.assumed.append(f"{is_false.sum():,} rows at 0, 0 or far from all the rest are no GPS fixes.")
        places = np.where(is_false[:, None], np.nan, places)
    known = ~np.isnan(places).any(axis=1)
    if known.any():
        places[known] = reading.in_metres(path, places[known], crs)
    return places


def facings(table: Table, columns: Columns, reading: Reading) -> Floats:
    """NaN where there is none."""
    if "facing" not in columns:
        return np.full(len(table.rows), np.nan)
    angles = table.numbers(columns["facing"])
    unit = columns.units.get("facing")
    if "x" not in columns and "heading" in words_of(columns.name_of(columns["facing"])):
        reading.assumed.append(
            "Beside latitude and longitude, a heading is a compass's; name it facing_deg if it runs from east."
        )
        is_radians = unit == "rad" or (
            not unit and not (np.abs(angles) > math.tau + 0.01).any() and (angles % 1 > 0).any()
        )
        unit, angles = "compass", np.degrees(angles) if is_radians else angles
    if unit is None:
        unit = columns.units["facing"] = "deg" if (np.abs(angles) > math.tau + 0.01).any() else "rad"
        reading.assumed.append(
            f"Facings are taken to be in {unit}, anticlockwise from +x; name the column facing_deg or facing_rad."
        )
    return np.radians({"deg": angles, "compass": 90 - angles}[unit]) if unit in ("deg", "compass") else angles
