"""What a fit says of one figure."""

import math
from inspect import getclosurevars
from typing import Any, NamedTuple, get_args

import numpy as np

from argus_core.model.airframe import Airframe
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


def allowed_range(key: str) -> tuple[float, float]:
    """The least and the most that an airframe's file takes, by the `within` of that dotted key's type."""
    kind: Any = Airframe
    for step in key.split("."):
        kind = get_args(kind)[int(step)] if step.isdigit() else kind.__annotations__[step]
    _, check, _ = get_args(get_args(kind)[0] if type(None) in get_args(kind) else kind)
    bounds = getclosurevars(check.func).nonlocals
    return bounds["least"], bounds["most"]


def held_within(key: str, fitted: Fitted) -> Fitted:
    least, most = allowed_range(key)
    if least <= fitted.value <= most:
        return fitted
    value = min(max(fitted.value, least), most)
    return Fitted(value, fitted.margin, f"the logs say {fitted.value:.2g}, beyond what the twin allows")
