"""Stands between one drone's sensors and its odometry: it passes on what can be believed, and bridges the rest."""

import math
from dataclasses import replace

from argus_core.client import odometry as own
from argus_core.client.health.altitude import AltitudeCheck
from argus_core.client.health.battery import BatteryCheck
from argus_core.client.health.expectation import Expectation
from argus_core.client.health.ground import GroundCheck
from argus_core.client.health.heading import HeadingCheck
from argus_core.client.health.obedience import ObedienceCheck
from argus_core.client.health.position import FROZEN, PositionCheck
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.signals import Fix, Navdata, OnBoard, Phase

NAVDATA_GAP = 0.35  # [s] over which speeds cannot be added up


class Health:
    def __init__(self, briefing: Briefing, number: int, odometry: Floats) -> None:
        fleet, noise, (fix_noise, yaw_noise) = briefing.fleet, briefing.navdata_noise, briefing.fix_noise
        self._odometry, self._fix_noise = odometry, briefing.fix_noise
        self.expected = expected = Expectation(fleet)
        self.ground = GroundCheck(fleet.pads[number], fix_noise)
        self.position = PositionCheck(odometry, fleet.airframe, noise, fix_noise, briefing.fix_timing_error)
        self.battery = BatteryCheck(fleet)
        self.obedience = ObedienceCheck(fleet, expected)
        self._altitude = AltitudeCheck(fleet.airframe, expected, noise, fix_noise)
        self._heading = HeadingCheck(odometry, expected, noise, yaw_noise, briefing.fix_timing_error)
        self._navdata: Navdata | None = None
        self._has_excused = False

    @property
    def sensor_trouble(self) -> str | None:
        """Once a sensor has been caught lying in flight, this stands for good."""
        return self._heading.trouble or self._altitude.trouble or self.position.trouble or self.battery.trouble

    @property
    def doubt(self) -> float:
        return self.position.doubt + self.ground.doubt

    def screen(self, on_board: OnBoard, drift: float) -> OnBoard:
        """`drift` is how far the odometry may have strayed for want of fixes."""
        navdata, last, odometry = on_board.navdata, self._navdata, self._odometry
        if navdata is None or not math.isfinite(navdata.time + navdata.roll + navdata.pitch):
            return replace(on_board, navdata=None)
        if last and navdata.time <= last.time:
            return replace(on_board, navdata=last)
        if last and navdata.time - last.time > NAVDATA_GAP:
            self.position.start_afresh()
            self._heading.start_afresh()
            self._altitude.start_afresh()
        self.expected.advance(navdata.time, navdata.phase)
        speeds = self.position.screen(navdata)
        believed = navdata._replace(
            heading=self._heading.screen(navdata),
            altitude=self._altitude.screen(navdata),
            forward_speed=speeds.real,
            left_speed=speeds.imag,
        )
        battery = self.battery.screen(
            believed, on_board.battery_low, abs(speeds), odometry[own.YAW_RATE], odometry[own.VZ]
        )
        self._navdata = believed._replace(battery=battery)
        self.obedience.check(believed)
        if self._heading.trouble and not self._has_excused:
            self._has_excused = True
            self.position.excuse()
        place = complex(odometry[own.X], odometry[own.Y])
        if navdata.phase.is_down:
            self.ground.check(navdata)
            self.ground.note_estimate(place)
        elif believed.altitude > 0:
            self.ground.note_flight(place, drift + self.position.doubt)
        return replace(on_board, navdata=self._navdata)

    def take_fix(self, fix: Fix, height: float) -> None:
        odometry, phase = self._odometry, self._navdata.phase if self._navdata else None
        if phase is None or fix.time <= odometry[own.FIXED_AT] or not math.isfinite(sum(fix)):
            return
        if phase.is_down or (phase == Phase.TAKING_OFF and not odometry[own.Z]):
            is_admitted = self.position.trusts_tracker and self.ground.admits(fix)
        else:
            is_admitted = self.position.admits(fix) & self._agrees_otherwise(fix, height, phase)
        if is_admitted:
            x, y, _, yaw = odometry[own.X : own.YAW + 1].tolist()
            own.apply_fix(odometry, *fix, *self._fix_noise, phase.is_down)
            self.position.note_correction(fix.time, complex(odometry[own.X] - x, odometry[own.Y] - y))
            self._heading.note_correction(math.remainder(odometry[own.YAW] - yaw, math.tau))

    def _agrees_otherwise(self, fix: Fix, height: float, phase: Phase) -> bool:
        if phase == Phase.FLYING and self.position.trusts_tracker:
            self._heading.compare(fix)
            self._altitude.compare(fix.time, height)
        if why := self._heading.blames_tracker or self._altitude.blames_tracker:
            self.position.give_up_tracker(FROZEN if self.position.is_frozen else why)
        return self.position.trusts_tracker and not self._heading.doubts_tracker
