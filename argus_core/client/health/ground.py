"""What a drone that stands on the ground must read. It does not take off until it does."""

import math

from argus_core.client.health.tolerances import DEVIATIONS
from argus_core.model.airframe import Sensors
from argus_core.model.signals import Fix, Navdata, Navigation

PLACE_ERROR = 0.5  # [m] from its pad, or from where it came down
PLACING = 0.15  # [m] how exactly a hand puts it there
STANDING_HEIGHT, STANDING_SPEED = 0.25, 0.1  # [m, m/s] beyond its sensors' errors


class GroundCheck:
    def __init__(self, pad: tuple[float, float], fix_noise: float) -> None:
        self._pad = self._rest = complex(*pad)
        self._allowed = self._near = PLACE_ERROR + 3 * fix_noise
        self._misplaced: str | None = None
        self._misread: str | None = None
        self._off = 0.0
        self.has_flown = False

    @property
    def trouble(self) -> str | None:
        return self._misread or self._misplaced

    @property
    def doubt(self) -> float:
        """A drone that starts beside its place may have been put there, or the tracker may be off by that much."""
        return max(0.0, self._off - PLACING - (self._allowed - self._near))

    def note_flight(self, place: complex, doubt: float) -> None:
        self._rest, self._allowed, self.has_flown = place, self._near + doubt, True
        self._misplaced = self._misread = None

    def check(self, navdata: Navdata, sensors: Sensors, navigates_by: Navigation) -> None:
        self._misread = misread_on_the_ground(navdata, sensors, navigates_by)

    def admits(self, fix: Fix) -> bool:
        from_pad, from_rest = (abs(complex(fix.x, fix.y) - place) for place in (self._pad, self._rest))
        is_there = from_pad < self._near or from_rest < self._allowed
        self._misplaced = None if is_there else f"tracker has it {from_pad:.1f} m from its pad"
        return is_there

    def note_estimate(self, place: complex) -> None:
        self._off = min(abs(place - self._pad), abs(place - self._rest))


def misread_on_the_ground(navdata: Navdata, sensors: Sensors, navigates_by: Navigation) -> str | None:
    drift = max(sensors.speed_drift, sensors.estimate(navigates_by).speed_drift)
    speed = math.hypot(navdata.forward_speed, navdata.left_speed)
    if not abs(navdata.altitude) < STANDING_HEIGHT:
        return f"altitude reads {navdata.altitude:.1f} m on the ground"
    if not speed < STANDING_SPEED + DEVIATIONS * math.hypot(drift, sensors.speed_noise):
        return f"velocity reads {speed:.1f} m/s on the ground"
    if not math.isfinite(navdata.heading):
        return "heading is not a number"
    return None if 0 <= navdata.battery <= 1 else f"battery reads {navdata.battery:.0%}"
