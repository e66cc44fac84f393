"""One emulated MAVLink vehicle: its flight controller, joined to a body in the twin."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from argus_core.model.columns import DRONE
from argus_core.model.errors import InputError, suggestion
from argus_core.model.signals import Command
from argus_core.model.sources import Origin
from argus_core.model.world import World
from argus_sim.emulator.mavlink.arducopter import ArduCopter
from argus_sim.emulator.mavlink.board import Board
from argus_sim.emulator.mavlink.estimator import Estimator
from argus_sim.emulator.mavlink.firmware import Firmware, Values
from argus_sim.emulator.mavlink.guidance import sticks_for
from argus_sim.emulator.mavlink.px4 import Px4
from argus_sim.emulator.mavlink.state import Message, Motion
from argus_sim.twin import REBOOT_SECONDS, Twin
from argus_sim.vehicle.autopilot import FLYING, LANDED, LANDING, MOTORS_CUT, PHASE, TAKING_OFF

SOMEWHERE = Origin(lat=47.4, lon=8.5)
NEW_SESSION = 2.0  # [s] of silence, after which a first order begins another mission


@dataclass(frozen=True, slots=True)
class SetUp:
    """How the emulated vehicles' owner has left them."""

    autopilot: str = "px4"
    is_from_the_factory: bool = False
    parameters: Mapping[str, float] = field(default_factory=dict)


class Vehicle:
    def __init__(self, world: World, number: int, set_up: SetUp, twin: Twin) -> None:
        self._world, self._number, self._twin = world, number, twin
        self._address = world.hardware.drones[number]
        self._kind: type[Firmware] = ArduCopter if set_up.autopilot == "ardupilot" else Px4
        self._parameters = self._stored(set_up)
        self._random = random.Random(f"{world.seed} {number}")
        self._off_until = self._heard_at = -math.inf
        self._is_new_session = True
        self.missions = 0  # that it has seen begin
        self.board: Board | None = self._boot()

    def hear(self, message: Message) -> None:
        if board := self.board:
            self._is_new_session |= self._twin.time - self._heard_at > NEW_SESSION
            self._heard_at = self._twin.time
            board.hear(message)
            if self._is_new_session and (
                message.get_type() == "SET_POSITION_TARGET_LOCAL_NED" or board.firmware.is_armed
            ):
                self._is_new_session, self.missions = False, self.missions + 1

    def command(self) -> Command:
        twin, motion = self._twin, self._motion()
        self._mind_the_power()
        velocity = None
        if board := self.board:
            board.firmware.refuses_to_arm = twin.is_struck("refused_take_off", self._number)
            if twin.is_struck("unasked_landing", self._number) and motion.height > 0.5:
                board.firmware.land("battery")
            velocity = board.firmware.step(twin.time, motion)
        self._set_phase(bool(board and board.firmware.is_armed), velocity is not None, motion)
        command = Command() if velocity is None else sticks_for(velocity, motion, twin.fleet)
        if not (board and board.gimbal):
            return command
        return command.aiming(board.gimbal.pitch + motion.nose_down * (self._world.mount is True), -board.gimbal.yaw)

    def truth(self) -> dict[str, Any]:
        if (board := self.board) is None:
            return {"armed": False}
        firmware = board.firmware
        return {
            "armed": firmware.is_armed,
            "mode": firmware.mode,
            "failsafe": firmware.failsafe,
            "parameters_changed": board.parameters_changed,
            "gimbal_controller": board.gimbal and board.gimbal.controller,
        }

    def _stored(self, set_up: SetUp) -> Values:
        values, world = dict(self._kind.factory), self._world
        if not set_up.is_from_the_factory:
            values |= self._kind.prepared(world.fleet, world.hardware.station_id, bool(self._address.send_pose))
        for name, value in set_up.parameters.items():
            if name not in values:
                raise InputError(
                    f"--parameter: the emulated {set_up.autopilot} has no {name}; {suggestion(name, values)}"
                )
            values[name] = value
        return {name: type(self._kind.factory[name])(value) for name, value in values.items()}

    def _boot(self) -> Board:
        world, motion, spread = self._world, self._motion(), self._random.uniform
        # An estimator's origin is wherever it first settled: not the pad, and not the same for any two.
        own_origin = motion.north + spread(-8, 8), motion.east + spread(-8, 8), spread(-3, 3)
        estimator = Estimator(own_origin, world.origin or SOMEWHERE, has_gps=not self._address.send_pose)
        firmware = self._kind(self._parameters, estimator, self._twin.time, motion)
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
        if not is_armed or twin_board[PHASE] == MOTORS_CUT:
            twin_board[PHASE] = MOTORS_CUT if motion.is_aloft else LANDED
        elif is_steered and twin_board[PHASE] in (TAKING_OFF, LANDING) and motion.height > 0.1:
            twin_board[PHASE] = FLYING

    def _motion(self) -> Motion:
        x, y, z, _, nose_down, yaw = self._twin.poses[self._number, : DRONE.yaw + 1].tolist()
        height, climb = z - self._world.fleet.airframe.half_height, float(self._twin.physics.bodies[self._number, 9])
        return Motion(y, x, height, math.pi / 2 - yaw, climb, nose_down)
