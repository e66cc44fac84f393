"""MAVLink's command protocol, written as procedures: generators that yield once for each tick that they wait."""

import math
from collections.abc import Callable, Generator, Iterator
from itertools import count
from typing import NamedTuple

from argus_hw.mavlink.library import Message, mav
from argus_hw.mavlink.vehicle import Clock

Procedure = Generator[None, None, bool]  # whether it succeeded
RESEND = 0.2  # [s] without an answer
AFTER_REFUSAL = 1.0  # [s]
IN_PROGRESS = 3.0  # [s] allowed after each word of progress


class Request(NamedTuple):
    purpose: str  # as in "it refused to ..."
    command: int
    parameters: tuple[float, ...] = ()


class Requests:
    def __init__(self, system_id: int, station_id: int, send: Callable[[Message], None], clock: Clock) -> None:
        self.target = system_id, mav.MAV_COMP_ID_AUTOPILOT1
        self.station = station_id, mav.MAV_COMP_ID_MISSIONPLANNER
        self.send, self.clock = send, clock
        self._results: dict[int, int] = {}
        self._refused: set[int] = set()

    def hear(self, ack: Message) -> None:
        if ack.target_system in (0, self.station[0]) and ack.target_component in (0, self.station[1]):
            self._results[ack.command] = ack.result

    def send_once(self, request: Request, confirmation: int = 0) -> None:
        parameters = (*request.parameters, *[0.0] * 7)[:7]
        self.send(mav.MAVLink_command_long_message(*self.target, request.command, confirmation, *parameters))

    def ask(self, request: Request, seconds: float, is_done: Callable[[], bool] = lambda: False) -> Procedure:
        """Repeat it until it is accepted. `is_done` covers a lost answer, after which a repeat may be refused."""
        deadline, command = self.clock() + seconds, request.command
        self._refused.discard(command)
        self._results.pop(command, None)
        for attempt in count():
            self.send_once(request, min(attempt, 255))
            resend_at = self.clock() + RESEND
            while self.clock() < resend_at:
                yield
                result = self._results.pop(command, None)
                if result == mav.MAV_RESULT_ACCEPTED:
                    self._refused.discard(command)
                if result == mav.MAV_RESULT_ACCEPTED or is_done():
                    return True
                if result == mav.MAV_RESULT_IN_PROGRESS:
                    resend_at = self.clock() + IN_PROGRESS
                    deadline = max(deadline, resend_at)
                elif result is not None:
                    self._refused.add(command)
                    resend_at = self.clock() + AFTER_REFUSAL
                if self.clock() > deadline:
                    return False
        raise AssertionError

    def was_refused(self, request: Request) -> bool:
        return request.command in self._refused

    def failure_of(self, request: Request) -> str:
        return f"it {'refused' if self.was_refused(request) else 'did not answer when told'} to {request.purpose}"

    def wait(self, until: Callable[[], object] = lambda: False, seconds: float = math.inf) -> Iterator[None]:
        deadline = self.clock() + seconds
        while not until() and self.clock() <= deadline:
            yield
