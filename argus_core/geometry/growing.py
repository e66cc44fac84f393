"""Room in arrays whose final size a kernel cannot know, and copying between them."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from argus_core.geometry.compiled import kernel, leaf

Scalar = TypeVar("Scalar", bound=np.generic)


@kernel
def with_room(array: NDArray[Scalar], rows: int) -> NDArray[Scalar]:
    """The array itself if it has that many rows, or else a longer copy."""
    if rows <= len(array):
        return array
    return np.concatenate((array, np.empty((rows, *array.shape[1:]), array.dtype)))


@leaf
def copy_into(target: NDArray[Scalar], source: NDArray[Scalar]) -> None:
    """Assigning to a slice does the same, but its error message alone takes Numba seconds to compile."""
    for place in range(source.size):
        target.flat[place] = source.flat[place]
