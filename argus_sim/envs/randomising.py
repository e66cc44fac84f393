"""What `randomise` draws from: a fitted airframe's own uncertainty, and for the rest, ranges that suit any drone."""

from typing import NamedTuple

import numpy as np

from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.columns import numbered
from argus_sim.vehicle.autopilot import DEVIATING
from argus_sim.vehicle.physics import LONGEST_DELAY


class _Condition(NamedTuple):
    mass: int
    drag: int  # times the airframe's
    delay: int
    wind_x: int
    wind_y: int
    gusts: int
    noise: int


CONDITION = numbered(_Condition)
_LEAST = 0.872, 0.6, 0.04, -2.0, -2.0, 0.0, 0.5  # with the mass as a share of the airframe's
_GREATEST = 1.193, 1.5, 0.2, 2.0, 2.0, 0.8, 1.8
WIDEST = 0.5  # of a figure, however unsure its fit: a lag near 0 would not fly


def random_conditions(airframe: Airframe) -> Floats:
    """The least and the greatest of each `CONDITION`."""
    ranges, margins = np.array([_LEAST, _GREATEST]), airframe.uncertainty or {}
    ranges[:, CONDITION.mass] = [float(f"{share * airframe.body.mass:.2g}") for share in ranges[:, CONDITION.mass]]
    either_way = np.array([-1, 1])
    if (margin := margins.get("response.command_delay")) is not None:
        ranges[:, CONDITION.delay] = (airframe.response.command_delay + margin * either_way).clip(0, LONGEST_DELAY)
    if level_drags := margins.keys() & {"body.drag.0", "body.drag.1"}:
        ranges[:, CONDITION.drag] = 1 + max(_share(airframe, key) for key in level_drags) * either_way
    return ranges


def random_deviations(airframe: Airframe) -> Floats:
    """The greatest share by which each of `DEVIATING` may differ, either way."""
    return np.array([_share(airframe, f"response.{name}") for name in DEVIATING])


def _share(airframe: Airframe, key: str) -> float:
    margin = (airframe.uncertainty or {}).get(key, 0.0)
    return min(margin / max(float(airframe.figure(key)), 1e-9), WIDEST) if margin else 0.0
