"""One drone that a real autopilot flies in its own simulator: its telemetry is passed on, and its pose is mirrored."""

import math
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from argus_core.formats.geography import Projection
from argus_core.model.columns import DRONE
from argus_core.model.errors import InputError
from argus_core.model.signals import Command, Navdata
from argus_core.model.world import World
from argus_sim.emulator.mavlink.firmware import FORCE
from argus_sim.emulator.mavlink.gimbal import GimbalDevice, aimed
from argus_sim.emulator.mavlink.ports import Ports, ports_of
from argus_sim.emulator.mavlink.set_up import SOMEWHERE, SetUp
from argus_sim.emulator.mavlink.state import Message, mav
from argus_sim.emulator.network import Radio
from argus_sim.emulator.sitl.mirror import Mirror
from argus_sim.emulator.sitl.programs import Program, Start
from argus_sim.emulator.sitl.relay import Relay, decoded, packets_in
from argus_sim.emulator.sitl.start_up import StartUp
from argus_sim.twin import Twin
from argus_sim.vehicle.autopilot import FLYING, LANDED, LANDING, MOTORS_CUT, PHASE, TAKING_OFF
from argus_sim.vehicle.columns import BODY

ALOFT = 0.15  # [m] of clearance, from which meeting the ground again is a landing or a crash
TRUTHS_PER_REPORT = 10  # so that the gimbal speaks by the simulator's clock
NOT_INJECTED = "refused_take_off", "reboot"


class SitlDrone:
    navdata_due = math.inf  # it has sensors of its own

    def __init__(
        self, world: World, program: Program, start: Start, twin: Twin, ports: Ports, opened: ExitStack
    ) -> None:
        self._mount, self._number, self._program, self._twin = world.mount, start.number, program, twin
        self._ports, self.video = ports, ports.video
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory(prefix="argus-")))
        self._process = program.start(start, folder, opened)
        self._station_wire, self._twin_wire = self._process.wires
        self._start_up = StartUp(program, start, self._process)
        self._writer = mav.MAVLink(None, start.system_id, mav.MAV_COMP_ID_GIMBAL)
        self._relay = Relay(twin, start.number)
        self._mirror = Mirror(twin.physics.bodies[start.number, : BODY.z + 1].copy(), program.earth_radius)
        self._gimbal = GimbalDevice(world.fleet.airframe.gimbal) if world.mount else None
        self._truths, self._mode = 0, -1
        self._is_armed = self._is_landing = self._has_risen = False

    @property
    def is_ready(self) -> bool:
        return self._start_up.is_over

    @property
    def missions(self) -> int:
        return self._ports.missions

    def poll(self, now: float) -> None:
        if self._process.has_ended:
            raise self._process.failure("ended")
        self._ports.poll(now, self._pass_on)
        for data in self._station_wire.arrived():
            self._ports.send(now, self._relay.passed(data))
        for data in self._twin_wire.arrived():
            for _, packet in packets_in(data):
                if (message := decoded(packet)) and message.get_srcSystem() == self._writer.srcSystem:
                    self._hear(now + self._twin.lateness, message)
        self._say(*self._start_up.due())

    def command(self) -> Command:
        twin = self._twin
        if (body := self._mirror.body_at(twin.time)) is not None:
            twin.physics.mirror(self._number, body)
        phase = twin.physics.boards[self._number, PHASE] = self._phase()
        angles = self._gimbal.angles if self._gimbal else (0.0, 0.0)
        command = Command(fly=phase in (TAKING_OFF, FLYING))
        return aimed(command, angles, self._mount, twin.poses[self._number, DRONE.pitch])

    def send_navdata(self, now: float, navdata: Navdata) -> None:
        """It is never due."""

    def truth(self) -> dict[str, Any]:
        return {"armed": self._is_armed, "mode": self._mode}

    def _pass_on(self, data: bytes) -> None:
        is_steered = any(number == mav.MAVLINK_MSG_ID_SET_POSITION_TARGET_LOCAL_NED for number, _ in packets_in(data))
        self._ports.note_message(self._twin.time, is_steered or self._is_armed)
        self._station_wire.send(data)

    def _hear(self, time: float, message: Message) -> None:
        kind, program = message.get_type(), self._program
        self._start_up.hear(message)
        self._say(*self._gimbal.hear(message) if self._gimbal else ())
        if kind == "HEARTBEAT":
            self._is_armed, self._mode = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED), message.custom_mode
        elif kind == "EXTENDED_SYS_STATE":
            self._is_landing = message.landed_state == mav.MAV_LANDED_STATE_LANDING
        elif kind == program.truth_message:
            self._mirror.note(time, program.true_state(message))
            self._truths += 1
            if self._truths % TRUTHS_PER_REPORT == 0:
                self._say(*self._gimbal.report() if self._gimbal else (), *self._troubles())

    def _troubles(self) -> list[Message]:
        """The simulator knows of no wall and no event, so it is told what comes of them."""
        twin, target = self._twin, (self._writer.srcSystem, mav.MAV_COMP_ID_AUTOPILOT1)
        phase = twin.physics.boards[self._number, PHASE]
        if phase == MOTORS_CUT:
            return [mav.MAVLink_command_long_message(*target, mav.MAV_CMD_COMPONENT_ARM_DISARM, 0, 0, FORCE, *[0] * 5)]
        if phase == FLYING and twin.is_struck("unasked_landing", self._number):
            return [mav.MAVLink_command_long_message(*target, mav.MAV_CMD_NAV_LAND, 0, 0, 0, 0, *[math.nan] * 4)]
        return []

    def _phase(self) -> int:
        physics = self._twin.physics
        is_aloft = physics.bodies[self._number, BODY.z] > physics.builds[self._number].half_height + ALOFT
        self._has_risen = is_aloft or (self._has_risen and self._is_armed)
        if not self._is_armed:
            return MOTORS_CUT if is_aloft else LANDED
        if physics.boards[self._number, PHASE] == MOTORS_CUT and self._has_risen:
            return MOTORS_CUT
        if self._is_landing or self._mode == self._program.rules.landing_mode:
            return LANDING
        return FLYING if self._has_risen else TAKING_OFF

    def _say(self, *messages: Message) -> None:
        for message in messages:
            self._writer.seq = (self._writer.seq + 1) % 256
            self._twin_wire.send(message.pack(self._writer))


def refuse_what_it_cannot_do(world: World) -> None:
    if not any(drone.mavlink for drone in world.drone_addresses()):
        raise InputError("--firmware flies drones that have a mavlink address, and this world's have a host")
    if world.hardware.signing_key:
        raise InputError("hardware.signing_key: --firmware changes the telemetry, so it cannot be signed")
    for event in world.events:
        if event.kind in NOT_INJECTED:
            raise InputError(f"events: {event.kind} cannot be put into a real autopilot; leave out --firmware")


def _start_of(world: World, number: int, program: Program, set_up: SetUp, twin: Twin) -> Start:
    address = world.hardware.drones[number]
    lon, lat = Projection(world.origin or SOMEWHERE).to_lon_lat(np.array([world.fleet.pads[number]], float))[0].tolist()
    parameters = set_up.changes(program.rules, world, number)
    yaw = math.pi / 2 - float(twin.poses[number, DRONE.yaw])
    return Start(
        number, address.system_id, lat, lon, yaw, bool(address.send_pose), parameters, frozenset(set_up.parameters)
    )


def sitl_drones(
    program: Program, set_up: SetUp, world: World, twin: Twin, radio: Radio, opened: ExitStack
) -> dict[int, SitlDrone]:
    drones = {}
    for number, ports in ports_of(world, program.rules.keeps_first_partner, radio, opened).items():
        own = world.as_flown_by(number)
        drones[number] = SitlDrone(own, program, _start_of(own, number, program, set_up, twin), twin, ports, opened)
    return drones
