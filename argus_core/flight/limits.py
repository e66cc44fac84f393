"""How fast a drone may move, and how soon it can stop."""

import math
from typing import NamedTuple

from argus_core.geometry.compiled import leaf
from argus_core.model.fleet import Fleet

REACTION = 0.55  # [s] from wanting a new velocity to being well on the way to it
POSITION_GAIN = 1.3  # [1/s]
WALKING_BUFFER, STANDING_BUFFER = 0.5, 0.2  # [m] added to the stand-off, against delay and surprise


class Limits(NamedTuple):
    """What a full stick gives, in metres, radians and seconds."""

    speed: float
    tilt: float
    yaw_rate: float
    climb_rate: float
    braking: float

    @classmethod
    def of(cls, fleet: Fleet) -> "Limits":
        tilt, yaw_rate = math.radians(fleet.max_tilt_deg), math.radians(fleet.max_yaw_rate_deg)
        return cls(float(fleet.max_speed), tilt, yaw_rate, float(fleet.max_climb_rate), fleet.braking)


@leaf
def approach_speed(gap: float, braking: float) -> float:
    """The speed from which a drone still stops within the gap; negative, to back out, where there is none."""
    lag = braking * REACTION
    return POSITION_GAIN * gap if gap < 0 else min(POSITION_GAIN * gap, math.sqrt(lag * lag + 2 * braking * gap) - lag)
