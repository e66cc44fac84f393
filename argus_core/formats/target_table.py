"""A table of targets that stand still."""

from typing import Any

import numpy as np
from pydantic import ValidationError

from argus_core.formats.columns import Columns, described
from argus_core.formats.document import dotted, explain
from argus_core.formats.measures import facings, lengths, positions
from argus_core.formats.plausibility import check_size
from argus_core.formats.reading import Reading
from argus_core.formats.table import Table
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording, Target, Traits

_LENGTHS = ("width", "height", "feature_width", "feature_height", "min_range", "max_range")


def is_target_table(columns: Columns) -> bool:
    return columns.has_position and "t" not in columns and "frame" not in columns


def read_targets(table: Table, columns: Columns, source: Recording, reading: Reading) -> list[Target]:
    """The source's own keys stand in for columns that are missing or cells that are empty."""
    columns.places.pop("z", None)
    reading.columns = described(table, columns)
    values: dict[str, Any] = {role: lengths(table, columns, role, source) for role in _LENGTHS if role in columns}
    values |= {
        key: table.numbers(columns[role])
        for role, key in (("priority", "priority"), ("max_view_angle", "max_view_angle_deg"))
        if role in columns
    }
    defaults = source.model_dump(include=set(Traits.model_fields), exclude_none=True)
    if all(role in columns for role in ("start_x", "start_y", "end_x", "end_y")):
        for end in ("start", "end"):
            pair = Columns({axis: columns[f"{end}_{axis}"] for axis in "xy"})
            pair.units = {axis: unit for axis in "xy" if (unit := columns.units.get(f"{end}_{axis}"))}
            values[end] = positions(table, pair, source, reading)
    elif "facing" in columns:
        values["x"], values["y"] = positions(table, columns, source, reading).T
        values["facing_deg"] = np.degrees(facings(table, columns, reading)).round(9)
        defaults["width"] = source.width
    else:
        raise InputError(
            f"{table.path}: has no column of time or frame, as tracks do, nor of "
            "facing, as still targets do; name it with columns"
        )
    ids = table.texts(columns["id"]) if "id" in columns else [f"t{row}" for row in range(len(table.rows))]
    targets = []
    for row, name in enumerate(ids):
        if row == len(ids) - 1 > 0 and name.lower().rstrip(":") in ("total", "totals", "sum", "grand total"):
            reading.assumed.append(f"The last row, '{name}', is a spreadsheet's sum, and was left out.")
            break
        own = {key: column[row].tolist() for key, column in values.items() if not np.isnan(column[row]).any()}
        try:
            targets.append(Target.model_validate(defaults | own | {"id": name}))
        except ValidationError as error:
            path, cause = explain(error)
            raise table.error(row, f"{dotted(path)}: {cause}".removeprefix(": ")) from None
    check_size(np.reshape([target.pose[:2] for target in targets], (-1, 2)), reading.assumed)
    return targets
