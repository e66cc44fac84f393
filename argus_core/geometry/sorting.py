"""Sorting for kernels. Numba takes over a second to compile NumPy's, anew for each kind and each type."""

import numpy as np

from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Floats, Ints

RUN = 12  # keys that are put in order by insertion, before runs are merged


@kernel
def order_of(keys: Floats) -> Ints:
    """A stable `argsort`. No key may be NaN."""
    count = len(keys)
    order = np.empty(count, np.int64)
    for item in range(count):
        place = item
        while place % RUN and keys[order[place - 1]] > keys[item]:
            order[place], place = order[place - 1], place - 1
        order[place] = item
    merged, width = np.empty(count, np.int64) if count > RUN else order, RUN
    while width < count:
        for first in range(0, count, 2 * width):
            middle, last = min(first + width, count), min(first + 2 * width, count)
            left, right = first, middle
            for place in range(first, last):
                takes_left = right == last or (left < middle and keys[order[left]] <= keys[order[right]])
                merged[place] = order[left if takes_left else right]
                left, right = left + takes_left, right + (not takes_left)
        order, merged, width = merged, order, 2 * width
    return order
