"""The Flight Navigator (paper §7): from a pose to a velocity, and from a velocity to sticks."""

import math

from argus_core.client.odometry import AX, AY, PUSH_X, PUSH_Y, VX, VY, VZ, YAW, YAW_RATE, X, Y, Z
from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten, wrap
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY

# For an autopilot that takes its time to stop a descent:
SINKING, SLOW_DESCENT = 0.5, 0.4  # of its altitude in a second; and [m/s] that is always allowed

Sticks = tuple[float, float, float, float]  # forward, left, up and turn, each from -1 to 1


@leaf
def stopping_place(odometry: Floats, limits: Limits) -> tuple[float, float]:
    seconds = limits.reaction / 2 + length(odometry[VX], odometry[VY]) / (3 * limits.braking)
    return odometry[X] + seconds * odometry[VX], odometry[Y] + seconds * odometry[VY]


@leaf
def yaw_rate_toward(odometry: Floats, limits: Limits, yaw: float) -> float:
    return float(limits.yaw_gain * (wrap(yaw - odometry[YAW]) - limits.yaw_lead * odometry[YAW_RATE]))


@leaf
def velocity_soon(odometry: Floats, limits: Limits) -> tuple[float, float]:
    """The velocity that the present tilt will have brought about before a new command bites."""
    ax, ay = odometry[AX] + odometry[PUSH_X], odometry[AY] + odometry[PUSH_Y]
    return odometry[VX] + limits.lead * ax, odometry[VY] + limits.lead * ay


@leaf
def eased(odometry: Floats, limits: Limits, vx: float, vy: float, tilt: float) -> tuple[float, float]:
    """As much of a change of velocity as leaning by `tilt` brings about, beyond what drag and wind need."""
    soon_x, soon_y = velocity_soon(odometry, limits)
    more_x, more_y = shorten(vx - soon_x, vy - soon_y, GRAVITY * math.tan(tilt) / limits.speed_gain)
    return soon_x + more_x, soon_y + more_y


@leaf
def climb_stick(odometry: Floats, limits: Limits, z: float) -> float:
    climb = limits.height_gain * (z - odometry[Z] - limits.lead * odometry[VZ])
    if limits.climb_braking:
        fastest = math.sqrt(2 * limits.climb_braking * abs(climb) / limits.height_gain)
        climb = clamp(climb, -min(fastest, max(SINKING * odometry[Z], SLOW_DESCENT)), fastest)
    return clamp(climb / limits.climb_rate, -1.0, 1.0)


@leaf
def sticks(odometry: Floats, limits: Limits, vx: float, vy: float, yaw_rate: float, z: float) -> Sticks:
    """For a velocity in the world's frame and an altitude."""
    vx, vy = shorten(vx, vy, limits.speed)
    soon_x, soon_y = velocity_soon(odometry, limits)
    ax, ay = limits.speed_gain * (vx - soon_x), limits.speed_gain * (vy - soon_y)
    if limits.velocity_lag:  # its autopilot cancels drag and wind, and is asked for the speed that gives this push
        vx, vy = shorten(soon_x + limits.velocity_lag * ax, soon_y + limits.velocity_lag * ay, limits.speed)
        forward, left = rotate(vx / limits.speed, vy / limits.speed, -odometry[YAW] - 0.1 * odometry[YAW_RATE])
    else:
        ax, ay = ax + limits.drag * soon_x - odometry[PUSH_X], ay + limits.drag * soon_y - odometry[PUSH_Y]
        ax, ay = shorten(ax, ay, GRAVITY * math.tan(limits.tilt))
        forward, left = rotate(ax, ay, -odometry[YAW] - 0.25 * odometry[YAW_RATE])
        forward, left = math.atan(forward / GRAVITY) / limits.tilt, math.atan(left / GRAVITY) / limits.tilt
    return (
        clamp(forward, -1.0, 1.0),
        clamp(left, -1.0, 1.0),
        climb_stick(odometry, limits, z),
        clamp(yaw_rate / limits.yaw_rate, -1.0, 1.0),
    )
