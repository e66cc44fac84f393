"""Sees a simulator through its start, until a preflight would be fair to it."""

import math
import time

from argus_core.model.errors import InputError
from argus_sim.emulator.mavlink.state import Message, mav
from argus_sim.emulator.sitl.process import Process
from argus_sim.emulator.sitl.programs import TRUTH_RATE, Program, Start

ASKING_PERIOD = 0.2  # [s]
PATIENCE = 120.0  # [s] for its first true state
# By the simulator's own clock:
INDOOR_START = 15.0  # [s] after which it has found its gimbal; it finds its place only once it is given poses
LONGEST_START = 60.0  # [s] after which the preflight is left to say what it lacks
SETTLING = 4.0  # [s] more, in real time


class StartUp:
    def __init__(self, program: Program, start: Start, process: Process) -> None:
        self._program, self._start, self._process = program, start, process
        self._unconfirmed = set(start.users_parameters)
        self._began = self._asked_at = time.monotonic()
        self._seconds, self._settled_at = 0.0, math.inf
        self._is_on_earth = self._is_located = False

    @property
    def is_over(self) -> bool:
        return self._seconds > self._settled_at + SETTLING

    def hear(self, message: Message) -> None:
        kind = message.get_type()
        if kind == self._program.truth_message:
            self._seconds += 1 / TRUTH_RATE
        elif kind == "GLOBAL_POSITION_INT":
            self._is_on_earth = bool(message.lat or message.lon)
        elif kind == "LOCAL_POSITION_NED":
            self._is_located = True
        elif kind == "PARAM_VALUE":
            self._unconfirmed.discard(message.param_id)

    def due(self) -> list[Message]:
        now, target = time.monotonic(), (self._start.system_id, mav.MAV_COMP_ID_AUTOPILOT1)
        if self.is_over:
            if self._unconfirmed:
                raise InputError(f"--parameter: this firmware has no {', '.join(sorted(self._unconfirmed))}")
            return []
        if not self._seconds and now - self._began > PATIENCE:
            raise self._process.failure("does not tell its true state")
        is_fit = self._seconds > INDOOR_START if self._start.is_indoors else self._is_on_earth and self._is_located
        if (is_fit or self._seconds > LONGEST_START) and math.isinf(self._settled_at):
            self._settled_at, self._asked_at = self._seconds, -math.inf
        if now - self._asked_at < ASKING_PERIOD:
            return []
        self._asked_at = now
        rates = self._program.streams | {"HEARTBEAT": 10, "LOCAL_POSITION_NED": 2, "GLOBAL_POSITION_INT": 2}
        return [
            *(_stream(target, kind, rate) for kind, rate in rates.items()),
            *(mav.MAVLink_param_request_read_message(*target, name.encode(), -1) for name in self._unconfirmed),
            *(self._program.back_to_real_time(target[0]) if math.isfinite(self._settled_at) else ()),
        ]


def _stream(target: tuple[int, int], kind: str, rate: float) -> Message:
    number = getattr(mav, f"MAVLINK_MSG_ID_{kind}")
    return mav.MAVLink_command_long_message(*target, mav.MAV_CMD_SET_MESSAGE_INTERVAL, 0, number, 1e6 / rate, *[0] * 5)
