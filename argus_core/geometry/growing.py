"""Room in arrays whose final size a kernel cannot know."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from argus_core.geometry.compiled import kernel

Scalar = TypeVar("Scalar", bound=np.generic)


@kernel
def with_room(array: NDArray[Scalar], rows: int) -> NDArray[Scalar]:
    """The array itself if it has that many rows, or else a longer copy."""
    if rows <= len(array):
        return array
    return np.concatenate((array, np.empty((rows, *array.shape[1:]), array.dtype)))
