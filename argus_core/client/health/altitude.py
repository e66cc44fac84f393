"""The altitude, against the climb that was commanded and against the tracker's height."""

import math
from collections import deque

from argus_core.client.health.expectation import Expectation
from argus_core.client.health.window import PERSISTENCE, Sample, Tolerance, Window
from argus_core.model.airframe import Airframe
from argus_core.model.signals import Navdata, Phase

TAKE_OFF_ERROR = 0.7  # [m] from the airframe's take-off height
NEAR_GROUND = 0.35  # [m] above the altitude's floor, where it may rightly read 0
SPANS = 0.5, 2.0, 6.0, 20.0  # [s]


class AltitudeCheck:
    def __init__(self, airframe: Airframe, expected: Expectation, noise: float, fix_noise: float) -> None:
        self._expected, self._take_off_height = expected, airframe.response.take_off_height
        self._low = airframe.half_height + airframe.sensors.altitude_floor + NEAR_GROUND
        self._window = Window(SPANS, Tolerance(0.3 + 0.04 * noise, per_second=0.005, of_travel=0.4))
        self._height_error = 0.3 + 0.04 * noise + 3 * fix_noise
        self._phase = Phase.LANDED
        self._level = 0.0  # the altitude less the commanded climb, while the two last agreed
        self._recent: deque[tuple[float, float]] = deque([(0.0, 0.0)], maxlen=25)
        self._apart_at, self._height = math.inf, math.nan
        self.trouble: str | None = None
        self.blames_tracker: str | None = None

    def screen(self, navdata: Navdata) -> float:
        """The altitude to believe."""
        believed, self._phase = self._believed(navdata), navdata.phase
        self._recent.append((navdata.time, believed))
        return believed

    def start_afresh(self) -> None:
        self._window.clear()

    def _believed(self, navdata: Navdata) -> float:
        reading, expected = navdata.altitude, self._expected
        if navdata.phase in (Phase.FLYING, Phase.LANDING) and self._phase in (Phase.FLYING, Phase.LANDING):
            bridged = max(self._level + expected.climbed, 0.0)
            if self.trouble or (navdata.phase == Phase.LANDING and self._window.agreed):
                return bridged
            if navdata.phase == Phase.LANDING or (reading == 0 and bridged < self._low):  # it ends by itself
                return reading if abs(reading - self._recent[-1][1]) < self._low else self._recent[-1][1]
            if not math.isfinite(reading):
                self.trouble = "altitude is not a number"
                return bridged
            difference = reading - expected.climbed
            if self._window.add(Sample(navdata.time, difference, expected.climbing_travel)):
                self.trouble = f"altitude reads {reading:.1f} m, and its climb has taken it to {bridged:.1f} m"
            self._level = self._window.agreed.difference.real if self._window.agreed else difference
            return self._level + expected.climbed
        self._window.clear()
        most = 0.0 if navdata.phase.is_down else self._take_off_height + TAKE_OFF_ERROR
        believed = reading if 0 <= reading <= most else min(self._recent[-1][1], most)
        if navdata.phase == Phase.FLYING:
            if not abs(reading - self._take_off_height) < TAKE_OFF_ERROR:
                self.trouble, believed = f"altitude reads {reading:.1f} m after its take-off", self._take_off_height
            self._window.add(Sample(navdata.time, believed - expected.climbed, expected.climbing_travel))
        self._level = believed - expected.climbed
        return believed

    def compare(self, time: float, height: float) -> None:
        """With a tracker's height. A tracker that is right in x and y is right in z too, unless it is frozen."""
        then, believed = min(self._recent, key=lambda entry: abs(entry[0] - time))
        is_frozen, self._height = height == self._height, height
        if self._phase != Phase.FLYING or not math.isfinite(height) or abs(then - time) > 0.2:
            return
        if self.trouble:
            self._level += 0.3 * (height - believed)
            return
        is_apart = abs(height - believed) > self._height_error and not self._window.agreed
        self._apart_at = min(self._apart_at, time) if is_apart else math.inf
        if time - self._apart_at < PERSISTENCE:
            return
        if is_frozen:
            self.blames_tracker = "tracker is frozen"
        else:
            self.trouble = f"altitude reads {believed:.1f} m, and the tracker has it at {height:.1f} m"
            self._level += height - believed
