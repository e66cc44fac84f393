"""When a Client stops taking orders, and why."""

import math
from dataclasses import dataclass

from argus_core.client.awareness import Awareness
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import spare_seconds
from argus_core.link.messages import GROUNDING
from argus_core.model.fleet import FAILURE_GRACE
from argus_core.model.signals import Navdata

STALE_NAVDATA = 0.5  # [s]
STALE_FIX = 1.2  # [s]
LOST_REACH = 1.5  # [m] how far a drone that does not know where it is may move to land


@dataclass(frozen=True, slots=True)
class Alarm:
    """A reason to come down that stands until the drone has."""

    cause: str
    deadline: float = math.inf  # be down by then, near where it is; if infinite, fly home
    reach: float = 0.0


class Failsafes:
    def __init__(self, briefing: Briefing, number: int, knows: Awareness) -> None:
        self._briefing, self._number, self._knows = briefing, number, knows
        self._located_at = 0.0
        self.alarm: Alarm | None = None

    def is_lost(self, time: float) -> bool:
        """Whether Central speaks but cannot say where this drone is."""
        return time - self._located_at > STALE_FIX

    def check(self, time: float, navdata: Navdata) -> Alarm | None:
        knows = self._knows
        self._located_at = time if knows.is_cut_off(time) else max(self._located_at, knows.fix_at)
        if navdata.phase.is_down:
            if navdata.fault or (self.alarm and self.alarm.cause not in GROUNDING):
                self.alarm = Alarm("failure") if navdata.fault else None
        elif self.alarm is None or math.isinf(self.alarm.deadline):
            self.alarm = self._in_flight(time, navdata) or self.alarm
        return self.alarm

    def _in_flight(self, time: float, navdata: Navdata) -> Alarm | None:
        briefing, fleet, (x, y, z, _) = self._briefing, self._briefing.fleet, self._knows.pose
        soon = time + fleet.descent_seconds(z) + FAILURE_GRACE
        if navdata.fault:
            return Alarm("failure", soon, fleet.max_speed * (FAILURE_GRACE - 1.5))
        if (
            navdata.battery * fleet.battery_j < (soon - time) * fleet.power.hover_w * 0.7
            and navdata.battery < fleet.reserve
        ):
            return Alarm("battery empty", soon - FAILURE_GRACE / 2, fleet.max_speed)
        if time - self._located_at > briefing.safety.lost_timeout:
            return Alarm("no position", soon, LOST_REACH)
        if briefing.airspace.is_outside(x, y, by=0.5):
            return Alarm("left the area", soon, 3.0)
        if navdata.battery < 0.9 and spare_seconds(fleet, self._number, navdata.battery, x, y, z) < 0:
            return Alarm("battery low")
        return None
