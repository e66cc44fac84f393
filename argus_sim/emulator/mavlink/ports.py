"""A vehicle's ports, whoever flies it: MAVLink over UDP, and video over RTSP."""

import math
import socket
from collections.abc import Callable
from contextlib import ExitStack, closing

from argus_core.model.errors import InputError
from argus_core.model.hardware import HardwareDrone, split_mavlink
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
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


class Sessions:
    """Counts the missions that a vehicle has seen begin."""

    def __init__(self) -> None:
        self._heard_at, self._is_new = -math.inf, True
        self.missions = 0

    def note(self, now: float, is_order: bool) -> None:
        self._is_new |= now - self._heard_at > NEW_SESSION
        self._heard_at = now
        if self._is_new and is_order:
            self._is_new, self.missions = False, self.missions + 1


class Ports:
    def __init__(self, address: HardwareDrone, lens: Lens, endpoint: Endpoint, radio: Radio, opened: ExitStack) -> None:
        self._endpoint, self._radio = endpoint, radio
        self._inbox: list[bytes] = []
        endpoint.inboxes.append(self._inbox)
        self._video = opened.enter_context(closing(RtspServer(address.video, lens))) if address.video else None
        self.sessions = Sessions()

    @property
    def is_watched(self) -> bool:
        return self._video is not None and self._video.is_watched

    def poll(self, now: float, receive: Callable[[bytes], None]) -> None:
        self._endpoint.poll()
        while self._inbox:
            self._radio.carry(now, self._inbox.pop(0), receive)
        if self._video:
            self._video.poll()

    def send(self, now: float, data: bytes) -> None:
        self._radio.carry(now, self._radio.damaged(data), self._endpoint.send)

    def send_frame(self, frame: Frame) -> None:
        if self._video:
            self._video.send(frame)


class Ported:
    """What the emulator asks of any drone that has these ports."""

    ports: Ports

    @property
    def missions(self) -> int:
        return self.ports.sessions.missions

    @property
    def is_watched(self) -> bool:
        return self.ports.is_watched

    def send_frame(self, frame: Frame) -> None:
        self.ports.send_frame(frame)
