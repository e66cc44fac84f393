"""The lab's top tier: the overhead camera or a motion-capture feed, and its part of the preflight."""

import math
from urllib.parse import urlsplit

from argus_core.mission.lab import lab_setup
from argus_core.model.errors import InputError
from argus_core.model.hardware import is_loopback
from argus_core.model.signals import Frame, Report
from argus_core.model.world import World
from argus_core.perception.overhead import OverheadTracker
from argus_hw.checks import Check
from argus_hw.feeds import Capture, JsonFeed
from argus_hw.overhead_camera import OverheadCamera

PAD_TOLERANCE = 0.5  # [m]


class TopTier:
    def __init__(self, world: World) -> None:
        self._world, hardware = world, world.hardware
        self._source: OverheadCamera | JsonFeed[Capture]
        if world.perception == "overhead" and hardware.overhead_camera:
            self._localiser = OverheadTracker(lab_setup(world), adaptive=False)
            self._source = OverheadCamera(hardware.overhead_camera)
        elif world.perception == "tracker" and hardware.tracker_feed:
            self._source = JsonFeed(hardware.tracker_feed, Capture, "the tracker feed")
        else:
            key = "overhead_camera" if world.perception == "overhead" else "tracker_feed"
            raise InputError(f"hardware.{key}: is missing, and perception: {world.perception} needs it")
        self._latest: Report | None = None

    def arrived(self, epoch: float) -> tuple[tuple[Report, ...], tuple[Frame, ...]]:
        if isinstance(self._source, JsonFeed):
            capture = self._source.take()
            return (capture[1].report(capture[0] - epoch, self._world.fleet.names),) if capture else (), ()
        picture = self._source.take()
        image = picture[1]() if picture else None
        return (), (
            Frame(picture[0] - epoch - self._world.overhead.latency, image),
        ) if picture and image is not None else ()

    def checks(self) -> list[Check]:
        world, (reports, frames) = self._world, self.arrived(0.0)
        checks = [
            Check.of_source("overhead camera" if world.perception == "overhead" else "tracker feed", self._source)
        ]
        self._latest = reports[-1] if reports else self._latest
        if frames:
            self._latest = self._localiser.process(frames[-1], [0.0] * len(world.fleet.names))
        if world.perception == "overhead":
            checks.append(self._calibration_check())
            if self._localiser.trouble:
                checks.append(Check("overhead picture", False, self._localiser.trouble))
        if self._latest is None:
            return [*checks, Check("drones in view", False, "nothing has been seen")]
        for number, (name, pad) in enumerate(zip(world.fleet.names, world.fleet.used_pads, strict=True)):
            fix = self._latest.drones.get(number)
            off = math.dist(fix[1:3], pad) if fix else math.inf
            checks.append(
                Check(f"{name} in view", off < PAD_TOLERANCE, f"{off:.2f} m from its pad" if fix else "not seen")
            )
        return [*checks, Check("targets", True, f"{len(self._latest.targets.ids)} in view")]

    def close(self) -> None:
        self._source.close()

    def _calibration_check(self) -> Check:
        if self._world.overhead.calibration:
            return Check("calibration", True, self._world.overhead.calibration.name)
        if is_loopback(urlsplit(self._world.hardware.overhead_camera or "").hostname or ""):
            return Check("calibration", True, "nominal, which fits only the emulator")
        return Check("calibration", False, "run `argus calibrate`, and name its file in overhead.calibration")
