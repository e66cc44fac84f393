"""The Flight Navigator (paper §7): from a pose to a velocity, and from a velocity to sticks."""

import math
from typing import NamedTuple

from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten, wrap
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY, Fleet
from argus_core.perception.odometry import AX, AY, DRAG, PUSH_X, PUSH_Y, VX, VY, VZ, YAW, YAW_RATE, X, Y, Z

REACTION = 0.55  # [s] from wanting a new velocity to being well on the way to it
LEAD = 0.16  # [s] how far ahead the velocity and heading loops look, against the airframe's lag
SPEED_GAIN, POSITION_GAIN, YAW_GAIN, HEIGHT_GAIN = 3.0, 1.3, 3.0, 1.6  # [1/s]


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


@leaf
def stopping_place(odometry: Floats, braking: float) -> tuple[float, float]:
    seconds = REACTION / 2 + length(odometry[VX], odometry[VY]) / (3 * braking)
    return odometry[X] + seconds * odometry[VX], odometry[Y] + seconds * odometry[VY]


@leaf
def yaw_rate_toward(odometry: Floats, yaw: float) -> float:
    return float(YAW_GAIN * (wrap(yaw - odometry[YAW]) - LEAD * odometry[YAW_RATE]))


@leaf
def velocity_soon(odometry: Floats) -> tuple[float, float]:
    """The velocity that the present tilt will have brought about before a new command bites."""
    return odometry[VX] + LEAD * (odometry[AX] + odometry[PUSH_X]), odometry[VY] + LEAD * (
        odometry[AY] + odometry[PUSH_Y]
    )


@leaf
def sticks(
    odometry: Floats, limits: Limits, vx: float, vy: float, yaw_rate: float, z: float
) -> tuple[float, float, float, float]:
    """Forward, left, up and turn, for a velocity in the world's frame and an altitude."""
    vx, vy = shorten(vx, vy, limits.speed)
    soon_x, soon_y = velocity_soon(odometry)
    ax = SPEED_GAIN * (vx - soon_x) + DRAG * soon_x - odometry[PUSH_X]
    ay = SPEED_GAIN * (vy - soon_y) + DRAG * soon_y - odometry[PUSH_Y]
    ax, ay = shorten(ax, ay, GRAVITY * math.tan(limits.tilt))
    forward, left = rotate(ax, ay, -odometry[YAW] - 0.25 * odometry[YAW_RATE])
    climb = HEIGHT_GAIN * (z - odometry[Z] - LEAD * odometry[VZ])
    return (
        clamp(math.atan(forward / GRAVITY) / limits.tilt, -1.0, 1.0),
        clamp(math.atan(left / GRAVITY) / limits.tilt, -1.0, 1.0),
        clamp(climb / limits.climb_rate, -1.0, 1.0),
        clamp(yaw_rate / limits.yaw_rate, -1.0, 1.0),
    )
