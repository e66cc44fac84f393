"""Fits the ideal "T" to pixels, well within one of them."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Floats, Image
from argus_core.perception.signs import BAR_FRONT, BAR_HALF, STEM_BACK, T_AREA, T_CENTROID, is_ink


@kernel
def refit_letter(
    image: Image, front: complex, east: complex, north: complex, facing: float, width: float
) -> tuple[tuple[float, float, float, float], float]:
    """Fit to the pixels within a known sheet. `east` and `north` are a metre each, in pixels."""
    reach = int(width * abs(east)) + 1
    scale = (east.conjugate() * north).imag
    turn = cmath.exp(-1j * facing) / width
    levels = np.empty(4 * reach * reach)
    places = np.empty(4 * reach * reach, np.complex128)
    count = 0
    for row in range(max(0, int(front.imag) - reach), min(image.shape[0], int(front.imag) + reach)):
        for column in range(max(0, int(front.real) - reach), min(image.shape[1], int(front.real) + reach)):
            offset = complex(column, row) - front
            place = complex((offset.conjugate() * north).imag, (east.conjugate() * offset).imag) / scale
            on_sheet = place * turn
            if STEM_BACK - 0.07 < on_sheet.real < BAR_FRONT + 0.07 and abs(on_sheet.imag) < BAR_HALF + 0.08:
                levels[count], places[count] = image[row, column, 1], place
                count += 1
    if count < 50:
        return (0.0, 0.0, 0.0, 0.0), 0.0
    moved, facing, width, likeness = fit_letter(levels[:count], places[:count], 1 / abs(scale))
    return (moved.real, moved.imag, facing, width), likeness


@kernel
def fit_letter(
    levels: Floats, places: NDArray[np.complex128], pixel_area: float
) -> tuple[complex, float, float, float]:
    """From pixels' grey levels and places: the front edge's middle, the facing, the width, and the likeness to a "T".

    Moments of darkness do not change under blur. A "T" is nearly three-fold symmetric, so its third
    moment gives its turn to within 120°, and the ideal letter picks among the three.
    """
    ranks = np.cumsum(np.bincount(levels.astype(np.int64)))
    black = np.searchsorted(ranks, len(levels) / 12)
    bright = np.searchsorted(ranks, len(levels) * 7 / 8)
    if bright - black < 40:
        return 0j, 0.0, 0.0, 0.0
    white = levels[levels > bright - 0.1 * (bright - black)].mean()
    darkness = (white - levels) / (white - black)
    centroid = np.sum(darkness * places) / darkness.sum()
    offsets = places - centroid
    width = math.sqrt(darkness.sum() * pixel_area / T_AREA)
    turn = cmath.phase(-np.sum(darkness * offsets * offsets * offsets)) / 3
    best = 0.0
    most = 0.0
    for facing in (turn, turn + math.tau / 3, turn - math.tau / 3):
        on_sheet = offsets * (cmath.exp(-1j * facing) / width) + T_CENTROID
        ideal = np.array([1.0 * is_ink(point.real, point.imag) for point in on_sheet])
        likeness = np.mean((ideal - ideal.mean()) * darkness) / (ideal.std() * darkness.std() + 1e-9)
        best, most = (facing, likeness) if likeness > most else (best, most)
    return centroid - T_CENTROID * width * cmath.exp(1j * best), best, width, most
