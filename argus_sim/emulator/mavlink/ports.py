"""A vehicle's ports, whoever flies it: MAVLink over UDP, and video over RTSP."""

import math
import socket
from collections.abc import Callable
from contextlib import ExitStack, closing

from argus_core.model.errors import InputError
from argus_core.model.hardware import HardwareDrone, split_mavlink
from argus_core.model.optics import Lens
from argus_sim.emulator.network import Radio, bound, datagrams, require_loopback
from argus_sim.emulator.rtsp import RtspServer

NEW_SESSION = 2.0  # [s] of silence, after which a first order begins another mission


class Endpoint:
    """The vehicles' end of one address. Several may share it, as behind a router."""

    def __init__(self, address: str, keeps_first_partner: bool, opened: ExitStack) -> None:
        """PX4 answers whoever spoke to it first, until it reboots."""
        scheme, host, port = split_mavlink(address)
        if scheme == "serial":
            raise InputError(f"hardware.drones: the emulator speaks UDP only, and not {address}")
        require_loopback(host)
        self._answers, self._keeps_first_partner = scheme == "udpout", keeps_first_partner
        self._station = None if self._answers else (host, port)
        self._socket = opened.enter_context(bound(host, port if self._answers else 0, socket.SOCK_DGRAM))
        self.inboxes: list[list[bytes]] = []

    def poll(self) -> None:
        for data, sender in datagrams(self._socket):
            if self._answers and not (self._station and self._keeps_first_partner):
                self._station = sender
            for inbox in self.inboxes:
                inbox.append(data)

    def send(self, data: bytes) -> None:
        if self._station:
            self._socket.sendto(data, self._station)


class Ports:
    def __init__(self, address: HardwareDrone, lens: Lens, endpoint: Endpoint, radio: Radio, opened: ExitStack) -> None:
        self._endpoint, self._radio = endpoint, radio
        self._inbox: list[bytes] = []
        endpoint.inboxes.append(self._inbox)
        self.video = opened.enter_context(closing(RtspServer(address.video, lens))) if address.video else None
        self._heard_at, self._is_new_session = -math.inf, True
        self.missions = 0  # that it has seen begin

    def poll(self, now: float, receive: Callable[[bytes], None]) -> None:
        self._endpoint.poll()
        while self._inbox:
            self._radio.carry(now, self._inbox.pop(0), receive)
        if self.video:
            self.video.poll()

    def send(self, now: float, data: bytes) -> None:
        self._radio.carry(now, self._radio.damaged(data), self._endpoint.send)

    def note_message(self, now: float, is_order: bool) -> None:
        self._is_new_session |= now - self._heard_at > NEW_SESSION
        self._heard_at = now
        if self._is_new_session and is_order:
            self._is_new_session = False
            self.missions += 1
