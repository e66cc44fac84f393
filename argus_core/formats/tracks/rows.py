"""What every recording's reader gives."""

from typing import NamedTuple

from argus_core.model.arrays import Floats


class Rows(NamedTuple):
    ids: list[str]
    samples: Floats  # t, x, y and facing; NaN where one is missing
    is_unit_known: bool = True
