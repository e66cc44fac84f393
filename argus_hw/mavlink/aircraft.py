"""One MAVLink vehicle with its camera, as its Client sees it."""

import time

import cv2
import numpy as np

from argus_core.model.hardware import HardwareDrone
from argus_core.model.optics import Front, Lens
from argus_core.model.signals import Fix, Frame, OnBoard
from argus_hw.mavlink import preflight
from argus_hw.mavlink.driver import Driver
from argus_hw.mavlink.link import Link
from argus_hw.mavlink.timing import DATING_ERROR
from argus_hw.runtime.aircraft import Aircraft
from argus_hw.runtime.checks import Check, ground_checks
from argus_hw.tracking.camera_stream import CameraStream

RELEASE_SECONDS = 1.2  # for the gimbal to be handed back


class MavlinkAircraft(Aircraft):
    driver: Driver

    def __init__(self, name: str, address: HardwareDrone, link: Link, driver: Driver, front: Front, lens: Lens) -> None:
        self.name, self._link, self.driver = name, link, driver
        self._front, self._lens = front, lens
        self._locates_itself = address.located_by == "autopilot"
        self._video = CameraStream(address.video) if address.video else None
        link.attach(address.system_id, driver)

    def sense(self, epoch: float) -> OnBoard:
        driver, navdata = self.driver, self.driver.navdata
        return OnBoard(
            navdata and navdata._replace(time=navdata.time - epoch),
            frame=self._frame(epoch),
            battery_low=driver.vehicle.is_battery_low,
            withdrawal=driver.withdrawal,
            navigates_by=driver.navigates_by,
            dating_error=DATING_ERROR,
        )

    def own_fix(self, epoch: float) -> Fix | None:
        fix = self.driver.own_fix if self._locates_itself else None
        return fix and fix._replace(time=fix.time - epoch)

    def _checks(self) -> list[Check]:
        driver, vehicle = self.driver, self.driver.vehicle
        checks = [preflight.radio_check(self._link, driver)]
        if checks[0].passed and driver.autopilot:
            checks += preflight.set_up_checks(driver, driver.autopilot, time.monotonic())
            if vehicle.is_armed:
                checks.append(Check("state", False, "it is armed already; disarm it"))
            elif driver.navdata:
                checks += ground_checks(
                    driver.navdata, vehicle.is_battery_low, driver.settings.fleet, driver.navigates_by
                )
            if self._locates_itself and driver.settings.origin:
                checks.append(preflight.pad_check(driver, driver.settings.origin))
            if self._video:
                checks.append(Check.of_source("video", self._video))
        return checks

    @property
    def is_down(self) -> bool | None:
        verdict = super().is_down
        is_unsettled = not self.driver.is_at_rest and self.driver.vehicle.is_heard
        return None if verdict and is_unsettled else verdict

    def close(self) -> None:
        self.driver.leave()
        deadline, gimbal = time.monotonic() + RELEASE_SECONDS, self.driver.gimbal
        while gimbal and gimbal.is_claimed and time.monotonic() < deadline:
            time.sleep(0.02)
        if self._video:
            self._video.close()

    def _frame(self, epoch: float) -> Frame | None:
        frame = self._video.take_frame(epoch + self._front.latency, self._front.rate_hz) if self._video else None
        size = self._lens.width, self._lens.height
        if frame is None or frame.image.shape[1::-1] == size:
            return frame
        # Bearings are worked out with the airframe's lens.
        scaled = np.asarray(cv2.resize(frame.image, size, interpolation=cv2.INTER_AREA), np.uint8)
        return Frame(frame.time, scaled, original=frame.image)
