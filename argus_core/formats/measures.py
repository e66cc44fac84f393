"""A table's positions in metres and its facings in radians."""

import math

import numpy as np

from argus_core.formats.columns import Columns
from argus_core.formats.reading import Reading
from argus_core.formats.table import Table
from argus_core.model.arrays import Floats
from argus_core.model.sources import METRES_PER
from argus_core.model.targets import Recording


def lengths(table: Table, columns: Columns, role: str, units: str | None) -> Floats:
    """A column's own unit counts where the scene gives none; x and y share theirs."""
    own = columns.units.get(role) or (columns.units.get("x") if role == "y" else None)
    return table.numbers(columns[role]) * METRES_PER.get(units or own or "m", 1.0)


def positions(table: Table, columns: Columns, source: Recording, reading: Reading) -> Floats:
    """NaN where one is missing."""
    is_planar = "x" in columns and "y" in columns
    if is_planar and not source.crs:
        if not (source.units or "x" in columns.units):
            reading.assumed.append("Positions are taken to be in metres; set units otherwise.")
        return np.column_stack([lengths(table, columns, axis, source.units) for axis in "xy"])
    places = np.column_stack([table.numbers(columns[axis]) for axis in (("x", "y") if is_planar else ("lon", "lat"))])
    known = ~np.isnan(places).any(axis=1)
    if known.any():
        places[known] = reading.in_metres(table.path, places[known], source.crs if is_planar else None)
    return places


def facings(table: Table, columns: Columns, reading: Reading) -> Floats:
    """NaN where there is none."""
    if "facing" not in columns:
        return np.full(len(table.rows), np.nan)
    angles = table.numbers(columns["facing"])
    unit = columns.units.get("facing")
    if unit is None:
        unit = "deg" if (np.abs(angles) > math.tau + 0.01).any() else "rad"
        reading.assumed.append(
            f"Facings are taken to be in {unit}, anticlockwise from +x; name the column facing_deg or facing_rad."
        )
    return np.radians({"deg": angles, "compass": 90 - angles}[unit]) if unit in ("deg", "compass") else angles
