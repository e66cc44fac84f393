"""Reads an autopilot's parameters, and holds them to rules. Nothing here can change one."""

import math
import struct
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from argus_hw.mavlink.library import Message, mav
from argus_hw.mavlink.requests import Procedure, Requests

ATTEMPTS, PAUSE = 16, 0.15  # an autopilot does not answer for a name that it lacks
_PACKED = {1: "<B", 2: "<b", 3: "<H", 4: "<h", 5: "<I", 6: "<i"}  # by MAV_PARAM_TYPE


@dataclass(frozen=True, slots=True)
class Rule:
    names: tuple[str, ...]  # one parameter, as releases have called it
    holds: Callable[[float], bool]
    remedy: str  # "set it to ..."
    is_needed: bool = False  # and otherwise only some releases have it

    def breach(self, values: Mapping[str, float]) -> str | None:
        name = next((name for name in self.names if name in values), None)
        if name is None:
            return f"{self.names[0]} was not reported; set it to {self.remedy}" if self.is_needed else None
        return None if self.holds(values[name]) else f"{name} is {values[name]:g}; set it to {self.remedy}"


def value_of(message: Message, packs_integers: bool) -> float:
    """PX4 puts an integer's bytes into the float, where ArduPilot converts it."""
    if not packs_integers or message.param_type not in _PACKED:
        return float(message.param_value)
    return float(struct.unpack_from(_PACKED[message.param_type], struct.pack("<f", message.param_value))[0])


class Parameters:
    def __init__(self, requests: Requests) -> None:
        self._requests = requests
        self.values: Mapping[str, float] = {}
        self.are_read = False

    def hear(self, message: Message, packs_integers: bool) -> None:
        if math.isfinite(value := value_of(message, packs_integers)):
            self.values = {**self.values, message.param_id: value}

    def read(self, names: Iterable[str]) -> Procedure:
        requests, missing = self._requests, list(names)
        self.values, self.are_read = {}, False
        for _ in range(ATTEMPTS):
            if missing := [name for name in missing if name not in self.values]:
                for name in missing:
                    requests.send(mav.MAVLink_param_request_read_message(*requests.target, name.encode(), -1))
                yield from requests.wait(seconds=PAUSE)
        self.are_read = bool(self.values)
        return self.are_read
