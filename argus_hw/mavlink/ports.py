"""The ways to a vehicle: UDP in either direction, and a serial line."""

import select
import socket
import zlib
from contextlib import suppress
from typing import Any

from argus_core.model.errors import FlightError
from argus_core.model.extras import import_extra
from argus_core.model.hardware import is_loopback, split_mavlink
from argus_hw.runtime.worker import address_of_drone, listening_socket

Peer = tuple[str, int] | None
OWN_PORTS = range(16000, 20000)  # below those that the system hands out


class UdpPort:
    """One that listens can answer only those whom it has heard."""

    keeps_boundaries = True  # each read ends where a message does

    def __init__(self, host: str, port: int, listens: bool) -> None:
        self._fixed_peer = None if listens else (address_of_drone(host), port)
        self._socket = (
            _steady_socket(self._fixed_peer) if self._fixed_peer else listening_socket((host, port), "MAVLink")
        )

    def read(self, seconds: float) -> tuple[bytes, Peer]:
        """What arrives first within that time, and from whom."""
        if not select.select([self._socket], [], [], seconds)[0]:
            return b"", None
        data, sender = self._socket.recvfrom(65536)
        return (data, sender) if self._fixed_peer in (None, sender) else (b"", None)

    def write(self, data: bytes, peer: Peer) -> None:
        if destination := self._fixed_peer or peer:
            self._socket.sendto(data, destination)

    def close(self) -> None:
        self._socket.close()


def _steady_socket(vehicle: tuple[str, int]) -> socket.socket:
    """PX4 answers the first port that it hears until it reboots, so every run speaks to a vehicle from the same one."""
    first, opened = zlib.crc32(repr(vehicle).encode()), socket.socket(type=socket.SOCK_DGRAM)
    host = vehicle[0] if is_loopback(vehicle[0]) else ""  # its route may not be up yet
    for attempt in range(len(OWN_PORTS)):
        with suppress(OSError):
            opened.bind((host, OWN_PORTS[(first + attempt) % len(OWN_PORTS)]))
            break
    return opened


class SerialPort:
    keeps_boundaries = False

    def __init__(self, device: str, baud: int) -> None:
        serial: Any = import_extra("serial", "mavlink", "a serial link")
        try:
            self._line = serial.Serial(device, baud, timeout=0.005, write_timeout=0.05, exclusive=True)
        except (OSError, ValueError) as error:
            raise FlightError(f"cannot open {device} ({error})") from None

    def read(self, seconds: float) -> tuple[bytes, Peer]:
        return self._line.read(max(1, self._line.in_waiting)), None

    def write(self, data: bytes, peer: Peer) -> None:
        self._line.write(data)

    def close(self) -> None:
        self._line.close()


def open_port(address: str) -> UdpPort | SerialPort:
    scheme, place, number = split_mavlink(address)
    return SerialPort(place, number) if scheme == "serial" else UdpPort(place, number, listens=scheme == "udpin")
