"""A vehicle's ports, whoever flies it: MAVLink over UDP, and video over RTSP."""

import math
import socket
from collections.abc import Callable
from contextlib import ExitStack, closing

from argus_core.model.errors import InputError
from argus_core.model.hardware import HardwareDrone, split_mavlink
from argus_core.model.optics import Lens
from argus_core.model.world import World
from argus_sim.emulator.network import Radio, Wire, bound, require_loopback
from argus_sim.emulator.rtsp import RtspServer

NEW_SESSION = 2.0  # [s] of silence, after which a first order begins another mission


class Endpoint(Wire):
    """The vehicles' end of one address. Several may share it, as behind a router."""

    def __init__(self, address: str, keeps_first_partner: bool, opened: ExitStack) -> None:
        """PX4 answers whoever spoke to it first, until it reboots."""
        scheme, host, port = split_mavlink(address)
        if scheme == "serial":
            raise InputError(f"hardware.drones: the emulator speaks UDP only, and not {address}")
        require_loopback(host)
        if scheme == "udpout":
            super().__init__(opened.enter_context(bound(host, port, socket.SOCK_DGRAM)), None, keeps_first_partner)
        else:
            super().__init__(opened.enter_context(bound(host, 0, socket.SOCK_DGRAM)), (host, port), keeps_peer=True)
        self.inboxes: list[list[bytes]] = []

    def poll(self) -> None:
        for data in self.arrived():
            for inbox in self.inboxes:
                inbox.append(data)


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


def ports_of(world: World, keeps_first_partner: bool, radio: Radio, opened: ExitStack) -> dict[int, Ports]:
    """Of the drones that have a MAVLink address, by number."""
    endpoints: dict[str, Endpoint] = {}
    ports = {}
    for number, drone in enumerate(world.drone_addresses()):
        if not (address := drone.mavlink):
            continue
        if address not in endpoints:
            endpoints[address] = Endpoint(address, keeps_first_partner, opened)
        ports[number] = Ports(drone, world.lenses[number], endpoints[address], radio, opened)
    return ports
