"""TrajNet++ JSON lines, as a table."""

import json
from pathlib import Path

from argus_core.formats.table import Table
from argus_core.formats.text import read_text
from argus_core.model.errors import InputError


def read_trajnet(path: Path) -> Table:
    rows = {}  # by line
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            record = json.loads(line or "{}")
            if "track" in record:
                rows[number] = [str(record["track"][key]) for key in "fpxy"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{path}, line {number}: is not a TrajNet record") from None
    return Table(path, "", [["frame", "id", "x_m", "y"]], list(rows.values()), list(rows), 4)
