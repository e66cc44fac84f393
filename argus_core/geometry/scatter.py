"""Well-spread numbers without a random generator, so that a kernel gives the same result on any thread."""

import numpy as np

from argus_core.geometry.compiled import leaf

GOLDEN_ANGLE = 2.399963  # [rad] its multiples never bunch on a circle


@leaf
def in_unit_square(number: int) -> tuple[float, float]:
    """A point of the R2 sequence, any run of which is spread evenly."""
    return (number * 0.7548777) % 1, (number * 0.5698403) % 1


@leaf
def scrambled(number: int) -> int:
    """A well-mixed 64-bit key (SplitMix64)."""
    key = np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
    key = (key ^ (key >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    key = (key ^ (key >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(key ^ (key >> np.uint64(31)))  # type: ignore[return-value]
