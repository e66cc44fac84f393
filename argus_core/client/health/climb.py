"""The altitude, against the commanded climb. This is for a drone whose height nothing else measures."""

from argus_core.client.health.altitude import AltitudeCheck
from argus_core.client.health.expectation import Expectation
from argus_core.client.health.tolerances import HEIGHT_SPANS, Errors
from argus_core.client.health.trust import Finding, Source
from argus_core.client.health.window import Sample, Window
from argus_core.model.signals import Navdata

SLOWEST = 2.0  # times as long as its file says, that a healthy drone may take
TAKE_OFF_ERROR = 0.7  # [m] from the airframe's take-off height


class ClimbCheck:
    def __init__(self, errors: Errors, expected: Expectation, take_off_height: float) -> None:
        self._expected, self._take_off_height = expected, take_off_height
        self._sluggish = expected.slowed(SLOWEST)
        self.window = Window(HEIGHT_SPANS, errors.climb)
        self._above_sum: float | None = None  # the height at take-off, less the bridge's sum then

    def compare(self, navdata: Navdata, dt: float, altitude: AltitudeCheck) -> Finding | None:
        """While the two disagree, it puts the height where the sticks have taken it."""
        own, expected = altitude.bridge.now, self._expected
        if self._above_sum is None:
            self._above_sum = altitude.height - own.read
            if abs(navdata.altitude - self._take_off_height) > TAKE_OFF_ERROR and not altitude.bridge.has_leapt:
                altitude.move_to(self._take_off_height)
                return Finding(f"altitude reads {navdata.altitude:.1f} m after its take-off", Source.ALTITUDE)
        self._sluggish.advance(navdata.time, dt, navdata.phase)
        leeway = self._sluggish.now.climbed - own.modelled
        residual = own.read + self._above_sum - own.modelled
        has_lasted = self.window.add(Sample(navdata.time, residual, expected.now.climbing_travel, leeway))
        if agreed := self.window.agreed:
            altitude.move_to(agreed.difference.real + own.modelled)
        if not has_lasted:
            return None
        words = f"altitude reads {navdata.altitude:.1f} m, and its climb has taken it to {altitude.height:.1f} m"
        return Finding(words, Source.ALTITUDE)
