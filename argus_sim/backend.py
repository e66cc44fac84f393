"""`backend: sim`. It gives a mission only what a lab would."""

import math
import time as wall_clock
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from argus_core.mission.backend import OnBoardComputer
from argus_core.model.background import done_at_once
from argus_core.model.columns import DRONE
from argus_core.model.conditions import Event
from argus_core.model.errors import FlightError
from argus_core.model.ground_camera import Pointing
from argus_core.model.signals import TICK, CameraReading, Command, Frame, Look, Observation, OnBoard, Sightings
from argus_core.model.targets import Target
from argus_core.model.world import World
from argus_core.record.truth import Truth
from argus_sim.bullet import pybullet
from argus_sim.site.tracker import SimulatedTracker
from argus_sim.twin import Twin, has_seeing_policy, shoot_of
from argus_sim.vehicle.autopilot import DT, SUBSTEPS
from argus_sim.vehicle.sighting import Sighter


class SimBackend:
    background = staticmethod(done_at_once)

    def __init__(self, world: World, gui: bool = False) -> None:
        self._world, self._gui = world, gui
        self.remote_clients: Mapping[int, OnBoardComputer] = {}
        self._twin = Twin(world, gui)
        self._tracker = SimulatedTracker(world.tracker, world.seed)
        flaws = world.onboard if world.finds_people_itself else None
        self._sighter = Sighter(world, world.front, world.twin.noise, flaws, world.seed)
        self._sightings: list[Sightings | None] = [None] * len(world.fleet.names)
        self._looks: list[Look | None] = [None] * len(world.cameras)
        self._next_look = math.inf if world.perception == "overhead" else 0.0
        self._cameras = None
        self._has_pixel_sensors = world.front.sensor == "pixels"
        if world.perception == "overhead" or self._has_pixel_sensors or world.twin.render or has_seeing_policy(world):
            from argus_sim.rendering.cameras import Cameras

            self._cameras = Cameras(shoot_of(world), self._twin.physics.origin)
        self._studio = None
        if world.twin.score_pixels:
            from argus_sim.rendering.studio import Studio

            self._studio = Studio(shoot_of(world), self._twin.physics.origin)
        self._shown_at = wall_clock.monotonic()
        if gui:
            self._frame_the_view()
        self._look_from_above()

    def start(self, consent: Callable[[str], bool]) -> None:
        """No real motor turns, so there is nothing to ask."""
        for own in map(self._world.as_flown_by, range(len(self._sightings))):
            if fault := own.aiming_fault(can_tilt=bool(own.mount)):
                raise FlightError(f"the preflight failed: {fault}")

    def land(self) -> bool:
        twin = self._twin
        deadline = (
            twin.time + 5 + self._world.ceiling / min((each.landing_speed for each in twin.physics.builds), default=1)
        )
        while twin.poses[:, DRONE.flying].any() and twin.time < deadline:
            twin.advance([Command()] * len(twin.poses), SUBSTEPS)
        return not twin.poses[:, DRONE.flying].any()

    def observe(self) -> Observation:
        time = self._twin.time
        navdata = self._twin.navdata()
        reports = self._tracker.arrived(time)
        frames: list[Frame | None] = [None] * len(self._world.camera_names)
        overhead: tuple[Frame, ...] = ()
        if cameras := self._cameras:
            frames = [(None, *sensor.arrived(time))[-1] for sensor in (*cameras.fronts, *cameras.standing)]
            overhead = cameras.overhead.arrived(time)
        standing = tuple(map(CameraReading, self._twin.pan_tilt.pointings, self._looks, frames[len(navdata) :]))
        return Observation(
            time, tuple(map(OnBoard, navdata, self._sightings, frames)), reports, overhead, cameras=standing
        )

    def truth(self) -> Truth:
        if self._studio:
            self._studio.arrange(self._twin.time, self._twin.viewpoints, self._twin.targets)
        return self._twin.truth()

    def shown_whole(self, camera: int, targets: Sequence[str]) -> list[bool]:
        assert self._studio
        return self._studio.shown_whole(camera, targets)

    def point_cameras(self, pointings: Sequence[Pointing]) -> None:
        self._twin.pan_tilt.wanted = tuple(pointings)

    def step(self, commands: Sequence[Command]) -> None:
        if self._world.perception != "overhead" and not self._has_pixel_sensors:
            self._sight()  # they arrive one tick late
        left = SUBSTEPS
        try:
            while left:
                due = min(self._next_look, self._cameras.next_due) if self._cameras else self._next_look
                substeps = min(left, max(1, round((due - self._twin.time) / DT)))
                self._twin.advance(commands, substeps)
                self._look_from_above()
                left -= substeps
        except pybullet.error as error:
            raise FlightError(f"the physics window was closed ({error})") from None
        if self._gui:
            wall_clock.sleep(max(0.0, self._shown_at + TICK - wall_clock.monotonic()))
            self._shown_at = wall_clock.monotonic()

    def add_event(self, event: Event) -> None:
        self._twin.add_event(event)
        if self._cameras and event.kind == "camera_fault":
            self._cameras.faults.append(event)

    def add_target(self, target: Target) -> None:
        self._twin.add_target(target)

    def close(self) -> None:
        self._twin.close()
        for part in (self._cameras, self._studio):
            if part:
                part.close()

    def _look_from_above(self) -> None:
        twin = self._twin
        if twin.time >= self._next_look - DT / 2:
            self._next_look += 1 / self._world.tracker.rate_hz
            twin.track(self._tracker)
        if self._cameras:
            self._cameras.expose(twin.time, twin.poses, twin.attitudes, twin.targets, views=twin.viewpoints)

    def _sight(self) -> None:
        twin, views, drones = self._twin, self._twin.viewpoints, len(self._sightings)
        if round(twin.time / TICK) % self._sighter.period:
            self._sightings, self._looks = [None] * drones, [None] * len(self._looks)
            return
        seen, is_finding = self._sighter.sightings(views, twin.targets), self._world.finds_people_itself
        flying = twin.poses[:, DRONE.flying].tolist()
        self._sightings = [
            Sightings(twin.time, rows) if up or is_finding else None for rows, up in zip(seen, flying, strict=False)
        ]
        for number, rows in enumerate(seen[drones:], drones):
            (x, y, z), (roll, pitch, yaw) = (
                views.poses[number, : DRONE.z + 1].tolist(),
                views.attitudes[number].tolist(),
            )
            self._looks[number - drones] = Look(
                twin.time, number, (x, y, z), (roll, pitch, yaw), float(views.zooms[number]), rows
            )

    def _frame_the_view(self) -> None:
        physics = self._twin.physics
        places = np.vstack([self._twin.viewpoints.poses[:, :2], self._twin.targets.rows[:, :2]]) - physics.origin
        physics.bullet.configureDebugVisualizer(pybullet.COV_ENABLE_GUI, 0)
        physics.bullet.resetDebugVisualizerCamera(
            3 + 0.7 * np.ptp(places, axis=0).max(), 0, -45, (*places.mean(axis=0), 0)
        )
