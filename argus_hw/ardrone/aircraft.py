"""One AR.Drone with its camera and IMU, as its Client sees it."""

import math
from contextlib import ExitStack, closing

from argus_core.model.fleet import Fleet, Safety
from argus_core.model.hardware import Hardware
from argus_core.model.optics import Front
from argus_core.model.signals import Navdata, OnBoard
from argus_hw.ardrone.driver import Driver
from argus_hw.ardrone.units import configuration
from argus_hw.ardrone.video import FrontVideo
from argus_hw.runtime.aircraft import Aircraft
from argus_hw.runtime.checks import Check, ground_checks
from argus_hw.runtime.realtime import ARRIVAL_JITTER
from argus_hw.tracking.feeds import Heading, JsonFeed

LOW_BATTERY = 1 << 15


class ArDrone(Aircraft):
    driver: Driver

    def __init__(
        self, number: int, fleet: Fleet, safety: Safety, front: Front, ceiling: float, hardware: Hardware
    ) -> None:
        self.name, self._fleet, self._front = f"d{number}", fleet, front
        address = hardware.drones[number]
        with ExitStack() as opened:
            self._imu = JsonFeed(address.imu, Heading, "the IMU", hardware) if address.imu else None
            if self._imu:
                opened.callback(self._imu.close)
            self.driver = Driver(address, configuration(fleet, ceiling, number), safety.lost_timeout)
            opened.callback(self.driver.close)
            self._video = opened.enter_context(closing(FrontVideo(address)))
            self.close = opened.pop_all().close
        self._heading = 0.0
        self._last_headings: tuple[float, float | None] | None = None

    def sense(self, epoch: float) -> OnBoard:
        navdata = self.driver.navdata
        return OnBoard(
            navdata and navdata._replace(time=navdata.time - epoch, heading=self._turned(navdata)),
            None,
            self._video.take_frame(epoch + self._front.latency, self._front.rate_hz),
            self._is_warned,
            dating_error=ARRIVAL_JITTER,
        )

    @property
    def _is_warned(self) -> bool:
        """Of a low battery, by the drone itself."""
        return self.driver.packet is not None and bool(self.driver.packet.bits & LOW_BATTERY)

    def _checks(self) -> list[Check]:
        navdata, is_heard = self.driver.navdata, self.driver.packet is not None
        if navdata is None or not self.driver.is_ready:
            return [Check("radio", False, "the configuration was not acknowledged" if is_heard else "no navdata")]
        return [
            Check("radio", True, "limits set and acknowledged"),
            *ground_checks(navdata, self._is_warned, self._fleet),
            Check.of_source("video", self._video),
            *([Check.of_source("IMU", self._imu)] if self._imu else []),
        ]

    def _turned(self, navdata: Navdata) -> float:
        """A heading that follows the IMU's turns while it speaks and navdata's otherwise, without a jump between."""
        external = self._imu.newest if self._imu and self._imu.is_fresh(0.3) else None
        if not math.isfinite(navdata.heading):
            return math.nan
        now = navdata.heading, math.radians(external[1].yaw_deg) if external else None
        before, self._last_headings = self._last_headings or now, now
        self._heading += now[0] - before[0] if now[1] is None or before[1] is None else now[1] - before[1]
        return math.remainder(self._heading, math.tau)
