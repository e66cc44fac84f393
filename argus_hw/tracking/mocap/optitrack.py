"""OptiTrack's NatNet, in unicast.

The natnet library reads the packets. Its client is not used: that opens a port on every interface, and its threads
keep a program alive.
"""

import socket
import struct
import time
from typing import Any

from argus_core.model.extras import import_extra
from argus_core.model.hardware import Mocap
from argus_hw.tracking.mocap.bodies import HIGHEST_RATE, Bodies, Body, MocapSource
from argus_hw.tracking.mocap.natnet_buffer import Buffer
from argus_hw.tracking.mocap.natnet_models import read_names

COMMAND_PORT = 1510
CONNECT, SERVER_INFO, REQUEST_MODELS, MODELS, FRAME, KEEP_ALIVE = 0, 1, 4, 5, 7, 10
_HEADER = struct.Struct("<HH")
_TRANSPORT = struct.Struct("<268xQH?")  # in the server info: its clock's rate, its data port, and whether it multicasts
SILENCE = 1.5  # [s] before connecting again
MODELS_PERIOD = 1.0  # [s] bodies may be added or renamed at any time
OLDEST = 0.5  # [s] a frame that claims a longer latency has no usable stamps


class Session:
    """What one server has said. Frames cannot be read until it has given its version, since their layout varies."""

    def __init__(self) -> None:
        self._natnet: Any = import_extra("natnet", "optitrack", "hardware.mocap.kind: optitrack")
        self.version: Any = None
        self.multicasts = False
        self.trouble: str | None = None
        self._clock_rate = 0
        self._names: dict[int, str] | None = None
        self.has_strangers = True  # bodies that it has not named
        self.gap: str | None = None  # why its descriptions could not all be read

    def read(self, packet: bytes) -> tuple[list[Body], float] | None:
        """A frame's bodies, and their age. Raises ValueError for a packet that cannot be read."""
        try:
            return self._read(packet)
        except (struct.error, ValueError) as error:
            raise ValueError(f"a packet of NatNet {self.version} could not be read ({error})") from None

    def _read(self, packet: bytes) -> tuple[list[Body], float] | None:
        kind, buffer = _HEADER.unpack_from(packet)[0], Buffer(packet[_HEADER.size :])
        if kind == SERVER_INFO:
            self.version = self._natnet.ServerInfo.read_from_buffer(buffer, None).nat_net_protocol_version
            if len(packet) >= _TRANSPORT.size:
                self._clock_rate, _, self.multicasts = _TRANSPORT.unpack_from(packet)
        elif kind == MODELS and self.version is not None:
            described, self.gap = read_names(buffer, self.version)
            known = self._names if self.gap and self._names else {}  # one damaged list must not cost a drone its name
            self._names = {number: name for number, name in known.items() if name not in described.values()} | described
        elif kind == FRAME and (names := self._names) is not None:
            frame = self._natnet.DataFrame.read_from_buffer(buffer, self.version)
            self.has_strangers = any(body.id_num not in names for body in frame.rigid_bodies)
            bodies = [
                Body(names[body.id_num], body.pos, body.rot, body.tracking_valid is not False)
                for body in frame.rigid_bodies
                if body.id_num in names
            ]
            ticks = (frame.suffix.stamp_transmit or 0) - (frame.suffix.stamp_camera_mid_exposure or 0)
            age = ticks / self._clock_rate if self._clock_rate else 0.0
            return bodies, age if 0 <= age <= OLDEST else 0.0
        return None


class OptiTrack(MocapSource):
    def __init__(self, mocap: Mocap, bodies: Bodies) -> None:
        super().__init__(bodies)
        self._address = mocap.host, mocap.port or COMMAND_PORT
        Session()  # a missing extra is reported now, and not from the thread
        self.start()

    def _read(self) -> None:
        session, server = Session(), (socket.gethostbyname(self._address[0]), self._address[1])
        with socket.socket(type=socket.SOCK_DGRAM) as link:
            link.bind((_interface_toward(server), 0))
            link.settimeout(0.05)
            heard_at, asked_at, read_at = time.monotonic(), 0.0, 0.0
            while self._running:
                now = time.monotonic()
                if now - heard_at > SILENCE:
                    raise OSError(_silence(session, server))
                if now - asked_at > (0.1 if session.has_strangers else MODELS_PERIOD):
                    asked_at = now
                    for request in _requests(session):
                        link.sendto(request, server)
                try:
                    packet, sender = link.recvfrom(65536)
                except TimeoutError:
                    continue
                is_frame = packet[:2] == FRAME.to_bytes(2, "little")
                if sender[0] != server[0] or (is_frame and now - read_at < 0.8 / HIGHEST_RATE):
                    continue
                if frame := self._frame_in(packet, session):
                    heard_at = read_at = now
                    self.bodies.unnamed = session.gap if session.has_strangers else None
                    self._publish(self.bodies.capture(*frame))

    def _frame_in(self, packet: bytes, session: Session) -> tuple[list[Body], float] | None:
        try:
            return session.read(packet)
        except ValueError as error:  # one bad packet must not cost the connection
            session.trouble = str(error)
            return None


def _interface_toward(server: tuple[str, int]) -> str:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.connect(server)
        return str(probe.getsockname()[0])


def _requests(session: Session) -> list[bytes]:
    if session.version is None:
        return [_HEADER.pack(CONNECT, 5) + b"Ping\0"]
    return [_HEADER.pack(KEEP_ALIVE, 0), _HEADER.pack(REQUEST_MODELS, 0)]


def _silence(session: Session, server: tuple[str, int]) -> str:
    if session.version is None:
        return f"no NatNet server answers at {server[0]}:{server[1]}"
    if session.multicasts:
        return "Motive streams by multicast; set its Transmission Type to Unicast"
    return session.trouble or "Motive answers, and sends no frames; enable streaming"
