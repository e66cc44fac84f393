"""Runs the twin in real time behind a world's hardware addresses."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any, Protocol, TypeVar

from argus_core.model.airframe import Airframe, Response
from argus_core.model.columns import DRONE
from argus_core.model.errors import InputError
from argus_core.model.fleet import Outfit
from argus_core.model.signals import Command, Navdata
from argus_core.model.world import World
from argus_sim.emulator.ardrone.drone import EmulatedDrone
from argus_sim.emulator.natnet import NatNetServer
from argus_sim.emulator.network import Radio, VideoServer
from argus_sim.emulator.top_tier import CameraServer, CaptureBridge
from argus_sim.rendering.cameras import Cameras
from argus_sim.site.tracker import SimulatedTracker
from argus_sim.twin import Twin, shoot_of
from argus_sim.vehicle.autopilot import DT

MAX_CATCH_UP = 0.5  # [s] beyond which a machine that cannot keep up lets the world run slow


class Drone(Protocol):
    navdata_due: float

    @property
    def is_ready(self) -> bool:
        """Whether it has booted."""

    @property
    def missions(self) -> int:
        """It rises when a mission is about to begin."""

    @property
    def video(self) -> VideoServer | None: ...

    def poll(self, now: float) -> None: ...

    def command(self) -> Command: ...

    def send_navdata(self, now: float, navdata: Navdata) -> None: ...

    def truth(self) -> dict[str, Any]: ...


DroneMaker = Callable[[World, Twin, Radio, ExitStack], Mapping[int, Drone]]  # those of its own kind, by number
Responder = Callable[[Airframe], Response]  # how an autopilot flies an airframe
Flown = TypeVar("Flown", bound=Outfit)


def ar_drones(lands_on_link_loss: bool) -> DroneMaker:
    return lambda world, twin, radio, opened: {
        number: EmulatedDrone(address, number, twin, radio, lands_on_link_loss, opened)
        for number, address in enumerate(world.drone_addresses())
        if not address.mavlink
    }


def unlimited_twin(world: World, responder: Responder | None = None) -> Twin:
    """Limits are for the driver to keep, or to set."""
    drones = tuple(_unlimited(own, responder) for own in world.fleet.drones)
    fleet = _unlimited(world.fleet, responder).model_copy(update={"drones": drones})
    later = fleet.airframe.response.command_delay - world.fleet.airframe.response.command_delay
    twin = world.twin.model_copy(update={"command_delay": max(0.0, world.twin.command_delay + later)})
    return Twin(world.model_copy(update={"fleet": fleet, "twin": twin}), has_compasses=True)


def _unlimited(outfit: Flown, responder: Responder | None) -> Flown:
    if outfit.airframe.steering == "tilt":
        most = {"max_tilt_deg": 30.0, "max_yaw_rate_deg": 350.0, "max_climb_rate": 2.0, "gimbal": False}
        return outfit.model_copy(update=most)
    limits = outfit.airframe.limits
    most = {key: getattr(limits, key).most for key in ("max_speed", "max_yaw_rate_deg", "max_climb_rate")}
    return (outfit.responding(responder(outfit.airframe)) if responder else outfit).model_copy(update=most)


class Emulator:
    def __init__(
        self,
        world: World,
        radio: Radio,
        makers: Sequence[DroneMaker],
        opened: ExitStack,
        responder: Responder | None = None,
    ) -> None:
        if fault := world.steering_fault:
            raise InputError(fault)
        world = world.model_copy(update={"backend": "hardware"})  # with the real lens
        hardware = world.hardware
        self._world, self._radio = world, radio
        self._twin = opened.enter_context(closing(unlimited_twin(world, responder)))
        made = {number: drone for make in makers for number, drone in make(world, self._twin, radio, opened).items()}
        self._drones = [made[number] for number in sorted(made)]
        self._camera = None
        self._bridge: CaptureBridge | NatNetServer | None = None
        if hardware.overhead_camera:
            self._camera = opened.enter_context(closing(CameraServer(hardware.overhead_camera, self.truth)))
        if hardware.tracker_feed:
            self._bridge = CaptureBridge(hardware.tracker_feed, hardware.feed_key, opened)
        if hardware.mocap:
            self._bridge = opened.enter_context(closing(NatNetServer(hardware.mocap, world.fleet.names)))
        self._cameras = opened.enter_context(closing(Cameras(shoot_of(world), self._twin.physics.origin)))
        self._tracker = SimulatedTracker(world.tracker, world.seed)
        self._tracker_due = 0.0
        self._collisions: list[str] = []
        self._missions = 0
        self._step(1)  # loads the kernels
        self._cameras.expose(self._twin.time, self._twin.poses, self._twin.attitudes, self._twin.targets)

    @property
    def is_ready(self) -> bool:
        return all(drone.is_ready for drone in self._drones)

    def run(self, should_stop: Callable[[], bool]) -> None:
        epoch = time.monotonic() - self._twin.time
        while not should_stop():
            epoch = max(epoch, time.monotonic() - self._twin.time - MAX_CATCH_UP)
            self._twin.lateness = time.monotonic() - epoch - self._twin.time
            if substeps := int(self._twin.lateness / DT):
                self._step(min(substeps, 6))
            if substeps <= 6:
                self._send_pictures()
                time.sleep(0.002)

    def truth(self) -> dict[str, Any]:
        twin = self._twin
        drones = [
            {"pose": pose[: DRONE.yaw + 1], "flying": bool(pose[DRONE.flying]), "camera": camera} | drone.truth()
            for pose, camera, drone in zip(twin.poses.tolist(), twin.attitudes.tolist(), self._drones, strict=True)
        ]
        targets = dict(zip(twin.targets.ids, twin.targets.rows.tolist(), strict=True))
        return {"time": twin.scenario_time, "drones": drones, "targets": targets, "collisions": self._collisions}

    def _step(self, substeps: int) -> None:
        twin, now = self._twin, self._twin.time
        for drone in self._drones:
            drone.poll(now)
        if isinstance(self._bridge, NatNetServer):
            self._bridge.poll(now)
        self._radio.deliver(now)
        missions, is_down = sum(drone.missions for drone in self._drones), not twin.poses[:, DRONE.flying].any()
        if missions != self._missions and is_down:
            twin.restart_scenario()
        self._missions, twin.is_waiting = missions, not missions and is_down
        twin.advance([drone.command() for drone in self._drones], substeps)
        self._collisions += [f"d{drone} hit {other}" for drone, other in twin.truth().contacts]
        self._send_state(twin.time)

    def _send_state(self, now: float) -> None:
        twin = self._twin
        if any(drone.navdata_due <= now for drone in self._drones):
            for drone, navdata in zip(self._drones, twin.navdata(), strict=True):
                if drone.navdata_due <= now:
                    drone.send_navdata(now, navdata)
            self._radio.deliver(now)
        if self._bridge:
            if now >= self._tracker_due:
                self._tracker_due = max(self._tracker_due + 1 / self._world.tracker.rate_hz, now)
                twin.track(self._tracker)
            for report in self._tracker.arrived(now):
                self._bridge.send(report, now)

    def _send_pictures(self) -> None:
        twin, cameras = self._twin, self._cameras
        servers = [self._camera, *(drone.video for drone in self._drones)]
        watched = [bool(server and server.is_watched) for server in servers]
        cameras.expose(twin.time, twin.poses, twin.attitudes, twin.targets, twin.scenario_time, watched)
        for server, sensor in zip(servers, [cameras.overhead, *cameras.fronts], strict=True):
            for frame in sensor.arrived(twin.time):
                if server and server.is_watched:
                    server.send(frame)
        if self._camera:
            self._camera.poll()
