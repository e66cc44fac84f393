"""What a fit says of one figure."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.report.statistics import mean_and_margin

FLY_MORE = "fly `argus exercise`"
FINEST = 1e-4  # of any margin
LOOSE = 0.4  # of a figure: with a wider margin than this, the logs do not show it


class Fitted(NamedTuple):
    value: float
    margin: float  # half of its 95% interval
    remark: str = ""

    def rounded(self) -> "Fitted":
        """To three figures, and no finer than its margin."""
        margin = max(float(f"{self.margin:.2g}"), FINEST)
        places = min(1 - math.floor(math.log10(margin)), 4)
        return Fitted(float(f"{round(self.value, max(places, 2)):.3g}"), margin, self.remark)


class Kept(NamedTuple):
    reason: str  # and what would show the figure


Findings = dict[str, Fitted | Kept]  # by dotted key


def of_samples(samples: list[float], margin_of_one: float) -> Fitted:
    """Two or three cannot show their own spread, so `margin_of_one` stands in for it."""
    mean, margin = mean_and_margin(samples)
    assumed = margin_of_one / np.sqrt(min(len(samples), 4))
    return Fitted(mean, float(max(assumed, margin if len(samples) > 3 else np.ptp(samples) / 2)))


def held_within(fitted: Fitted, least: float, most: float) -> Fitted:
    """The range is what an airframe's file allows."""
    if least <= fitted.value <= most:
        return fitted
    value = min(max(fitted.value, least), most)
    return Fitted(value, fitted.margin, f"the logs say {fitted.value:.2g}, beyond what the twin allows")
