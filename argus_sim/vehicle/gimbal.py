"""The fleet's gimbals: on each axis, a lag, a rate limit and stops; and their zoom."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import leaf
from argus_core.geometry.mounts import body_mounted
from argus_core.geometry.segments import clamp, wrap
from argus_core.geometry.space import Vector
from argus_core.model.airframe import Gimbal
from argus_core.model.arrays import Floats
from argus_core.model.camera import zoom_after
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.drone import Drone
from argus_core.model.signals import Command


class Joints(NamedTuple):
    """Each for roll, pitch and yaw."""

    low: Vector
    high: Vector
    rates: Vector
    lags: Vector

    @classmethod
    def of(cls, gimbal: Gimbal, pitch_range_deg: tuple[float, float]) -> "Joints":
        axes = gimbal.roll, gimbal.pitch, gimbal.yaw
        stops = np.radians([gimbal.roll.range_deg, pitch_range_deg, gimbal.yaw.range_deg]).T
        table = np.array([*stops, np.radians([axis.rate_deg for axis in axes]), [max(axis.lag, 1e-6) for axis in axes]])
        return cls._make(map(tuple, table.tolist()))


@leaf
def turn_gimbal(joints: Joints, angles: Floats, pitch: float, pan: float, dt: float) -> None:
    for axis, wanted in enumerate((0.0, pitch, pan)):
        wanted = clamp(0.0 if math.isnan(wanted) else wanted, joints.low[axis], joints.high[axis])
        change = (wanted - angles[axis]) * -math.expm1(-dt / joints.lags[axis])
        angles[axis] += clamp(change, -joints.rates[axis] * dt, joints.rates[axis] * dt)


@leaf
def stabilised_attitude(joints: Joints, angles: Floats, roll: float, nose_down: float, yaw: float) -> Vector:
    """It holds its roll and pitch in the world, until a stop drags it along, and its pan from the heading."""
    cos, sin = math.cos(angles[ATTITUDE.yaw]), math.sin(angles[ATTITUDE.yaw])
    for axis, base in enumerate((cos * roll + sin * nose_down, sin * roll - cos * nose_down, 0.0)):  # as panned
        angles[axis] = clamp(angles[axis], base + joints.low[axis], base + joints.high[axis])
    return angles[ATTITUDE.roll], angles[ATTITUDE.pitch], wrap(angles[ATTITUDE.yaw] + yaw)


class Gimbals:
    """One that only pitches is a joint on the body."""

    def __init__(self, drones: Sequence[Drone]) -> None:
        self._joints = {
            drone.number: Joints.of(drone.airframe.gimbal, drone.camera.pitch_range_deg)
            for drone in drones
            if drone.mount
        }
        self._stabilised = [drone.number for drone in drones if drone.is_stabilised]
        self._angles = np.zeros((len(drones), len(ATTITUDE)))
        self._most_zooms = {drone.number: drone.zoom for drone in drones if drone.zoom > 1}
        self.zooms = np.ones(len(drones))

    def turn(self, commands: Sequence[Command], dt: float) -> None:
        for number, joints in self._joints.items():
            command = commands[number]
            turn_gimbal(joints, self._angles[number], float(command.camera_pitch), float(command.camera_yaw), dt)
        for number, most in self._most_zooms.items():
            self.zooms[number] = zoom_after(self.zooms[number], min(max(1.0, commands[number].zoom), most), dt)

    def attitudes(self, drones: Floats) -> Floats:
        """Where each camera points. It also fills in the drones' `camera_pitch`."""
        drones[:, DRONE.camera_pitch] = self._angles[:, ATTITUDE.pitch]
        attitudes = body_mounted(drones)
        for number in self._stabilised:
            roll, nose_down, yaw = drones[number, DRONE.roll : DRONE.yaw + 1].tolist()
            attitudes[number] = stabilised_attitude(self._joints[number], self._angles[number], roll, nose_down, yaw)
            drones[number, DRONE.camera_pitch] = attitudes[number, ATTITUDE.pitch] + nose_down
        return attitudes
