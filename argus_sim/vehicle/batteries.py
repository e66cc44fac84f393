"""Batteries that drain in the air, and are swapped or charged on the pads."""

import math
from collections.abc import Sequence

from argus_core.flight.energy import power
from argus_core.model.drone import Drone

PAD_REACH = 1.5  # [m] a drone this near its pad is served


class Batteries:
    def __init__(self, drones: Sequence[Drone]) -> None:
        self._drones, self._watts = drones, [drone.power.coefficients for drone in drones]
        self._resting_for = [0.0] * len(drones)
        self.shares = [1.0] * len(drones)

    def drain(self, drone: int, speed: float, yaw_rate: float, climb_rate: float, dt: float) -> None:
        used = dt * power(self._watts[drone], speed, yaw_rate, climb_rate) / self._drones[drone].battery_j
        self.shares[drone] = max(0.0, self.shares[drone] - used)
        self._resting_for[drone] = 0.0

    def rest(self, drone: int, place: tuple[float, float], dt: float) -> None:
        own = self._drones[drone]
        if self.shares[drone] < 1 and math.dist(place, own.pad) < PAD_REACH:
            self._resting_for[drone] += dt
            if own.recharge == "charge":
                self.shares[drone] = min(1.0, self.shares[drone] + dt / own.recharge_seconds)
            elif self._resting_for[drone] >= own.recharge_seconds:
                self.shares[drone] = 1.0
