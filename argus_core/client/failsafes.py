"""When a Client stops taking orders, and why."""

import math
from dataclasses import dataclass

from argus_core.client.awareness import STALE_FIX, Awareness
from argus_core.client.health.monitor import Health
from argus_core.client.health.repeats import FROZEN
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import spare_seconds
from argus_core.model.fleet import FAILURE_GRACE
from argus_core.model.signals import HIT_THE_GROUND, Navdata, OnBoard, Phase
from argus_core.model.vocabulary import GROUNDING, Activity

LOST_REACH = 1.5  # [m] how far a drone that does not know where it is may move to land
FAULT_REACH, FAULT_GRACE = 4.0, 17.0  # [m, s] for one that has given up a sensor, to find ground clear of people
NEVER_FIT, BEING_SERVED = 3.0, 120.0  # [s] of wrong readings on the ground, before its first flight and after


@dataclass(frozen=True, slots=True)
class Alarm:
    """A reason to come down that stands until the drone has."""

    cause: Activity
    deadline: float = math.inf  # be down by then, near where it is; if infinite, fly home
    reach: float = 0.0


class Failsafes:
    def __init__(self, briefing: Briefing, knows: Awareness, health: Health) -> None:
        self._briefing, self._knows, self._health = briefing, knows, health
        self._located_at = self._read_right_at = 0.0
        self._refused: str | None = None
        self._withdrawal: str | None = None
        self.is_told_to_land = self.is_told_to_hold = self.has_crashed = False
        self.alarm: Alarm | None = None

    def hear(self, on_board: OnBoard) -> None:
        crash = HIT_THE_GROUND if self._health.has_hit_ground else None
        if self._withdrawal is None and (why := on_board.withdrawal or crash):
            # An autopilot that lives on the tracker's poses may give up before we do.
            self._withdrawal = f"{FROZEN}, and {why}" if self._health.is_tracker_frozen else why
        phase = on_board.navdata.phase if on_board.navdata else None
        has_fallen = phase == Phase.MOTORS_CUT and self._health.ground.has_flown
        self.has_crashed |= has_fallen or HIT_THE_GROUND in (crash, on_board.withdrawal)
        self.is_told_to_land |= on_board.operator == "land"
        self.is_told_to_hold = on_board.operator == "hold"

    def is_lost(self, time: float) -> bool:
        """Whether Central speaks but cannot say where this drone is."""
        return time - self._located_at > STALE_FIX

    def trouble(self, time: float) -> str | None:
        """Why it is out of the mission, in a few words. A battery that has run down is no trouble."""
        health, cause = self._health, self.alarm.cause if self.alarm else None
        if self._withdrawal or cause == Activity.TOLD_TO_LAND:
            return self._withdrawal or "the operator told it to land"
        if cause in (Activity.SENSOR_FAULT, Activity.DISOBEYS):
            return self._refused or health.sensor_trouble or health.obedience.trouble
        if cause == Activity.NO_POSITION and health.is_tracker_frozen:
            return FROZEN
        if cause not in (None, Activity.BATTERY_LOW):
            return cause
        is_awaiting_a_fix = not (health.ground.has_flown or self._knows.is_cut_off(time))
        unlocated_for = time - max(self._located_at, self._knows.fix_at)
        is_unseen = is_awaiting_a_fix and unlocated_for > self._briefing.safety.lost_timeout
        return health.ground.trouble or (Activity.NO_POSITION if is_unseen else None)

    def check(self, time: float, navdata: Navdata) -> Alarm | None:
        knows = self._knows
        self._located_at = time if knows.is_cut_off(time) else max(self._located_at, knows.fix_at)
        if self._withdrawal:
            self.alarm = Alarm(Activity.DISOBEYS, time)
        elif navdata.phase.is_down:
            if not (self.alarm and self.alarm.cause in GROUNDING):
                self.alarm = self._on_the_ground(time, navdata)
        elif self.alarm is None or math.isinf(self.alarm.deadline):
            self._read_right_at = time
            self.alarm = self._in_flight(time, navdata) or self.alarm
        return self.alarm

    def _on_the_ground(self, time: float, navdata: Navdata) -> Alarm | None:
        health = self._health
        self._read_right_at = self._read_right_at if health.ground.trouble else time
        if time - self._read_right_at > (BEING_SERVED if health.ground.has_flown else NEVER_FIT):
            self._refused = health.ground.trouble
        if self._refused or health.sensor_trouble or health.obedience.trouble:
            return Alarm(Activity.SENSOR_FAULT if self._refused or health.sensor_trouble else Activity.DISOBEYS, time)
        if self.is_told_to_land:
            return Alarm(Activity.TOLD_TO_LAND, time)
        if navdata.fault:
            return Alarm(Activity.FAILURE)
        return Alarm(Activity.BATTERY_LOW) if health.battery.is_low else None

    def _in_flight(self, time: float, navdata: Navdata) -> Alarm | None:
        briefing, drone, health, (x, y, z, _) = self._briefing, self._knows.drone, self._health, self._knows.pose
        soon = time + drone.descent_seconds(z) + FAILURE_GRACE
        if navdata.fault:
            return Alarm(Activity.FAILURE, soon, drone.max_speed * (FAILURE_GRACE - 1.5))
        seconds_left = navdata.battery * drone.battery_j / drone.power.hover_w
        in_good_time = time + min(drone.descent_seconds(z) + FAULT_GRACE, 0.7 * seconds_left)
        if health.sensor_trouble:
            return Alarm(Activity.SENSOR_FAULT, in_good_time, FAULT_REACH)
        if health.obedience.trouble:
            return Alarm(Activity.DISOBEYS, time)
        if seconds_left < (soon - time) * 0.7 and navdata.battery < drone.reserve:
            return Alarm(
                Activity.BATTERY_EMPTY, min(soon - FAILURE_GRACE / 2, time + 0.7 * seconds_left), drone.max_speed
            )
        if time - self._located_at > briefing.safety.lost_timeout:
            return Alarm(Activity.NO_POSITION, in_good_time, LOST_REACH)
        if briefing.airspace.is_outside(x, y, by=0.5):
            return Alarm(Activity.LEFT_THE_AREA, soon, 3.0)
        if self.is_told_to_land:
            return Alarm(Activity.TOLD_TO_LAND, soon, 3.0)
        is_short = navdata.battery < 0.9 and spare_seconds(drone, navdata.battery, x, y, z) < 0
        return Alarm(Activity.BATTERY_LOW) if is_short or health.battery.is_low else None
