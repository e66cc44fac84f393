"""Batteries that drain in the air, and are swapped or charged on the pads."""

import math

from argus_core.flight.energy import power
from argus_core.model.fleet import Fleet

PAD_REACH = 1.5  # [m] a drone this near its pad is served


class Batteries:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._watts = fleet, fleet.power.coefficients
        self._resting_for = [0.0] * len(fleet.names)
        self.shares = [1.0] * len(fleet.names)

    def drain(self, drone: int, speed: float, yaw_rate: float, climb_rate: float, dt: float) -> None:
        used = dt * power(self._watts, speed, yaw_rate, climb_rate) / self._fleet.battery_j
        self.shares[drone] = max(0.0, self.shares[drone] - used)
        self._resting_for[drone] = 0.0

    def rest(self, drone: int, place: tuple[float, float], dt: float) -> None:
        fleet = self._fleet
        if self.shares[drone] < 1 and math.dist(place, fleet.pads[drone]) < PAD_REACH:
            self._resting_for[drone] += dt
            if fleet.recharge == "charge":
                self.shares[drone] = min(1.0, self.shares[drone] + dt / fleet.recharge_seconds)
            elif self._resting_for[drone] >= fleet.recharge_seconds:
                self.shares[drone] = 1.0
