"""The fleet's gimbals: on each axis, a lag, a rate limit and stops."""

from collections.abc import Sequence

import numpy as np

from argus_core.geometry.mounts import body_mounted
from argus_core.model.airframe import Gimbal, Mount
from argus_core.model.arrays import Floats
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.signals import Command


class Gimbals:
    """One that only pitches is a joint on the body. A stabilised one holds its roll and pitch in the world, until a
    stop drags it along, and its pan from the heading."""

    def __init__(self, mount: Mount, gimbal: Gimbal, pitch_range_deg: tuple[float, float], drones: int) -> None:
        axes = gimbal.roll, gimbal.pitch, gimbal.yaw
        self._mount = mount
        self._low, self._high = np.radians([gimbal.roll.range_deg, pitch_range_deg, gimbal.yaw.range_deg]).T
        self._rates = np.radians([axis.rate_deg for axis in axes])
        self._lags = np.array([max(axis.lag, 1e-6) for axis in axes])
        self._angles = np.zeros((drones, len(ATTITUDE)))

    def turn(self, commands: Sequence[Command], dt: float) -> None:
        if self._mount:
            wanted = np.nan_to_num([(0.0, each.camera_pitch, each.camera_yaw) for each in commands])
            change = (wanted.clip(self._low, self._high) - self._angles) * -np.expm1(-dt / self._lags)
            self._angles += change.clip(-self._rates * dt, self._rates * dt)

    def attitudes(self, drones: Floats) -> Floats:
        """Where each camera points. It also fills in the drones' `camera_pitch`."""
        angles = self._angles
        if self._mount != "stabilised":
            drones[:, DRONE.camera_pitch] = angles[:, ATTITUDE.pitch]
            return body_mounted(drones)
        cos, sin = np.cos(angles[:, ATTITUDE.yaw]), np.sin(angles[:, ATTITUDE.yaw])
        roll, nose_down = drones[:, DRONE.roll], drones[:, DRONE.pitch]
        base = np.column_stack([cos * roll + sin * nose_down, sin * roll - cos * nose_down, 0 * roll])  # as panned
        angles[:] = angles.clip(base + self._low, base + self._high)
        drones[:, DRONE.camera_pitch] = angles[:, ATTITUDE.pitch] + nose_down
        attitudes = angles.copy()
        attitudes[:, ATTITUDE.yaw] = (angles[:, ATTITUDE.yaw] + drones[:, DRONE.yaw] + np.pi) % (2 * np.pi) - np.pi
        return attitudes
