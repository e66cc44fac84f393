"""Runs the twin in real time behind a world's hardware addresses."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Any

from argus_core.model.columns import DRONE
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_sim.emulator.ardrone.drone import EmulatedDrone
from argus_sim.emulator.network import Radio
from argus_sim.emulator.top_tier import CameraServer, CaptureBridge
from argus_sim.rendering.cameras import Cameras
from argus_sim.site.tracker import SimulatedTracker
from argus_sim.twin import Twin, shoot_of
from argus_sim.vehicle.autopilot import DT, LANDED, MOTORS_CUT, PHASE

MAX_CATCH_UP = 0.5  # [s] beyond which a machine that cannot keep up lets the world run slow


class Emulator:
    def __init__(self, world: World, radio: Radio, lands_on_link_loss: bool, opened: ExitStack) -> None:
        if world.fleet.airframe.steering != "tilt":
            raise InputError(
                f"fleet.airframe: the emulator speaks as an AR.Drone, which {world.fleet.airframe.name} is not"
            )
        world = world.model_copy(update={"backend": "hardware"})  # with the real lens
        hardware = world.hardware
        self._world, self._radio = world, radio
        self._drones = [
            EmulatedDrone(address, number, radio, lands_on_link_loss, opened)
            for number, address in enumerate(world.drone_addresses())
        ]
        self._camera = self._bridge = None
        if hardware.overhead_camera:
            self._camera = opened.enter_context(closing(CameraServer(hardware.overhead_camera, self.truth)))
        if hardware.tracker_feed:
            self._bridge = opened.enter_context(closing(CaptureBridge(hardware.tracker_feed, hardware.feed_key)))
        unlimited = world.fleet.model_copy(
            update={"max_tilt_deg": 30.0, "max_yaw_rate_deg": 350.0, "max_climb_rate": 2.0, "gimbal": False}
        )
        self._twin = opened.enter_context(closing(Twin(world.model_copy(update={"fleet": unlimited}))))
        self._cameras = opened.enter_context(closing(Cameras(shoot_of(world), self._twin.physics.origin)))
        self._tracker = SimulatedTracker(world.tracker, world.seed)
        self._tracker_due = 0.0
        self._collisions: list[str] = []
        self._trims = 0
        self._step(1)  # loads the kernels
        self._cameras.expose(self._twin.time, self._twin.poses, self._twin.attitudes, self._twin.targets)

    def run(self, should_stop: Callable[[], bool]) -> None:
        epoch = time.monotonic() - self._twin.time
        while not should_stop():
            epoch = max(epoch, time.monotonic() - self._twin.time - MAX_CATCH_UP)
            if substeps := int((time.monotonic() - epoch - self._twin.time) / DT):
                self._step(min(substeps, 6))
            if substeps <= 6:
                self._send_pictures()
                time.sleep(0.002)

    def truth(self) -> dict[str, Any]:
        drones = [
            {
                "pose": pose[:6],
                "flying": bool(pose[DRONE.flying]),
                "motors_cut": own.has_cut_motors,
                "limits": own.limits,
                "session": own.session,
                "trims": own.trims,
                "bad_sticks": own.bad_sticks,
            }
            for pose, own in zip(self._twin.poses.tolist(), (drone.firmware for drone in self._drones), strict=True)
        ]
        return {"drones": drones, "collisions": self._collisions}

    def _step(self, substeps: int) -> None:
        twin, now = self._twin, self._twin.time
        for drone in self._drones:
            drone.poll(now)
        self._radio.deliver(now)
        for drone, board, pose in zip(self._drones, twin.physics.boards, twin.poses, strict=True):
            if drone.firmware.has_cut_motors or (board[PHASE] == MOTORS_CUT and not pose[DRONE.flying]):
                board[PHASE] = MOTORS_CUT if drone.firmware.has_cut_motors else LANDED
        if (trims := sum(drone.firmware.trims for drone in self._drones)) != self._trims:  # a mission is about to begin
            self._trims = trims
            twin.restart_scenario()
        twin.is_waiting = not trims and not twin.poses[:, DRONE.flying].any()
        commands = [
            drone.firmware.command(now, pose[DRONE.z]) for drone, pose in zip(self._drones, twin.poses, strict=True)
        ]
        twin.advance(commands, substeps)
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
        twin, cameras, camera = self._twin, self._cameras, self._camera
        watched = [bool(camera and camera.is_watched), *(bool(drone.video.viewers) for drone in self._drones)]
        cameras.expose(twin.time, twin.poses, twin.attitudes, twin.targets, twin.scenario_time, watched)
        for drone, sensor in zip(self._drones, cameras.fronts, strict=True):
            for frame in sensor.arrived(twin.time):
                drone.send_frame(frame)
        for frame in cameras.overhead.arrived(twin.time):
            if camera:
                camera.send(frame)
        if camera:
            camera.poll()
