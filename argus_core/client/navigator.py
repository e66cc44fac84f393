"""The Flight Navigator (paper §7): from a pose to a velocity, and from a velocity to sticks."""

import math

from argus_core.client.odometry import AX, AY, DRAG, PUSH_X, PUSH_Y, VX, VY, VZ, YAW, YAW_RATE, X, Y, Z
from argus_core.flight.limits import REACTION, Limits
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten, wrap
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY

LEAD = 0.16  # [s] how far ahead the velocity and heading loops look, against the airframe's lag
SPEED_GAIN, YAW_GAIN, HEIGHT_GAIN = 3.0, 3.0, 1.6  # [1/s]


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
