"""An airframe as the plain numbers that the twin's kernels read."""

import math
from typing import NamedTuple

from argus_core.geometry.space import Vector
from argus_core.model.airframe import Airframe
from argus_core.model.fleet import GRAVITY


class Build(NamedTuple):
    """Each is the airframe's figure of the same name."""

    radius: float
    half_height: float
    mass: float
    inertia: Vector
    drag: Vector
    max_thrust: float  # [N]
    max_torque: Vector
    tilt_frequency: float
    yaw_lag: float
    climb_lag: float
    thrust_lag: float
    spin_up: float
    take_off_height: float
    landing_speed: float
    max_acceleration: float
    max_climb_acceleration: float
    max_jerk: float
    trim_rate: float  # [1/s]
    altitude_floor: float
    speed_lag: float
    heading_jumps: bool
    attitude_noise: float  # [rad]
    altitude_noise: float
    speed_noise: float
    speed_drift: float

    @classmethod
    def of(cls, airframe: Airframe) -> "Build":
        body, response, sensors = airframe.body, airframe.response, airframe.sensors
        return cls(
            body.radius,
            airframe.half_height,
            body.mass,
            body.inertia,
            body.drag,
            body.thrust_to_weight * body.mass * GRAVITY,
            body.max_torque,
            response.tilt_frequency,
            response.yaw_lag,
            response.climb_lag,
            float(response.thrust_lag),
            response.spin_up,
            response.take_off_height,
            response.landing_speed,
            float(response.max_acceleration or math.inf),
            float(response.max_climb_acceleration or math.inf),
            float(response.max_jerk or math.inf),
            1 / response.trim_lag,
            sensors.altitude_floor,
            float(sensors.speed_lag),
            sensors.heading_jumps,
            round(math.radians(sensors.attitude_noise_deg), 4),
            float(sensors.altitude_noise),
            float(sensors.speed_noise),
            float(sensors.speed_drift),
        )
