"""An OptiTrack server, in unicast: the simulated tracker's reports as NatNet rigid bodies.

Like a real lab's Motive, it also describes things that are not bodies, which a client has to get past.
"""

import contextlib
import math
import socket
import struct
from collections.abc import Sequence

from argus_core.model.errors import InputError
from argus_core.model.hardware import Mocap
from argus_core.model.signals import Report
from argus_core.model.sources import METRES_PER
from argus_sim.emulator.network import bound, datagrams

CONNECT, SERVER_INFO, REQUEST_MODELS, MODELS, FRAME, DISCONNECT = 0, 1, 4, 5, 7, 9
CLOCK_RATE = 10_000_000  # [Hz]
CLIENT_TIMEOUT = 5.0  # [s] without a keep-alive
HEAD_HEIGHT = 1.7  # [m] at which a target's body is
MAX_CLIENTS = 8
RIGID_BODY, FORCE_PLATE, CAMERA = 1, 3, 5  # kinds of description
UNKNOWN_KIND = 99  # stands for whatever a later Motive adds
PLATE_CHANNELS = (b"Fx", b"Fy", b"Fz", b"Mx", b"My", b"Mz")
PLATE_SAMPLES = 4  # in each frame, since a plate is sampled faster than the cameras


class NatNetServer:
    def __init__(self, mocap: Mocap, drones: Sequence[str], version: tuple[int, int] = (4, 1)) -> None:
        if mocap.kind != "optitrack":
            raise InputError(f"hardware.mocap.kind: the emulator serves optitrack only, and not {mocap.kind}")
        self._mocap, self._drones, self._version = mocap, drones, version
        self._socket = bound(mocap.host, mocap.port or 1510, socket.SOCK_DGRAM)
        self.close = self._socket.close
        self._clients: dict[tuple[str, int], float] = {}
        self._numbers: dict[str, int] = {}
        self._present: Sequence[str] = drones
        self._frames = 0

    def poll(self, now: float) -> None:
        for data, client in datagrams(self._socket):
            kind = int.from_bytes(data[:2], "little")
            if client in self._clients or (kind == CONNECT and len(self._clients) < MAX_CLIENTS):
                self._clients[client] = -math.inf if kind == DISCONNECT else now
                if kind in (CONNECT, REQUEST_MODELS):
                    self._send(self._server_info() if kind == CONNECT else self._models(), client)
        self._clients = {client: then for client, then in self._clients.items() if now - then < CLIENT_TIMEOUT}

    def send(self, report: Report, now: float) -> None:
        poses = {
            self._drones[number]: (fix.x, fix.y, report.heights[number], fix.yaw)
            for number, fix in report.drones.items()
        }
        for name, (x, y, facing, _) in zip(report.targets.ids, report.targets.rows.tolist(), strict=True):
            poses[name] = x, y, HEAD_HEIGHT, facing
        self._present, self._frames = [*self._drones, *report.targets.ids], self._frames + 1
        bodies = [self._body(own, poses.get(own)) for own in self._present]
        # Marker sets, loose markers, rigid bodies, skeletons, (assets), labelled markers, force plates, devices.
        sections = [[], [], bodies, *[[]] * (3 if self._has_sizes else 2), [_plate_samples()], []]
        content = b"".join(struct.pack("<I", len(items)) + self._sized(b"".join(items)) for items in sections)
        exposed, sent = (round(CLOCK_RATE * time) for time in (report.time, now))
        stamps = struct.pack("<IId3Q", 0, 0, now, exposed, exposed, sent) + bytes(8 * self._has_sizes + 2 + 4)
        packet = _packet(FRAME, struct.pack("<I", self._frames) + content + stamps)
        for client in self._clients:
            self._send(packet, client)

    @property
    def _has_sizes(self) -> bool:
        """From 4.1, a length follows each count. A reader that does not know it takes the rest for junk."""
        return self._version >= (4, 1)

    def _sized(self, content: bytes) -> bytes:
        return struct.pack("<I", len(content)) * self._has_sizes + content

    def _number(self, own: str) -> int:
        return self._numbers.setdefault(own, len(self._numbers) + 1)

    def _body(self, own: str, pose: tuple[float, float, float, float] | None) -> bytes:
        is_tracked = pose is not None and math.isfinite(sum(pose))
        x, y, z, yaw = pose if pose and is_tracked else (0.0, 0.0, 0.0, 0.0)
        sin, cos, scale = math.sin(yaw / 2), math.cos(yaw / 2), METRES_PER[self._mocap.units]
        place, turn = ((x, z, -y), (0, sin, 0, cos)) if self._mocap.is_y_up else ((x, y, z), (0, 0, sin, cos))
        return struct.pack("<I8fH", self._number(own), *(value / scale for value in place), *turn, 0.0, is_tracked)

    def _server_info(self) -> bytes:
        versions = bytes([3, 1, 0, 0, *self._version, 0, 0])
        return _packet(
            SERVER_INFO, b"Argus".ljust(256, b"\0") + versions + struct.pack("<QH?4x", CLOCK_RATE, 1511, False)
        )

    def _models(self) -> bytes:
        turn = struct.pack("<4f", 0, 0, 0, 1) * (self._version >= (4, 2))
        bodies = [
            self._mocap.bodies.get(own, own).encode() + struct.pack("<xIi12x", self._number(own), -1) + turn + bytes(4)
            for own in self._present
        ]
        models = [(FORCE_PLATE, _plate_description())]
        if self._has_sizes:
            models.append((UNKNOWN_KIND, b"\xff" * 21))
        models += [(RIGID_BODY, body) for body in bodies]
        models.append((CAMERA, b"Prime 13 #1\0" + struct.pack("<7f", 0, 3, 0, 0, 0, 0, 1)))
        described = b"".join(struct.pack("<I", kind) + self._sized(model) for kind, model in models)
        return _packet(MODELS, struct.pack("<I", len(models)) + described)

    def _send(self, packet: bytes, client: tuple[str, int]) -> None:
        with contextlib.suppress(OSError):
            self._socket.sendto(packet, client)


def _plate_description() -> bytes:
    identity = struct.pack("<I", 1) + b"FP-0001\0"
    size_and_origin = struct.pack("<5f", 0.4, 0.6, 0, 0, 0)
    calibration = struct.pack("<144f", *(row == column for row in range(12) for column in range(12)))
    corners = struct.pack("<12f", 1, 0, 1, 1.4, 0, 1, 1.4, 0, 1.6, 1, 0, 1.6)
    types = struct.pack("<II", 2, 0)  # of the plate, and of its channels' data
    channels = struct.pack("<I", len(PLATE_CHANNELS)) + b"".join(name + b"\0" for name in PLATE_CHANNELS)
    return identity + size_and_origin + calibration + corners + types + channels


def _plate_samples() -> bytes:
    channel = struct.pack(f"<I{PLATE_SAMPLES}f", PLATE_SAMPLES, *[0.25] * PLATE_SAMPLES)
    return struct.pack("<II", 1, len(PLATE_CHANNELS)) + channel * len(PLATE_CHANNELS)


def _packet(kind: int, content: bytes) -> bytes:
    return struct.pack("<HH", kind, min(len(content), 65535)) + content
