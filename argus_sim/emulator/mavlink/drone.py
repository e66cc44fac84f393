"""An emulated vehicle's ports: MAVLink over UDP, and video over RTSP."""

import socket
import time
from contextlib import ExitStack, closing
from typing import Any

from argus_core.model.errors import InputError
from argus_core.model.hardware import split_mavlink
from argus_core.model.signals import Command, Frame, Navdata
from argus_core.model.world import World
from argus_sim.emulator.mavlink.state import mav
from argus_sim.emulator.mavlink.vehicle import Vehicle
from argus_sim.emulator.network import Radio, bound, datagrams, require_loopback
from argus_sim.emulator.rtsp import RtspServer

TELEMETRY_PERIOD = 1 / 30  # [s] no stream is faster


class Endpoint:
    """The vehicles' end of one address. Several may share it, as behind a router."""

    def __init__(self, address: str, opened: ExitStack) -> None:
        scheme, host, port = split_mavlink(address)
        if scheme == "serial":
            raise InputError(f"hardware.drones: the emulator speaks UDP only, and not {address}")
        require_loopback(host)
        self._answers = scheme == "udpout"
        self._station = None if self._answers else (host, port)
        self._socket = opened.enter_context(bound(host, port if self._answers else 0, socket.SOCK_DGRAM))
        self.inboxes: list[list[bytes]] = []

    def poll(self) -> None:
        for data, sender in datagrams(self._socket):
            self._station = sender if self._answers else self._station
            for inbox in self.inboxes:
                inbox.append(data)

    def send(self, data: bytes) -> None:
        if self._station:
            self._socket.sendto(data, self._station)


class MavlinkDrone:
    def __init__(
        self, world: World, number: int, vehicle: Vehicle, endpoint: Endpoint, radio: Radio, opened: ExitStack
    ) -> None:
        address = world.hardware.drones[number]
        self._vehicle, self._endpoint, self._radio = vehicle, endpoint, radio
        self._inbox: list[bytes] = []
        endpoint.inboxes.append(self._inbox)
        self._protocol = mav.MAVLink(None, address.system_id)
        self._protocol.robust_parsing = True
        signing = self._protocol.signing
        signing.secret_key, signing.sign_outgoing = world.hardware.signing_secret, bool(world.hardware.signing_key)
        signing.timestamp = int(1e5 * (time.time() - 1_420_070_400))
        signing.allow_unsigned_callback = self._needs_no_signature
        self._video = (
            opened.enter_context(closing(RtspServer(address.video, world.front_lens))) if address.video else None
        )
        self.navdata_due = 0.0

    @property
    def missions(self) -> int:
        return self._vehicle.missions

    @property
    def is_watched(self) -> bool:
        return self._video is not None and self._video.is_watched

    def poll(self, now: float) -> None:
        self._endpoint.poll()
        while self._inbox:
            self._radio.carry(now, self._inbox.pop(0), self._receive)
        if self._video:
            self._video.poll()
        self._flush(now)

    def command(self) -> Command:
        return self._vehicle.command()

    def send_navdata(self, now: float, navdata: Navdata) -> None:
        self.navdata_due = max(self.navdata_due + TELEMETRY_PERIOD, now)
        if self._vehicle.board:
            self._vehicle.board.report(navdata)
        self._flush(now)

    def send_frame(self, frame: Frame) -> None:
        if self._video:
            self._video.send(frame)

    def truth(self) -> dict[str, Any]:
        return self._vehicle.truth()

    def _needs_no_signature(self, _: object, message_id: int) -> bool:
        board = self._vehicle.board
        is_px4 = board is not None and board.firmware.kind == mav.MAV_AUTOPILOT_PX4
        return is_px4 and bool(message_id == mav.MAVLINK_MSG_ID_HEARTBEAT)

    def _receive(self, data: bytes) -> None:
        for message in self._protocol.parse_buffer(data) or ():
            if message.get_msgId() >= 0:
                self._vehicle.hear(message)
        self._protocol.buf, self._protocol.buf_index = bytearray(), 0

    def _flush(self, now: float) -> None:
        protocol, outbox = self._protocol, self._vehicle.board.outbox if self._vehicle.board else []
        while outbox:
            protocol.srcComponent, message = outbox.pop(0)
            protocol.seq = (protocol.seq + 1) % 256
            self._radio.carry(now, self._radio.damaged(bytes(message.pack(protocol))), self._endpoint.send)
