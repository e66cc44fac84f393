"""One emulated MAVLink vehicle: its flight controller, joined to a body in the twin, and to its ports."""

import math
import random
import time
from contextlib import ExitStack
from typing import Any

from argus_core.model.columns import DRONE
from argus_core.model.signals import Command, Navdata
from argus_core.model.world import World
from argus_sim.emulator.mavlink.board import Board
from argus_sim.emulator.mavlink.estimator import Estimator, GpsErrors
from argus_sim.emulator.mavlink.gimbal import aimed
from argus_sim.emulator.mavlink.guidance import sticks_for
from argus_sim.emulator.mavlink.ports import Ports, ports_of
from argus_sim.emulator.mavlink.set_up import SOMEWHERE, SetUp
from argus_sim.emulator.mavlink.state import Motion, mav
from argus_sim.emulator.network import Radio
from argus_sim.twin import REBOOT_SECONDS, Twin
from argus_sim.vehicle.autopilot import FLYING, LANDED, LANDING, MOTORS_CUT, PHASE, TAKING_OFF
from argus_sim.vehicle.columns import BODY

TELEMETRY_PERIOD = 1 / 30  # [s] no stream is faster


class Vehicle:
    def __init__(self, world: World, number: int, set_up: SetUp, twin: Twin) -> None:
        world = world.as_flown_by(number)
        self._world, self._number, self._twin = world, number, twin
        self._limits = twin.fleet.as_flown_by(number)
        self._address, self._kind = world.hardware.drones[number], set_up.kind
        self._version = set_up.release(must_sign=bool(world.hardware.signing_key))
        self._parameters = set_up.stored(world, number, self._version)
        self._random = random.Random(f"{world.seed} {number}")
        self._off_until = -math.inf
        self.board: Board | None = self._boot()

    def command(self) -> Command:
        twin, motion = self._twin, self._motion()
        self._mind_the_power()
        velocity = None
        if board := self.board:
            board.firmware.refuses_to_arm = twin.is_struck("refused_take_off", self._number)
            if twin.is_struck("unasked_landing", self._number) and motion.height > 0.5:
                board.firmware.land("battery")
            if board.firmware.is_armed and twin.physics.boards[self._number, PHASE] == MOTORS_CUT:
                board.firmware.note_crash()
            velocity = board.firmware.step(twin.time, motion)
        self._set_phase(bool(board and board.firmware.is_armed), velocity is not None, motion)
        command = Command() if velocity is None else sticks_for(velocity, motion, self._limits)
        if not (board and board.gimbal and board.drives_gimbal):
            return command
        return aimed(command, (board.gimbal.pitch, board.gimbal.yaw), self._world.mount, motion.nose_down)

    def truth(self) -> dict[str, Any]:
        if (board := self.board) is None:
            return {"armed": False}
        firmware = board.firmware
        return {
            "armed": firmware.is_armed,
            "mode": firmware.mode,
            "failsafe": firmware.failsafe,
            "parameters_changed": board.parameters_changed,
            "is_origin_given": firmware.estimator.is_origin_given,
            "gimbal_controller": board.gimbal and board.gimbal.controller,
        }

    def _boot(self) -> Board:
        world, motion, spread = self._world, self._motion(), self._random.uniform
        # An estimator's origin is wherever it first settled: not the pad, and not the same for any two.
        own_origin = motion.north + spread(-8, 8), motion.east + spread(-8, 8), spread(-3, 3)
        gps = (
            None if self._address.send_pose else GpsErrors(world.fleet.airframe.sensors, world.twin.noise, self._random)
        )
        estimator = Estimator(own_origin, world.origin or SOMEWHERE, gps)
        firmware = self._kind(self._version, self._parameters, estimator, self._twin.time, motion)
        return Board(firmware, self._address.system_id, world.fleet.airframe, has_gimbal=bool(world.mount))

    def _mind_the_power(self) -> None:
        now, board = self._twin.time, self.board
        if board and board.wants_reboot and not board.outbox:
            self.board, self._off_until = None, now + REBOOT_SECONDS
        elif self._twin.is_struck("reboot", self._number):
            self.board = None
        elif board is None and now >= self._off_until:
            self.board = self._boot()

    def _set_phase(self, is_armed: bool, is_steered: bool, motion: Motion) -> None:
        """The twin's own autopilot only spins up and touches down. The rest is flown from here."""
        twin_board = self._twin.physics.boards[self._number]
        if not is_armed:
            twin_board[PHASE] = MOTORS_CUT if motion.is_aloft else LANDED
        elif is_steered and twin_board[PHASE] in (TAKING_OFF, LANDING) and motion.height > 0.1:
            twin_board[PHASE] = FLYING

    def _motion(self) -> Motion:
        x, y, z, _, nose_down, yaw = self._twin.poses[self._number, : DRONE.yaw + 1].tolist()
        climb = float(self._twin.physics.bodies[self._number, BODY.vz])
        return Motion(y, x, z - self._world.fleet.airframe.half_height, math.pi / 2 - yaw, climb, nose_down)


class MavlinkDrone(Vehicle):
    """The vehicle behind its ports."""

    is_ready = True

    def __init__(self, world: World, number: int, set_up: SetUp, twin: Twin, ports: Ports) -> None:
        super().__init__(world, number, set_up, twin)
        self._ports, self.video = ports, ports.video
        self._protocol = mav.MAVLink(None, self._address.system_id)
        self._protocol.robust_parsing = True
        can_sign = self._version >= self._kind.signs_from
        key, signing = world.hardware.signing_secret if can_sign else None, self._protocol.signing
        signing.secret_key, signing.sign_outgoing = key, key is not None
        signing.timestamp = int(1e5 * (time.time() - 1_420_070_400))
        signing.allow_unsigned_callback = self._needs_no_signature
        self.navdata_due = self._now = 0.0

    @property
    def missions(self) -> int:
        return self._ports.missions

    def poll(self, now: float) -> None:
        self._now = now
        self._ports.poll(now, self._receive)
        self._flush(now)

    def send_navdata(self, now: float, navdata: Navdata) -> None:
        self.navdata_due = max(self.navdata_due + TELEMETRY_PERIOD, now)
        if self.board:
            self.board.report(navdata)
        self._flush(now)

    def _needs_no_signature(self, _: object, message_id: int) -> bool:
        is_px4 = self.board is not None and self._kind.kind == mav.MAV_AUTOPILOT_PX4
        return is_px4 and bool(message_id == mav.MAVLINK_MSG_ID_HEARTBEAT)

    def _receive(self, data: bytes) -> None:
        for message in self._protocol.parse_buffer(data) or ():
            if message.get_msgId() >= 0 and (board := self.board):
                board.hear(message)
                is_order = message.get_type() == "SET_POSITION_TARGET_LOCAL_NED" or board.firmware.is_armed
                self._ports.note_message(self._now, is_order)
        self._protocol.buf, self._protocol.buf_index = bytearray(), 0

    def _flush(self, now: float) -> None:
        protocol, outbox = self._protocol, self.board.outbox if self.board else []
        while outbox:
            protocol.srcComponent, message = outbox.pop(0)
            protocol.seq = (protocol.seq + 1) % 256
            self._ports.send(now, bytes(message.pack(protocol)))


def emulated_drones(
    set_up: SetUp, world: World, twin: Twin, radio: Radio, opened: ExitStack
) -> dict[int, MavlinkDrone]:
    ports = ports_of(world, set_up.kind.keeps_first_partner, radio, opened)
    return {number: MavlinkDrone(world, number, set_up, twin, own) for number, own in ports.items()}
