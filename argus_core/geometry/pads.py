"""Finds ground for pads, where a user has given none."""

import math
from collections.abc import Callable, Sequence

from argus_core.geometry.airspace import Airspace, is_free
from argus_core.geometry.scatter import GOLDEN_ANGLE
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

ROOMY = 2.2  # [m] more between pads than they need, where the site allows
SPOTS = 20_000


def free_pads(
    airspace: Airspace,
    near: Floats,
    wanted: int,
    least: int,
    suits: Callable[[float, float], bool],
    taken: Sequence[tuple[float, float]] = (),
) -> list[tuple[float, float]]:
    """Spots under open sky that `suits` accepts, spiralling out from a place, and clear of those `taken`."""
    column = airspace.between(0, airspace.ceiling)
    pads = list[tuple[float, float]]()
    tight = airspace.pad_spacing + 0.1
    for spacing in (tight + ROOMY, tight):
        for number in range(SPOTS):
            radius = 0.25 * spacing * number**0.6 * (1 if spacing > tight else 0.5)
            x = round(float(near[0]) + radius * math.cos(GOLDEN_ANGLE * number), 2)
            y = round(float(near[1]) + radius * math.sin(GOLDEN_ANGLE * number), 2)
            if (
                all(math.dist((x, y), pad) >= spacing for pad in (*taken, *pads))
                and is_free(column, x, y, (spacing - tight) / 2)
                and suits(x, y)
            ):
                pads.append((x, y))
            if len(pads) == wanted:
                return pads
    if len(pads) < least:
        raise InputError(f"found free ground for {len(pads)} pads, and {least} are needed; give fleet.pads")
    return pads
