"""The emulator's sockets, which bind nothing but loopback, and the faults that can be put on them."""

import contextlib
import heapq
import itertools
import random
import socket
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from argus_core.model.errors import FlightError, InputError
from argus_core.model.hardware import is_loopback
from argus_core.model.signals import Frame

MAX_BACKLOG = 2 << 20  # [bytes] for a viewer that does not keep up; beyond it, frames are dropped
MAX_VIEWERS = 8


def require_loopback(host: str) -> None:
    if not is_loopback(host):
        raise InputError(f"the emulator uses loopback addresses only, such as 127.0.0.2, and not {host}")


def bound(host: str, port: int, kind: socket.SocketKind) -> socket.socket:
    require_loopback(host)
    opened = socket.socket(socket.AF_INET, kind)
    try:
        opened.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, kind == socket.SOCK_STREAM)
        opened.bind((host, port))
    except OSError as error:
        opened.close()
        hint = "where only 127.0.0.1 exists, give each drone its own ports"
        raise FlightError(f"cannot listen on {host}:{port} ({error.strerror}); {hint}") from None
    opened.setblocking(False)
    return opened


def datagrams(listener: socket.socket) -> list[tuple[bytes, tuple[str, int]]]:
    received = []
    with contextlib.suppress(OSError):
        for _ in range(200):
            received.append(listener.recvfrom(4096))
    return received


class Wire:
    """Datagrams to and from one peer: whoever spoke last or, with `keeps_peer`, the first that it had."""

    def __init__(self, link: socket.socket, peer: tuple[str, int] | None = None, keeps_peer: bool = False) -> None:
        self._socket, self._peer, self._keeps_peer = link, peer, keeps_peer
        link.setblocking(False)

    def arrived(self) -> Iterator[bytes]:
        for data, sender in datagrams(self._socket):
            if not (self._peer and self._keeps_peer):
                self._peer = sender
            yield data

    def send(self, data: bytes) -> None:
        if self._peer:
            with contextlib.suppress(OSError):
                self._socket.sendto(data, self._peer)


class Radio:
    """Loses, delays and corrupts datagrams. Delays vary by half either way, which also reorders them."""

    def __init__(self, loss: float, delay: float, corruption: float, seed: int) -> None:
        self._loss = loss
        self._delay = delay
        self._corruption = corruption
        self._random = random.Random(seed)
        self._in_flight: list[tuple[float, int, bytes, Callable[[bytes], object]]] = []
        self._order = itertools.count()

    def carry(self, now: float, data: bytes, deliver: Callable[[bytes], object]) -> None:
        if self._random.random() >= self._loss:
            heapq.heappush(
                self._in_flight, (now + self._delay * self._random.uniform(0.5, 1.5), next(self._order), data, deliver)
            )

    def damaged(self, data: bytes) -> bytes:
        if self._random.random() >= self._corruption:
            return data
        place = self._random.randrange(len(data))
        return data[:place] + bytes([data[place] ^ 0xFF]) + data[place + 1 :]

    def deliver(self, now: float) -> None:
        while self._in_flight and self._in_flight[0][0] <= now:
            _, _, data, deliver = heapq.heappop(self._in_flight)
            with contextlib.suppress(OSError):
                deliver(data)


@dataclass
class Viewer:
    stream: socket.socket
    request: bytearray = field(default_factory=bytearray)
    backlog: bytearray = field(default_factory=bytearray)
    is_watching: bool = False
    is_done: bool = False  # close it once the backlog is sent

    def queue(self, data: bytes) -> None:
        if len(self.backlog) < MAX_BACKLOG:
            self.backlog += data


class VideoServer(ABC):
    """A camera's stream over TCP, which never blocks the physics."""

    def __init__(self, host: str, port: int) -> None:
        self._listener = bound(host, port, socket.SOCK_STREAM)
        self._listener.listen()
        self.viewers: list[Viewer] = []

    @property
    def is_watched(self) -> bool:
        return any(viewer.is_watching for viewer in self.viewers)

    def send(self, frame: Frame) -> None:
        data = self._encoded(frame)
        for viewer in self.viewers:
            viewer.queue(data * viewer.is_watching)

    def poll(self) -> None:
        with contextlib.suppress(OSError):
            if len(self.viewers) < MAX_VIEWERS:
                self.viewers.append(Viewer(self._listener.accept()[0]))
                self.viewers[-1].stream.setblocking(False)
                self.viewers[-1].stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for viewer in list(self.viewers):
            if self._serve(viewer):
                self._attend(viewer)
            else:
                viewer.stream.close()
                self.viewers.remove(viewer)

    def close(self) -> None:
        for opened in (self._listener, *(viewer.stream for viewer in self.viewers)):
            opened.close()

    @abstractmethod
    def _attend(self, viewer: Viewer) -> None:
        """Answer what it has asked so far."""

    @abstractmethod
    def _encoded(self, frame: Frame) -> bytes: ...

    @staticmethod
    def _serve(viewer: Viewer) -> bool:
        try:
            with contextlib.suppress(BlockingIOError):
                if viewer.backlog:
                    del viewer.backlog[: viewer.stream.send(viewer.backlog)]
            with contextlib.suppress(BlockingIOError):
                if not (data := viewer.stream.recv(4096)):
                    return False
                viewer.request += data[: 8192 - len(viewer.request)]
        except OSError:
            return False
        return bool(viewer.backlog) or not viewer.is_done
