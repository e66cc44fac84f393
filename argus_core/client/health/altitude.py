"""The altitude, against the tracker's height. Where there is one, the height is held by it.

The altitude then only carries the height from one late fix to the present, so its drift does no harm.
"""

import math

from argus_core.client.health.bridge import Bridge
from argus_core.client.health.tolerances import DEVIATIONS, HEIGHT_SPANS, SMOOTHING, SUSPECT_FOR, Errors
from argus_core.client.health.trust import Finding, Source
from argus_core.client.health.window import Sample, Window
from argus_core.model.fleet import Performance
from argus_core.model.signals import Navdata

DRIFT_SECONDS = 0.5  # of the altitude's drift, which weigh against the noise of one fix
TRACKER_ALONE = 0.5  # the weight of a fix, once the altitude is seen to be off
OWN_WEIGHT = 0.3  # with which the height returns to the reading, where nothing else measures it


class AltitudeCheck:
    def __init__(self, errors: Errors, drone: Performance) -> None:
        airframe, drift = drone.airframe, DRIFT_SECONDS * errors.climb_drift
        self._floor = airframe.half_height + airframe.sensors.altitude_floor
        self.bridge = Bridge(errors.altitude_leap(drone.max_climb_rate))
        self.window = Window(HEIGHT_SPANS, errors.height)
        self._weight = drift / (drift + errors.fix)
        self._noise = DEVIATIONS * math.hypot(errors.fix, errors.altitude_noise)
        self._slack, self._fastest = errors.height.at_once, 2 * drone.max_climb_rate
        self._reading = self._offset = self._floor  # the last; and from the bridge's sum to the height
        self._residual: float | None = None  # smoothed
        self._fixed_at, self._tracker_leapt_at, self.tracked = -math.inf, -math.inf, math.nan

    @property
    def height(self) -> float:
        return self.bridge.now.believed + self._offset

    @property
    def is_tracked(self) -> bool:
        return math.isfinite(self.tracked)

    def read(self, navdata: Navdata, dt: float, modelled: float, is_believed: bool) -> Finding | None:
        """`modelled` is the climb that the sticks account for since the last reading."""
        reading, is_number = navdata.altitude, math.isfinite(navdata.altitude)
        if not is_number:
            reading = self._reading + modelled
        elif reading == 0:  # which only says that it is under the floor
            reading = min(self._reading + modelled, self._floor)
        change, self._reading = reading - self._reading, reading
        is_believed = is_believed and not (self.window.agreed and not self._suspects_tracker)
        if self.bridge.follow(navdata.time, dt, change, modelled, is_believed):
            return Finding(
                f"altitude reads {navdata.altitude:.1f} m since a jump from {self.height:.1f} m", Source.ALTITUDE
            )
        if is_believed and not (self.is_tracked or self.bridge.has_leapt):
            self.move_to(self.height + OWN_WEIGHT * (reading - self.height))
        return None if is_number else Finding("altitude is not a number", Source.ALTITUDE)

    def move_to(self, height: float) -> None:
        self._offset += height - self.height

    def compare(self, time: float, height: float, is_believed: bool) -> Finding | None:
        """A tracker whose height does not leap is right in it, as it is in x and y."""
        if (own := self.bridge.at(time)) is None:
            return None
        if abs(height - self.tracked) > self._slack + self._fastest * (time - self._fixed_at):
            self._tracker_leapt_at = time
        self._fixed_at, self.tracked = time, height
        residual = height - own.read
        if self._residual is not None:
            residual = self._residual + SMOOTHING * (residual - self._residual)
        self._residual = residual
        has_lasted = is_believed and self.window.add(Sample(time, residual, 0.0, own.read))
        if not (is_believed and self._suspects_tracker):
            error = height - own.believed - self._offset
            is_close = is_believed and not self.window.agreed and abs(error) < self._noise
            self._offset += (self._weight if is_close else TRACKER_ALONE) * error
        if not has_lasted:
            return None
        if self._suspects_tracker:
            return Finding(f"tracker jumped {self.window.gap:.1f} m in height", Source.TRACKER)
        return Finding(
            f"altitude reads {self._reading:.1f} m, and the tracker has it at {height:.1f} m", Source.ALTITUDE
        )

    @property
    def _suspects_tracker(self) -> bool:
        return self._fixed_at - self._tracker_leapt_at < SUSPECT_FOR
