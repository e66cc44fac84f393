"""Array types, and the plain form in which targets pass between rooms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Image = NDArray[np.uint8]


@dataclass(frozen=True, slots=True)
class TargetPoses:
    """Targets at one instant."""

    ids: tuple[str, ...]  # one for each row
    rows: Floats  # (n, 4), as `columns.TARGET`: x, y, facing [rad], width

    @classmethod
    def none(cls) -> "TargetPoses":
        return cls((), np.zeros((0, 4)))
