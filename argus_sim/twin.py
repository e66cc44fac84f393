"""The simulated world: drones, targets, air and batteries, on one clock."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from argus_core.client.policy.network import Network, policy_path
from argus_core.geometry.compiled import kernel, leaf, pinned
from argus_core.mission.lab import overhead_calibration
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.columns import DRONE
from argus_core.model.conditions import Event
from argus_core.model.errors import InputError
from argus_core.model.fleet import FAILURE_GRACE
from argus_core.model.signals import Command, Navdata, Phase
from argus_core.model.targets import Target
from argus_core.model.viewpoints import Viewpoints
from argus_core.model.world import World
from argus_core.motion.timeline import joined_by, live_targets
from argus_core.record.truth import Truth
from argus_sim.rendering.shoot import Shoot
from argus_sim.site.pan_tilt import PanTilt
from argus_sim.site.tracker import SimulatedTracker
from argus_sim.vehicle import autopilot, sensors
from argus_sim.vehicle.autopilot import DT, PHASE, WIND_X
from argus_sim.vehicle.batteries import Batteries
from argus_sim.vehicle.columns import BODY
from argus_sim.vehicle.faults import Faults
from argus_sim.vehicle.gimbal import Gimbals
from argus_sim.vehicle.kinds import Kind
from argus_sim.vehicle.physics import Physics

GUST_SECONDS = 2.0  # how long a gust lasts
AFTERMATH = 300.0  # [s] that a generated crowd walks on while the fleet lands
REBOOT_SECONDS = 2.0
READINGS = 6  # that `read_navdata` gives
_PHASES = tuple(Phase)


class Twin:
    """Both the `sim` backend and the emulator are faces of this."""

    def __init__(self, world: World, gui: bool = False, has_compasses: bool = False) -> None:
        """With compasses, the headings of drones with an autopilot count from the world's x axis, and do not drift."""
        self._lead_in, world = world.fleet.lead_in, world.on_the_flight_clock()
        self._world, self.fleet = world, world.fleet
        self._has_events = bool(world.events)
        self._begin_targets = live_targets(world, world.duration + AFTERMATH)
        self._targets_at = self._begin_targets()
        self.physics = Physics(world, world.twin, world.ceiling, gui)
        self._drones = world.drones
        self._with_compass = [
            each.number for each in self._drones if has_compasses and each.airframe.steering == "velocity"
        ]
        self.pan_tilt = PanTilt(world.cameras)
        self._batteries = Batteries(self._drones)
        self.is_waiting = False  # for a mission to begin; until then, only the faults of time 0 are there
        self.lateness = 0.0  # [s] by which its clock is behind the real one, where it should keep up with that
        self.faults = Faults(world.events, world.fleet.names)
        self._random = np.random.default_rng([world.seed, 0x5E])
        self._quirks = np.zeros((len(world.fleet.names), sensors.QUIRK_SIZE))
        self._quirks[:, sensors.HEADING_OFFSET] = self._random.uniform(-math.pi, math.pi, len(self._quirks))
        self._quirks[:, sensors.NOISE_SCALE] = world.twin.noise
        self._steps, self._scenario_began, self._navdata_at = 0, 0, -1.0
        self.time = 0.0
        self.scenario_time = 0.0  # of targets and events. It is `time`, unless an emulator has begun another mission
        self._gimbals = Gimbals(self._drones)
        self._contacts: list[tuple[int, str]] = []
        self._met: set[str] = set()  # everyone who has been there
        self._motors_stop_at: dict[int, float] = {}
        self._read_kind = pinned(_read_kind)
        self._look()

    @property
    def _fault_time(self) -> float:
        return 0.0 if self.is_waiting else self.scenario_time

    def restart_scenario(self) -> None:
        self._scenario_began, self.scenario_time, self._targets_at = self._steps, 0.0, self._begin_targets()

    def add_event(self, event: Event) -> None:
        self._world = self._world.model_copy(update={"events": (*self._world.events, event)})
        self._has_events = True
        self.faults.add(event)

    def add_target(self, target: Target) -> None:
        if target.id in self._met:
            raise InputError(f"target.id: there is already a target '{target.id}'")
        self._met.add(target.id)
        self._targets_at = joined_by(self._targets_at, self._world.model_copy(update={"targets": (target,)}))

    def is_struck(self, kind: str, drone: int) -> bool:
        """By an event. A reboot is over in a moment."""
        time, lasting = self._fault_time, REBOOT_SECONDS if kind == "reboot" else math.inf
        return any(
            event.kind == kind
            and event.drone in (None, f"d{drone}")
            and event.is_active(time)
            and time < event.at + lasting
            for event in self._world.events
        )

    def advance(self, commands: Sequence[Command], substeps: int) -> None:
        if self._has_events:
            commands = self.faults.commands(
                self._fault_time, commands, self.physics.boards[:, PHASE] == autopilot.FLYING
            )
        if commands:
            self._contacts += self.physics.advance(np.array(list(map(tuple, commands)), float), substeps, self.targets)
        self._steps += substeps
        self.time, self.scenario_time = round(self._steps * DT, 9), round((self._steps - self._scenario_began) * DT, 9)
        self._gimbals.turn(commands, substeps * DT)
        self.pan_tilt.turn(substeps * DT)
        self._look()
        dt, twin, boards = substeps * DT, self._world.twin, self.physics.boards
        if twin.gusts:
            for board, noise in zip(boards, self._random.standard_normal((len(boards), 2)), strict=True):
                blow(board, (float(twin.wind[0]), float(twin.wind[1])), float(twin.gusts), noise, dt)
        for drone, (pose, body) in enumerate(zip(self.poses.tolist(), self.physics.bodies.tolist(), strict=True)):
            if pose[DRONE.flying]:
                self._batteries.drain(
                    drone, math.hypot(body[BODY.vx], body[BODY.vy]), body[BODY.spin_z], body[BODY.vz], dt
                )
            elif boards[drone, PHASE] != autopilot.TAKING_OFF:  # nobody changes a battery under turning rotors
                self._batteries.rest(drone, (pose[DRONE.x], pose[DRONE.y]), dt)
            if pose[DRONE.flying] and self._has_lost_power(drone, pose[DRONE.z]):
                boards[drone, PHASE] = autopilot.MOTORS_CUT

    def navdata(self) -> list[Navdata]:
        bodies, boards = self.physics.bodies, self.physics.boards
        noise = self._random.standard_normal((len(bodies), sensors.NAVDATA_NOISE))
        time = self.time
        dt = max(self.time - self._navdata_at, DT)
        self._navdata_at = self.time
        if self._with_compass:
            self._quirks[self._with_compass, sensors.HEADING_OFFSET] = 0
        read = np.empty((len(bodies), READINGS))
        for kind in self.physics.kinds:
            self._read_kind(kind, bodies, boards, self._quirks, noise, dt, read)
        readings: list[Any] = read.tolist()
        reports = [
            Navdata(time, _PHASES[int(phase)], share, *reading)
            for phase, share, reading in zip(boards[:, PHASE].tolist(), self._batteries.shares, readings, strict=True)
        ]
        if not self._has_events:
            return reports
        return [self.faults.spoiled_navdata(self._fault_time, drone, report) for drone, report in enumerate(reports)]

    def as_read(self, drone: int, navdata: Navdata) -> Navdata:
        """Another simulator's readings, with this battery and these faults."""
        return self.faults.spoiled_navdata(
            self._fault_time, drone, navdata._replace(battery=self._batteries.shares[drone])
        )

    def track(self, tracker: SimulatedTracker) -> None:
        people = TargetPoses.none() if self._world.finds_people_itself else self.targets
        tracker.measure(self.time, self.poses, people, partial(self.faults.tracked, self._fault_time))

    @property
    def viewpoints(self) -> Viewpoints:
        flying = Viewpoints(self.poses, self.attitudes, self._gimbals.zooms.copy())
        return flying.with_those_on_the_ground(self._world.cameras, self.pan_tilt.pointings)

    def truth(self) -> Truth:
        contacts, self._contacts = tuple(self._contacts), []
        return Truth(
            self.poses, self.targets, contacts, self.attitudes, self._gimbals.zooms.copy(), self.pan_tilt.pointings
        )

    def close(self) -> None:
        self.physics.bullet.close()

    def _look(self) -> None:
        self.poses = self.physics.poses()
        self.attitudes = self._gimbals.attitudes(self.poses)
        flying = self.poses[self.poses[:, DRONE.flying] > 0, :3]
        self.targets = self._targets_at(max(0.0, round(self.scenario_time - self._lead_in, 9)), flying)
        self._met.update(self.targets.ids)

    def _has_lost_power(self, drone: int, altitude: float) -> bool:
        is_stopped = self._has_events and (self.is_struck("reboot", drone) or self._has_burnt_out(drone, altitude))
        return is_stopped or not self._batteries.shares[drone]

    def _has_burnt_out(self, drone: int, altitude: float) -> bool:
        time = self.scenario_time
        if not any(
            e.kind == "drone_failure" and e.drone == f"d{drone}" and e.is_active(time) for e in self._world.events
        ):
            self._motors_stop_at.pop(drone, None)
            return False
        return time > self._motors_stop_at.setdefault(
            drone, time + self._drones[drone].descent_seconds(altitude) + FAILURE_GRACE + 0.5
        )


@leaf
def blow(board: Floats, mean: tuple[float, float], gusts: float, noise: Floats, dt: float) -> None:
    """Gusts are an Ornstein-Uhlenbeck process about the mean wind."""
    for axis in range(2):
        pull = (mean[axis] - board[WIND_X + axis]) * dt / GUST_SECONDS
        board[WIND_X + axis] += pull + gusts * math.sqrt(2 * dt / GUST_SECONDS) * noise[axis]


@kernel
def _read_kind(
    kind: Kind, bodies: Floats, boards: Floats, quirks: Floats, noise: Floats, dt: float, out: Floats
) -> None:
    for drone in kind.rows:
        readings = sensors.read_navdata(bodies[drone], boards[drone], kind.build, quirks[drone], noise[drone], dt)
        for field, value in enumerate(readings):
            out[drone, field] = value


def shoot_of(world: World, feeds_a_policy: bool = False) -> Shoot:
    """Policies that take pictures have been trained on the block `person`, so that stays what they see."""
    has_blocks = (feeds_a_policy or has_seeing_policy(world)) and world.front.sensor != "pixels"
    return Shoot(
        world,
        world.ceiling,
        world.overhead,
        overhead_calibration(world),
        world.front,
        world.lenses,
        world.drone_markers,
        world.twin.figures or ("box" if world.has_signs else "person" if has_blocks else "human"),
        world.has_signs,
        tuple(event for event in world.on_the_flight_clock().events if event.kind == "camera_fault"),
    )


def has_seeing_policy(world: World) -> bool:
    files = (name for name in (world.policy, world.strategy) if name.lower().endswith(".onnx"))
    return any(Network(policy_path(name)).takes_images for name in files)
