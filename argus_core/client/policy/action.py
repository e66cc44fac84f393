"""What a local policy's action means: forward, left and turn, each from -1 to 1 of the fleet's limits."""

import numpy as np

from argus_core.client.navigator import stopping_place, yaw_rate_toward
from argus_core.client.odometry import YAW, YAW_RATE, X, Y
from argus_core.flight.limits import Limits, approach_speed
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten
from argus_core.model.arrays import Floats

DEAD_ZONE = 0.05  # an action this small means hover
REST_X, REST_Y, REST_YAW, IS_RESTING = range(4)


def new_rest(x: float, y: float, yaw: float) -> Floats:
    return np.array([x, y, yaw, 1.0])


@leaf
def motion_for(odometry: Floats, limits: Limits, action: Floats, rest: Floats) -> tuple[float, float, float]:
    """A velocity in the world and a yaw rate. Hovering holds the pose in `rest`, or errors in speed would add up."""
    forward, left = shorten(action[0], action[1], 1.0)
    is_moving = length(forward, left) > DEAD_ZONE
    is_turning = abs(action[2]) > DEAD_ZONE / 2
    if is_moving or not rest[IS_RESTING]:
        rest[REST_X], rest[REST_Y] = stopping_place(odometry, limits)
    if is_turning:
        rest[REST_YAW] = odometry[YAW] + 0.3 * odometry[YAW_RATE]
    rest[IS_RESTING] = not is_moving
    yaw_rate = (
        limits.yaw_rate * clamp(action[2], -1.0, 1.0)
        if is_turning
        else yaw_rate_toward(odometry, limits, rest[REST_YAW])
    )
    if is_moving:
        vx, vy = rotate(limits.speed * forward, limits.speed * left, odometry[YAW])
        return vx, vy, yaw_rate
    dx, dy = rest[REST_X] - odometry[X], rest[REST_Y] - odometry[Y]
    pace = approach_speed(length(dx, dy), limits.braking, limits.reaction) / (length(dx, dy) + 1e-9)
    return pace * dx, pace * dy, yaw_rate
