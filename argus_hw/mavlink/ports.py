"""The ways to a vehicle: UDP in either direction, and a serial line."""

import select
import socket
from typing import Any, Protocol

from argus_core.model.errors import FlightError
from argus_core.model.extras import import_extra
from argus_core.model.hardware import split_mavlink
from argus_hw.runtime.worker import listening_socket

Peer = tuple[str, int] | None


class Port(Protocol):
    keeps_boundaries: bool  # whether each read ends where a message does

    def read(self, seconds: float) -> tuple[bytes, Peer]:
        """What arrives first within that time, and from whom."""

    def write(self, data: bytes, peer: Peer) -> None: ...

    def close(self) -> None: ...


def open_port(address: str) -> Port:
    scheme, place, number = split_mavlink(address)
    return SerialPort(place, number) if scheme == "serial" else UdpPort(place, number, listens=scheme == "udpin")


class UdpPort:
    """One that listens can answer only those whom it has heard."""

    keeps_boundaries = True

    def __init__(self, host: str, port: int, listens: bool) -> None:
        try:
            self._fixed_peer = None if listens else (socket.gethostbyname(host), port)
        except OSError:
            raise FlightError(f"cannot find the drone '{host}'") from None
        self._socket = listening_socket((host, port), "MAVLink") if listens else socket.socket(type=socket.SOCK_DGRAM)

    def read(self, seconds: float) -> tuple[bytes, Peer]:
        if not select.select([self._socket], [], [], seconds)[0]:
            return b"", None
        data, sender = self._socket.recvfrom(65536)
        return (data, sender) if self._fixed_peer in (None, sender) else (b"", None)

    def write(self, data: bytes, peer: Peer) -> None:
        if destination := self._fixed_peer or peer:
            self._socket.sendto(data, destination)

    def close(self) -> None:
        self._socket.close()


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
