"""A file of targets: a table of those that stand still, or else a recording."""

from typing import Any

import numpy as np

from argus_core.formats.catalogue import TABLE
from argus_core.formats.document import validated_options
from argus_core.formats.plausibility import check_size
from argus_core.formats.reading import Reading
from argus_core.formats.recordings import open_recording, read_tracks
from argus_core.formats.tables.columns import Columns, as_key, described, resolve_columns
from argus_core.formats.tables.leftovers import account_for_the_rest, take_unit_column
from argus_core.formats.tables.measures import facings, lengths, positions
from argus_core.formats.tables.table import Table
from argus_core.formats.tracks.clock import has_clock
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording, Target, Traits

_LENGTHS = ("width", "height", "feature_width", "feature_height", "min_range", "max_range")
_ENDS = {"start_x", "start_y", "end_x", "end_y"}
_OF_RECORDINGS = {"date", "year", "month", "day", "week", "hour", "minute", "am_pm", "fraction", "valid"}


def read_target_file(source: Recording, reading: Reading) -> Recording | list[Target]:
    """A table that has positions and facings, and no clock, is of still targets. Any other file is a recording."""
    file, found = open_recording(source)
    if found is TABLE:
        columns = resolve_columns(file.table, source.columns)
        has_facing = "facing" in columns or columns.places.keys() >= _ENDS
        if columns.has_position and has_facing and not has_clock(file.table, columns):
            reading.guess(file.path, format=found.name)
            reading.assumed += file.notes
            return _still_targets(file.table, columns, source, reading)
    return source.holding(read_tracks(source, reading, (file, found)))


def _still_targets(table: Table, columns: Columns, source: Recording, reading: Reading) -> list[Target]:
    """The source's own keys stand in for columns that are missing or cells that are empty."""
    columns.places = {role: place for role, place in columns.places.items() if role not in {"z", *_OF_RECORDINGS}}
    take_unit_column(table, columns)
    values: dict[str, Any] = {role: lengths(table, columns, role, source) for role in _LENGTHS if role in columns}
    values |= {
        key: table.numbers(columns[role])
        for role, key in (("priority", "priority"), ("max_view_angle", "max_view_angle_deg"))
        if role in columns
    }
    defaults = source.model_dump(include=set(Traits.model_fields), exclude_none=True)
    if columns.places.keys() >= _ENDS:
        for end in ("start", "end"):
            pair = Columns({axis: columns[f"{end}_{axis}"] for axis in "xy"})
            pair.units = {axis: unit for axis in "xy" if (unit := columns.units.get(f"{end}_{axis}"))}
            values[end] = positions(table, pair, source, reading)
    else:
        values["x"], values["y"] = positions(table, columns, source, reading).T
        values["facing_deg"] = np.degrees(facings(table, columns, reading)).round(9)
        defaults["width"] = source.width
    account_for_the_rest(table, columns, reading)
    reading.columns = described(columns)
    reading.guess(table.path, columns=as_key(columns))
    ids = table.texts(columns["id"]) if "id" in columns else [f"t{row}" for row in range(len(table.rows))]
    targets = []
    for row, name in enumerate(ids):
        if row == len(ids) - 1 > 0 and name.lower().rstrip(":") in ("total", "totals", "sum", "grand total"):
            reading.assumed.append(f"The last row, '{name}', is a spreadsheet's sum, and was left out.")
            break
        own = {key: column[row].tolist() for key, column in values.items() if not np.isnan(column[row]).any()}
        try:
            targets.append(validated_options(Target, defaults | own | {"id": name}))
        except InputError as error:
            raise table.error(row, str(error)) from None
    check_size(np.reshape([target.pose[:2] for target in targets], (-1, 2)), reading.assumed)
    return targets
