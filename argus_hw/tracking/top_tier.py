"""The lab's top tier: the overhead camera or motion capture, and its part of the preflight."""

import math
from dataclasses import replace
from functools import partial
from urllib.parse import urlsplit

from argus_core.model.errors import InputError
from argus_core.model.fleet import Fleet
from argus_core.model.hardware import Hardware, is_loopback
from argus_core.model.optics import Overhead
from argus_core.model.signals import Frame, Report
from argus_core.model.targets import Population, Target
from argus_core.perception.overhead import LabSetup, OverheadTracker
from argus_hw.runtime.checks import Check
from argus_hw.runtime.worker import Source
from argus_hw.tracking.camera_stream import CameraStream
from argus_hw.tracking.feeds import Capture, JsonFeed, Pose, PoseSource
from argus_hw.tracking.frames import PAD_TOLERANCE, likely_mistake
from argus_hw.tracking.mocap import open_mocap
from argus_hw.tracking.mocap.bodies import MocapSource


class TopTier:
    def __init__(
        self,
        hardware: Hardware,
        fleet: Fleet,
        overhead: Overhead,
        lab: LabSetup | None,
        targets: tuple[Target, ...] | Population = (),
    ) -> None:
        """With a `lab`, it is the overhead camera. Motion capture takes the widths of `targets`, and nothing else."""
        self._hardware, self._fleet, self._overhead = hardware, fleet, overhead
        self._source: CameraStream | Source[Capture]
        if lab and hardware.overhead_camera:
            self._localiser = OverheadTracker(lab, adaptive=False)
            self._source = CameraStream(hardware.overhead_camera)
        elif not lab and hardware.tracker_feed:
            self._source = JsonFeed(hardware.tracker_feed, Capture, "the tracker feed", hardware)
        elif not lab and hardware.mocap:
            self._source = open_mocap(hardware.mocap, fleet.names, targets)
        elif lab:
            raise InputError("hardware.overhead_camera: is missing, and perception: overhead needs it")
        else:
            raise InputError(
                "hardware.tracker_feed: is missing. It or hardware.mocap is needed, "
                "unless perception is onboard and every drone is located_by: autopilot"
            )
        self._latest: Report | None = None

    def arrived(self, epoch: float) -> tuple[tuple[Report, ...], tuple[Frame, ...]]:
        if not isinstance(self._source, CameraStream):
            capture = self._source.take()
            return (capture[1].report(capture[0] - epoch, self._fleet.names),) if capture else (), ()
        frame = self._source.take_frame(epoch + self._overhead.latency)
        return (), (frame,) if frame else ()

    def poses_of(self, number: int) -> PoseSource | None:
        """A way to one drone's newest pose that does not wait for the mission loop."""
        source = self._source
        return None if isinstance(source, CameraStream) else partial(_pose, source, self._fleet.names[number])

    def checks(self) -> list[Check]:
        is_camera, (reports, frames) = isinstance(self._source, CameraStream), self.arrived(0.0)
        name = "overhead camera" if is_camera else "motion capture" if self._hardware.mocap else "tracker feed"
        checks = [Check.of_source(name, self._source)]
        self._latest = reports[-1] if reports else self._latest
        if frames:
            self._latest = self._localiser.process(frames[-1], [0.0] * len(self._fleet.names))
        if is_camera:
            checks.append(self._calibration_check())
            if self._localiser.trouble:
                checks.append(Check("overhead picture", False, self._localiser.trouble))
        if self._latest is None:
            return [*checks, Check("drones in view", False, "nothing has been seen")]
        tracked = [n for n in range(len(self._fleet.names)) if not self._locates_itself(n)]
        checks += [self._pad_check(number, self._latest) for number in tracked]
        seen = replace(self._latest, drones={n: fix for n, fix in self._latest.drones.items() if n in tracked})
        if mistake := likely_mistake(seen, self._fleet):
            if self._hardware.mocap and "Y-up" in mistake:  # the same numbers come of a Z-up system read as Y-up
                mistake = f"another axis is up: set hardware.mocap.up: {'z' if self._hardware.mocap.is_y_up else 'y'}"
            checks.append(Check("set-up", False, mistake))
        return [*checks, Check("targets", True, f"{len(self._latest.targets.ids)} in view")]

    def close(self) -> None:
        self._source.close()

    def _locates_itself(self, number: int) -> bool:
        return any(drone.located_by == "autopilot" for drone in self._hardware.drones[number : number + 1])

    def _pad_check(self, number: int, report: Report) -> Check:
        name, fix, source = self._fleet.names[number], report.drones.get(number), self._source
        if fix and math.isfinite(sum(fix)):
            off = math.dist((fix.x, fix.y), self._fleet.pads[number])
            return Check(f"{name} in view", off < PAD_TOLERANCE, f"{off:.2f} m from its pad")
        hint = source.bodies.hint(name) if isinstance(source, MocapSource) else ""
        return Check(f"{name} in view", False, f"not seen{hint}")

    def _calibration_check(self) -> Check:
        if self._overhead.calibration:
            return Check("calibration", True, self._overhead.calibration.name)
        if is_loopback(urlsplit(self._hardware.overhead_camera or "").hostname or ""):
            return Check("calibration", True, "nominal, which fits only the emulator")
        return Check("calibration", False, "run `argus calibrate`, and name its file in overhead.calibration")


def _pose(source: Source[Capture], name: str) -> Pose | None:
    """It is dated on the monotonic clock."""
    if (newest := source.newest) is None:
        return None
    arrived, capture = newest
    seen = next((drone for drone in capture.drones if drone.id == name), None)
    if seen is None or seen.z is None or not math.isfinite(seen.x + seen.y + seen.z + seen.yaw_deg):
        return None
    return arrived - capture.age, seen.x, seen.y, seen.z, math.radians(seen.yaw_deg)
