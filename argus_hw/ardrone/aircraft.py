"""One real drone with its camera and IMU, as its Client sees it."""

import math
import time
from contextlib import ExitStack

from argus_core.client.health.ground import misread_on_the_ground
from argus_core.model.fleet import Fleet, Safety
from argus_core.model.hardware import Hardware
from argus_core.model.optics import Front
from argus_core.model.signals import Frame, Navdata, OnBoard
from argus_hw.ardrone.driver import SILENCE, Driver
from argus_hw.ardrone.units import configuration
from argus_hw.ardrone.video import FrontVideo
from argus_hw.runtime.checks import Check
from argus_hw.tracking.feeds import Heading, JsonFeed
from argus_hw.tracking.overhead_camera import to_image

LOW_BATTERY = 1 << 15
LEAST_BATTERY = 0.15  # above the reserve
BLIND_LANDING = 3.0  # [s] for which "land" is repeated to a drone that does not answer


class Aircraft:
    def __init__(
        self, number: int, fleet: Fleet, safety: Safety, front: Front, ceiling: float, hardware: Hardware
    ) -> None:
        self._name, self._reserve, self._front = f"d{number}", fleet.reserve, front
        address = hardware.drones[number]
        with ExitStack() as opened:
            self._imu = JsonFeed(address.imu, Heading, "the IMU", hardware) if address.imu else None
            if self._imu:
                opened.callback(self._imu.close)
            self.driver = Driver(address, configuration(fleet, ceiling, number), safety.lost_timeout)
            opened.callback(self.driver.close)
            self._video = FrontVideo(address)
            opened.callback(self._video.close)
            self.close = opened.pop_all().close
        self._frame_due = self._heading = 0.0
        self._last_headings: tuple[float, float | None] | None = None
        self._grounded_at = math.inf

    def sense(self, epoch: float) -> OnBoard:
        """`epoch` is the monotonic time at which the mission's clock reads 0."""
        navdata, front, frame = self.driver.navdata, self._front, None
        if time.monotonic() >= self._frame_due and (newest := self._video.take()):
            self._frame_due = time.monotonic() + 0.7 / front.rate_hz
            frame = Frame(newest[0] - epoch - front.latency, to_image(newest[1]))
        return OnBoard(
            navdata and navdata._replace(time=navdata.time - epoch, heading=self._turned(navdata)),
            None,
            frame,
            self._is_warned,
        )

    @property
    def _is_warned(self) -> bool:
        """Of a low battery, by the drone itself."""
        return self.driver.packet is not None and bool(self.driver.packet.bits & LOW_BATTERY)

    def checks(self) -> list[Check]:
        navdata, packet, name = self.driver.navdata, self.driver.packet, self._name
        if navdata is None or not self.driver.is_ready:
            return [
                Check(
                    f"{name} radio", False, "no navdata" if packet is None else "the configuration was not acknowledged"
                )
            ]
        needed = self._reserve + LEAST_BATTERY
        state = (
            "reports a motor, sonar or software fault"
            if navdata.fault
            else navdata.phase.name.lower().replace("_", " ")
        )
        charge = (
            "the drone warns that it is low"
            if self._is_warned
            else f"{navdata.battery:.0%}, and {needed:.0%} is needed"
        )
        misread = misread_on_the_ground(navdata) if navdata.phase.is_down else None
        checks = [
            Check(f"{name} radio", True, "limits set and acknowledged"),
            Check(f"{name} state", navdata.phase.is_down and not navdata.fault, state),
            Check(f"{name} battery", navdata.battery >= needed and not self._is_warned, charge),
            Check(f"{name} sensors", not misread, misread or "read as they should on the ground"),
            Check.of_source(f"{name} video", self._video),
        ]
        return checks + ([Check.of_source(f"{name} IMU", self._imu)] if self._imu else [])

    def cut_motors(self) -> None:
        self.driver.cut_motors()

    def ground(self) -> None:
        self.driver.grounded = True
        self._grounded_at = min(self._grounded_at, time.monotonic())

    @property
    def is_down(self) -> bool | None:
        """After `ground`: True once navdata says so, False if navdata is lost, and None until then."""
        navdata, now = self.driver.navdata, time.monotonic()
        # A take-off that was on its way when the drone was grounded takes a moment to show.
        if navdata is None or (navdata.phase.is_down and navdata.time > self._grounded_at + 0.3):
            return True
        return False if now - navdata.time > SILENCE and now - self._grounded_at > BLIND_LANDING else None

    def _turned(self, navdata: Navdata) -> float:
        """A heading that follows the IMU's turns while it speaks and navdata's otherwise, without a jump between."""
        external = self._imu.newest if self._imu and self._imu.is_fresh(0.3) else None
        if not math.isfinite(navdata.heading):
            return math.nan
        now = navdata.heading, math.radians(external[1].yaw_deg) if external else None
        before, self._last_headings = self._last_headings or now, now
        self._heading += now[0] - before[0] if now[1] is None or before[1] is None else now[1] - before[1]
        return math.remainder(self._heading, math.tau)
