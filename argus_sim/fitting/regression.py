"""How sure a least-squares answer is, when errors that are close in time are alike."""

import numpy as np
from scipy.special import stdtrit

from argus_core.model.arrays import Floats, Ints

LEAST_BLOCKS = 3
FLAT = 1e-6  # added to the curvature, so that a figure which changes nothing gets a vast margin


def margins(slopes: Floats, errors: Floats, blocks: Ints) -> Floats:
    """Half of each figure's 95% interval, from how far it moves as each block of time is left out: a jackknife.

    `slopes` has a row for each error and a column for each figure. `blocks` numbers each error's block.
    """
    numbers = np.unique(blocks)
    if len(numbers) < LEAST_BLOCKS:
        return np.full(slopes.shape[1], np.inf)
    variance = max(float(np.mean(errors**2)), 1e-12)
    curvature = slopes.T @ slopes + FLAT * variance * np.eye(slopes.shape[1])
    moves = []
    for number in numbers:
        own = slopes[blocks == number]
        moves.append(np.linalg.lstsq(curvature - own.T @ own, own.T @ errors[blocks == number], rcond=None)[0])
    by_blocks = (len(numbers) - 1) * np.var(moves, axis=0)
    if_independent = variance * np.abs(np.diag(np.linalg.inv(curvature)))
    return np.asarray(stdtrit(len(numbers) - 1, 0.975) * np.sqrt(np.maximum(by_blocks, if_independent)))


def softened(errors: Floats, knee: float) -> Floats:
    """Beyond the knee, an error's square grows only as fast as its size, so that a bump does not decide the fit."""
    return np.asarray(errors * np.sqrt(2 / (1 + np.sqrt(1 + (errors / knee) ** 2))))


def root_mean_square(values: Floats) -> float:
    """Of the lengths of rows. NaN if there are none."""
    return float(np.sqrt(np.sum(values**2) / len(values))) if len(values) else np.nan
