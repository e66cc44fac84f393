"""The lab's top tier: the overhead camera or a motion-capture feed, and its part of the preflight."""

import math
from urllib.parse import urlsplit

from argus_core.model.errors import InputError
from argus_core.model.fleet import Fleet
from argus_core.model.hardware import Hardware, is_loopback
from argus_core.model.optics import Overhead
from argus_core.model.signals import Frame, Report
from argus_core.perception.overhead import LabSetup, OverheadTracker
from argus_hw.runtime.checks import Check
from argus_hw.tracking.feeds import Capture, JsonFeed
from argus_hw.tracking.frames import PAD_TOLERANCE, likely_mistake
from argus_hw.tracking.overhead_camera import OverheadCamera


class TopTier:
    def __init__(self, hardware: Hardware, fleet: Fleet, overhead: Overhead, lab: LabSetup | None) -> None:
        """With a `lab`, it is the overhead camera."""
        self._hardware, self._fleet, self._overhead = hardware, fleet, overhead
        self._source: OverheadCamera | JsonFeed[Capture]
        if lab and hardware.overhead_camera:
            self._localiser = OverheadTracker(lab, adaptive=False)
            self._source = OverheadCamera(hardware.overhead_camera)
        elif not lab and hardware.tracker_feed:
            self._source = JsonFeed(hardware.tracker_feed, Capture, "the tracker feed", hardware)
        else:
            key, perception = ("overhead_camera", "overhead") if lab else ("tracker_feed", "tracker")
            raise InputError(f"hardware.{key}: is missing, and perception: {perception} needs it")
        self._latest: Report | None = None

    def arrived(self, epoch: float) -> tuple[tuple[Report, ...], tuple[Frame, ...]]:
        if isinstance(self._source, JsonFeed):
            capture = self._source.take()
            return (capture[1].report(capture[0] - epoch, self._fleet.names),) if capture else (), ()
        picture = self._source.take()
        image = picture[1]() if picture else None
        return (), (Frame(picture[0] - epoch - self._overhead.latency, image),) if picture and image is not None else ()

    def checks(self) -> list[Check]:
        is_camera, (reports, frames) = isinstance(self._source, OverheadCamera), self.arrived(0.0)
        checks = [Check.of_source("overhead camera" if is_camera else "tracker feed", self._source)]
        self._latest = reports[-1] if reports else self._latest
        if frames:
            self._latest = self._localiser.process(frames[-1], [0.0] * len(self._fleet.names))
        if is_camera:
            checks.append(self._calibration_check())
            if self._localiser.trouble:
                checks.append(Check("overhead picture", False, self._localiser.trouble))
        if self._latest is None:
            return [*checks, Check("drones in view", False, "nothing has been seen")]
        for number, (name, pad) in enumerate(zip(self._fleet.names, self._fleet.used_pads, strict=True)):
            fix = self._latest.drones.get(number)
            fix = fix if fix and math.isfinite(sum(fix)) else None
            off = math.dist(fix[1:3], pad) if fix else math.inf
            checks.append(
                Check(f"{name} in view", off < PAD_TOLERANCE, f"{off:.2f} m from its pad" if fix else "not seen")
            )
        if mistake := likely_mistake(self._latest, self._fleet):
            checks.append(Check("set-up", False, mistake))
        return [*checks, Check("targets", True, f"{len(self._latest.targets.ids)} in view")]

    def close(self) -> None:
        self._source.close()

    def _calibration_check(self) -> Check:
        if self._overhead.calibration:
            return Check("calibration", True, self._overhead.calibration.name)
        if is_loopback(urlsplit(self._hardware.overhead_camera or "").hostname or ""):
            return Check("calibration", True, "nominal, which fits only the emulator")
        return Check("calibration", False, "run `argus calibrate`, and name its file in overhead.calibration")
