"""Where a camera points, given how it sits on its drone."""

import math

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.space import Axes, attitude_of, body_axes, minus, plus, scaled
from argus_core.model.arrays import Floats
from argus_core.model.columns import ATTITUDE, DRONE


@kernel
def body_mounted(drones: Floats) -> Floats:
    """The `ATTITUDE` of each `DRONE`'s camera, where that is fixed or pitches, and so rolls with the body."""
    attitudes = np.empty((len(drones), len(ATTITUDE)))
    for number, drone in enumerate(drones):
        body = body_axes(drone[DRONE.roll], drone[DRONE.pitch], drone[DRONE.yaw])
        roll, nose_down, yaw = attitude_of(*pitched_up(body, drone[DRONE.camera_pitch]))
        attitudes[number, ATTITUDE.roll], attitudes[number, ATTITUDE.yaw] = roll, yaw
        attitudes[number, ATTITUDE.pitch] = -nose_down
    return attitudes


@leaf
def pitched_up(axes: Axes, angle: float) -> Axes:
    (forward, left, up), cos, sin = axes, math.cos(angle), math.sin(angle)
    return plus(scaled(forward, cos), scaled(up, sin)), left, minus(scaled(up, cos), scaled(forward, sin))


@leaf
def camera_axes(attitude: Floats) -> Axes:
    return body_axes(attitude[ATTITUDE.roll], -attitude[ATTITUDE.pitch], attitude[ATTITUDE.yaw])
