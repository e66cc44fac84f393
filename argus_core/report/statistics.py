"""Confidence intervals."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit


def mean_and_margin(samples: ArrayLike) -> tuple[float, float]:
    """The mean, and the half-width of its 95% interval by Student's t; NaN where there are too few samples."""
    values = np.asarray(samples, float)
    if len(values) < 2:
        return float(values[0]) if len(values) else math.nan, math.nan
    return float(values.mean()), float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))


def with_margin(mean: float, margin: float, style: str = ".3f") -> str:
    if math.isnan(mean):
        return "none"
    return f"{mean:{style}}" if math.isnan(margin) else f"{mean:{style}} ± {margin:{style.lstrip('+')}}"


def percent(share: float | None) -> str:
    return "not scored" if share is None else f"{share:.1%}"
