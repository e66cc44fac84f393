"""The battery's reading, against the energy that the flight should have used."""

import math
from collections import deque

from argus_core.flight.energy import power
from argus_core.model.fleet import Performance
from argus_core.model.signals import Navdata

SAG_SECONDS = 2.5  # under load a reading dips, and comes back
SLACK = 0.05  # of the battery, by which a reading may stay above the reckoning
SUDDEN_RISE, SUDDEN_FALL = 0.12, 0.35  # a pack does sag for good when its motors start


class BatteryCheck:
    def __init__(self, drone: Performance) -> None:
        self._watts, self._capacity = drone.power.coefficients, drone.battery_j
        self._time, self._used, self._at_take_off = math.inf, 0.0, 0.0
        self._readings: deque[tuple[float, float]] = deque()  # each with what had been used by then added back
        self._reading = 0.0
        self._least, self._warned_at = 1.0, math.inf
        self.is_low = False  # by the drone's own warning
        self.trouble: str | None = None

    def screen(self, navdata: Navdata, is_warned: bool, speed: float, yaw_rate: float, climb_rate: float) -> float:
        """The share to believe."""
        time, dt, reading = navdata.time, max(navdata.time - self._time, 0.0), navdata.battery
        self._time, self._warned_at = time, min(self._warned_at, time) if is_warned else math.inf
        self.is_low = time - self._warned_at >= SAG_SECONDS * (not navdata.phase.is_down)
        if not navdata.phase.is_down and navdata.altitude > 0:
            self._used += dt * power(self._watts, speed, yaw_rate, climb_rate) / self._capacity
        if 0 <= reading <= 1:
            self._reading = reading
            while self._readings and self._readings[-1][1] <= reading + self._used:
                self._readings.pop()
            self._readings.append((time, reading + self._used))
        while self._readings and self._readings[0][0] < time - SAG_SECONDS:
            self._readings.popleft()
        level = self._readings[0][1] if self._readings else math.nan
        if navdata.phase.is_down:  # without load there is no sag
            self._readings.clear()
            self._at_take_off, self._least, self._used = self._reading, self._reading, 0.0
            return self._reading
        self._at_take_off, self._least = self._at_take_off or level, min(self._least or level, level)
        reckoned, excess = self._at_take_off - self._used, level - self._at_take_off
        is_high = excess > SLACK + 0.03 + self._used / 2 or level - self._least > SUDDEN_RISE + self._used / 2
        if self.trouble is None and (is_high or not excess > -SUDDEN_FALL - self._used):
            self.trouble = f"battery reads {reading:.0%}, and its flight has left {reckoned:.0%}"
        return max(0.0, reckoned if self.trouble else min(level - self._used, reckoned + SLACK))
