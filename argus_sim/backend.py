"""`backend: sim`. It gives a mission only what a lab would."""

import math
import time as wall_clock
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from argus_core.client.memory import SLOTS
from argus_core.client.policy.network import Network, policy_path
from argus_core.coverage.rule3d import obstacle_panels
from argus_core.coverage.traits import TraitBook
from argus_core.geometry.compiled import pinned
from argus_core.mission.backend import OnBoardComputer
from argus_core.model.background import done_at_once
from argus_core.model.columns import DRONE, SIGHTING
from argus_core.model.conditions import Event
from argus_core.model.drone import by_kind
from argus_core.model.errors import FlightError
from argus_core.model.signals import TICK, Command, Observation, OnBoard, Sightings
from argus_core.model.targets import Target
from argus_core.model.world import World
from argus_core.record.truth import Truth
from argus_sim.bullet import pybullet
from argus_sim.site.tracker import SimulatedTracker
from argus_sim.twin import Twin, shoot_of
from argus_sim.vehicle.autopilot import DT, SUBSTEPS
from argus_sim.vehicle.sight_lines import Screens
from argus_sim.vehicle.view_sensor import Looking, frame_of, sight


class SimBackend:
    background = staticmethod(done_at_once)

    def __init__(self, world: World, gui: bool = False) -> None:
        self._world, self._gui = world, gui
        self.remote_clients: Mapping[int, OnBoardComputer] = {}
        self._twin = Twin(world, gui)
        self._tracker = SimulatedTracker(world.tracker, world.seed)
        self._screens = Screens.of(obstacle_panels(world)[0])
        self._sensors = [
            (rows, TraitBook(world, drone.camera), frame_of(*drone.aovs)) for drone, rows in by_kind(world.drones)
        ]

        self._sight_kind = pinned(sight)
        self._random = np.random.default_rng([world.seed, 0x51647])
        self._sightings: list[Sightings | None] = [None] * len(world.fleet.names)
        self._next_look = 0.0 if world.perception == "tracker" else math.inf
        self._cameras = None
        if world.perception == "overhead" or world.twin.render or _has_seeing_policy(world):
            from argus_sim.rendering.cameras import Cameras

            self._cameras = Cameras(shoot_of(world), self._twin.physics.origin)
        self._shown_at = wall_clock.monotonic()
        if gui:
            self._frame_the_view()
        self._look_from_above()

    def start(self, consent: Callable[[str], bool]) -> None:
        """No real motor turns, so there is nothing to ask."""
        if fault := self._world.aiming_fault(can_tilt=bool(self._world.mount)):
            raise FlightError(f"the preflight failed: {fault}")

    def land(self) -> bool:
        twin = self._twin
        deadline = self._twin.time + 5 + self._world.ceiling / min(build.landing_speed for build in twin.physics.builds)
        while twin.poses[:, DRONE.flying].any() and twin.time < deadline:
            twin.advance([Command()] * len(twin.poses), SUBSTEPS)
        return not twin.poses[:, DRONE.flying].any()

    def observe(self) -> Observation:
        time = self._twin.time
        navdata = self._twin.navdata()
        reports = self._tracker.arrived(time)
        if self._cameras is None:
            return Observation(time, tuple(map(OnBoard, navdata, self._sightings)), reports)
        fronts = [(None, *sensor.arrived(time))[-1] for sensor in self._cameras.fronts]
        return Observation(
            time, tuple(map(OnBoard, navdata, self._sightings, fronts)), reports, self._cameras.overhead.arrived(time)
        )

    def truth(self) -> Truth:
        return self._twin.truth()

    def step(self, commands: Sequence[Command]) -> None:
        if self._world.perception == "tracker":
            self._sightings = self._sight()  # they arrive one tick late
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
        if self._cameras:
            self._cameras.close()

    def _look_from_above(self) -> None:
        twin = self._twin
        if twin.time >= self._next_look - DT / 2:
            self._next_look += 1 / self._world.tracker.rate_hz
            twin.track(self._tracker)
        if self._cameras:
            self._cameras.expose(twin.time, twin.poses, twin.attitudes, twin.targets)

    def _sight(self) -> list[Sightings | None]:
        twin, targets = self._twin, self._twin.targets
        noise = self._random.standard_normal((len(twin.poses), 3 * SLOTS))
        rows, counts = np.empty((len(twin.poses), SLOTS, len(SIGHTING))), np.zeros(len(twin.poses), np.int64)
        for numbers, book, frame in self._sensors:
            cameras = Looking(numbers, twin.poses, twin.attitudes, frame, float(self._world.twin.noise), noise)
            counts += self._sight_kind(cameras, targets.rows, book.table(targets.ids), self._screens, rows)
        return [
            Sightings(twin.time, own[:count]) if flying else None
            for own, count, flying in zip(rows, counts.tolist(), twin.poses[:, DRONE.flying].tolist(), strict=True)
        ]

    def _frame_the_view(self) -> None:
        physics = self._twin.physics
        places = np.vstack([self._twin.poses[:, :2], self._twin.targets.rows[:, :2]]) - physics.origin
        physics.bullet.configureDebugVisualizer(pybullet.COV_ENABLE_GUI, 0)
        physics.bullet.resetDebugVisualizerCamera(
            3 + 0.7 * np.ptp(places, axis=0).max(), 0, -45, (*places.mean(axis=0), 0)
        )


def _has_seeing_policy(world: World) -> bool:
    files = (name for name in (world.policy, world.strategy) if name.lower().endswith(".onnx"))
    return any(Network(policy_path(name)).takes_images for name in files)
