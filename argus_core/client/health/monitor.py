"""Stands between one drone's sensors and its odometry: it passes on what can be believed, and bridges the rest."""

import math
from collections import deque

from argus_core.client import odometry as own
from argus_core.client.health.battery import BatteryCheck
from argus_core.client.health.expectation import Expectation, Sticks
from argus_core.client.health.flight import FlightChecks
from argus_core.client.health.ground import GroundCheck
from argus_core.client.health.obedience import ObedienceCheck
from argus_core.client.health.response import ResponseCheck
from argus_core.client.health.rest import SeenAtRest
from argus_core.client.health.tolerances import Errors
from argus_core.client.health.trust import Source, State, Trust
from argus_core.client.health.unsensed import Unsensed
from argus_core.client.trim import Trim
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.drone import Drone
from argus_core.model.fleet import Performance
from argus_core.model.signals import TICK, Fix, Navdata, OnBoard, Phase

LONGEST_STEP = 1.0  # [s]
UNSENSED_DOUBT = 0.4  # [m] by which it wanders without navdata, since it feels a gust only through the tracker


class Health:
    def __init__(self, briefing: Briefing, drone: Drone, odometry: Floats) -> None:
        self._drone, self._odometry, self._fix_noise = drone, odometry, briefing.fix_noise
        self.sticks = Sticks()
        self._expected = Expectation(self._drone, self.sticks)
        self._rest = SeenAtRest()
        self._flight: FlightChecks | None = None
        self._navdata: Navdata | None = None
        self._unsensed: Unsensed | None = None
        self._early_fixes: deque[tuple[Fix, float]] = deque(maxlen=50)  # of moments that navdata has not reached
        self.trust = Trust()
        self.ground = GroundCheck(drone.pad, briefing.fix_noise[0])
        self.battery = BatteryCheck(self._drone)
        self.obedience = ObedienceCheck(self._drone, self.sticks, self._expected)
        self.response = ResponseCheck(self._drone, self._expected)
        self.trim = Trim(self._drone.max_speed)
        self.has_hit_ground = self.is_tracker_frozen = False

    @property
    def sensor_trouble(self) -> str | None:
        """Once a sensor has been caught lying in flight, this stands for good."""
        return self.trust.reason or self.battery.trouble

    @property
    def doubt(self) -> float:
        """[m] how far its position may be off."""
        return self._doubt_in_flight + self.ground.doubt + (UNSENSED_DOUBT if self._unsensed else 0.0)

    @property
    def drone(self) -> Performance:
        """As its drone has been seen to respond."""
        return self._expected.drone

    @property
    def height_doubt(self) -> float:
        """[m] how far its height may be off."""
        flight = self._flight
        return flight.errors.untracked_height if flight and not flight.has_tracked_height else 0.0

    def screen(self, on_board: OnBoard, drift: float) -> Navdata | None:
        """The navdata to believe. `drift` is how far the odometry may have strayed for want of fixes."""
        navdata, last, odometry = on_board.navdata, self._navdata, self._odometry
        if navdata is None or not math.isfinite(navdata.time + navdata.roll + navdata.pitch):
            return None
        if last and navdata.time <= last.time:
            return last
        dt = min(navdata.time - last.time, LONGEST_STEP) if last else TICK
        unmodelled = min(max(navdata.time - self._unsensed.time, 1e-3), dt) if self._unsensed else dt
        self._expected.advance(navdata.time, unmodelled, navdata.phase)
        self._unsensed = None
        believed = (
            self._in_flight(navdata, dt, on_board) if self._is_aloft(navdata) else self._at_rest(navdata, on_board)
        )
        speed = math.hypot(believed.forward_speed, believed.left_speed)
        battery = self.battery.screen(believed, on_board.battery_low, speed, odometry[own.YAW_RATE], odometry[own.VZ])
        self._navdata = believed if battery == believed.battery else believed._replace(battery=battery)
        self.obedience.check(believed, odometry[own.SPEED_DRIFT])
        place = complex(odometry[own.X], odometry[own.Y])
        if self._flight:
            self.ground.note_flight(place, drift + self._doubt_in_flight)
        elif navdata.phase.is_down:
            self.ground.note_estimate(place)
        return self._navdata

    def go_on_without_navdata(self, time: float) -> None:
        if self._flight and self._navdata and self._navdata.phase == Phase.FLYING:
            self._unsensed = self._unsensed or Unsensed(self._odometry, self._flight.reckoning, self._expected)
            self._unsensed.advance(time)
            self.trim.forget()  # it could no longer be unlearnt

    def take_fixes(self, fixes: list[tuple[Fix, float]]) -> None:
        """Each with the tracker's height, or NaN. One that is newer than the navdata waits for it."""
        waiting, navdata = self._early_fixes, self._navdata
        waiting.extend(entry for entry in fixes if math.isfinite(sum(entry[0])))
        while self._unsensed and self._flight and waiting:
            fix, height = waiting.popleft()
            if Source.TRACKER in self.trust.believed:
                self._unsensed.take_fix(fix, height - self._flight.floor)
        while navdata and waiting and waiting[0][0].time <= navdata.time + TICK / 2:
            fix, height = waiting.popleft()
            if self._flight:
                self._flight.take_fix(fix, height)
                self.has_hit_ground |= self._flight.has_hit_ground
                self.is_tracker_frozen = self._flight.fixes.is_frozen
            elif Source.TRACKER in self.trust.believed and fix.time > self._odometry[own.FIXED_AT]:
                self._fix_at_rest(fix, height, navdata.phase)

    @property
    def _doubt_in_flight(self) -> float:
        return self._flight.position.doubt if self._flight else 0.0

    def _is_aloft(self, navdata: Navdata) -> bool:
        if navdata.phase.is_down:
            return False
        return self._flight is not None or navdata.phase == Phase.FLYING or navdata.altitude != 0

    def _at_rest(self, navdata: Navdata, on_board: OnBoard) -> Navdata:
        if self._flight:
            self._flight, self._rest = None, SeenAtRest()
            self.trust.note_dispute(False)
        self._rest.note_navdata(navdata)
        if navdata.phase.is_down:
            self.ground.check(navdata, self._drone.airframe.sensors, on_board.navigates_by)
        return navdata._replace(heading=0.0, altitude=0.0, forward_speed=0.0, left_speed=0.0)

    def _fix_at_rest(self, fix: Fix, height: float, phase: Phase) -> None:
        if self.ground.admits(fix):
            self._rest.note_fix(fix, height)
            own.apply_fix(self._odometry, *fix, *self._fix_noise, phase.is_down)

    def _in_flight(self, navdata: Navdata, dt: float, on_board: OnBoard) -> Navdata:
        drone, rest = self._drone, self._rest
        if self._flight is None:
            errors = Errors.of(
                drone.airframe.sensors, self._fix_noise, rest, on_board.navigates_by, on_board.dating_error
            )
            self._flight = FlightChecks(drone, errors, self._odometry, self._expected, self.trust, rest.tracked_height)
        altitude = self._flight.altitude
        before = altitude.bridge.now.read
        believed = self._flight.screen(navdata, dt)
        level, is_sound = self._expected.level_of(believed), self.trust.state == State.SOUND
        if navdata.phase == Phase.FLYING:
            self.response.weigh(navdata.time, dt, level, (altitude.bridge.now.read - before) / dt, is_sound)
        if navdata.phase == Phase.FLYING and is_sound and drone.airframe.steering == "velocity":
            self.trim.learn(dt, level - self._expected.now.level, self._odometry[own.YAW])
        else:
            self.trim.forget()
        return believed
