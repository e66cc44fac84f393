"""Central's stand-in for a Client that runs on a machine of its own."""

import socket
import time
from collections.abc import Sequence

from argus_core.link.messages import Order, Status
from argus_core.model.hardware import Hardware, split_address
from argus_core.model.signals import Command, OnBoard
from argus_hw.remote.wire import Channel
from argus_hw.runtime.checks import Check

PATIENCE = 3.0  # [s] for a word from a Client that has been told to land


class RemoteClient:
    def __init__(self, number: int, hardware: Hardware) -> None:
        self._name = f"d{number}"
        address = split_address(hardware.drones[number].client or "")
        self._channel = Channel(socket.socket(socket.AF_INET, socket.SOCK_DGRAM), hardware.link_key or "", address)
        self._checks = [
            Check(f"{self._name} client", False, "no answer; is `argus client` running, with the same link_key?")
        ]
        self._status: Status | None = None
        self._heard_at, self._is_down = time.monotonic(), False
        self.is_armed = self._was_told = False
        self.policy_fallbacks = 0

    def checks(self) -> list[Check]:
        self._channel.send("hello")
        self._listen()
        return self._checks

    def arm(self) -> None:
        self._channel.send("arm")
        self._listen()

    def sense(self, time: float, on_board: OnBoard) -> Status | None:
        self._listen()
        if on_board.operator or self._was_told:  # every step, since any one datagram may be lost
            self._was_told = True
            self._channel.send("operator", on_board.operator)
        return self._status

    def act(self, time: float, orders: Sequence[Order], gossip: Sequence[Status]) -> Command:
        self._channel.send("step", time, orders, gossip)
        return Command()

    def ground(self) -> None:
        self._channel.send("land")

    def cut_motors(self) -> None:
        for _ in range(5):
            self._channel.send("cut")

    @property
    def is_down(self) -> bool | None:
        self._listen()
        if self._is_down or self._status is None:
            return True
        return False if time.monotonic() - self._heard_at > PATIENCE else None

    def close(self) -> None:
        self._channel.close()

    def _listen(self) -> None:
        for kind, *content in self._channel.receive():
            self._heard_at = time.monotonic()
            if kind == "checks":
                self._checks, self.is_armed = list(content[0]), content[1]
            elif kind == "status":
                self._status, self.policy_fallbacks = content
            self._is_down |= kind == "down"
