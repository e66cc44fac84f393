"""A background thread that cannot outlive the program, and the newest value that it has found."""

import socket
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from argus_core.model.errors import FlightError

Value = TypeVar("Value")
RETRY_SECONDS = 0.3


class Worker:
    """It is a daemon: a thread that kept the program alive would also keep a drone's watchdog fed."""

    def __init__(self, name: str, work: Callable[[], None]) -> None:
        self.stopping = threading.Event()
        self._thread = threading.Thread(target=work, name=f"argus-{name}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self.stopping.set()
        if self._thread.is_alive():
            self._thread.join(timeout=5)


class Source(Worker, Generic[Value]):
    """Reads a stream without pause, keeps only the newest value, and reconnects whenever the stream fails."""

    def __init__(self, name: str) -> None:
        super().__init__(name, self._keep_reading)
        self.newest: tuple[float, Value] | None = None  # and when it arrived, on the monotonic clock
        self.trouble = "nothing has arrived"
        self._taken_at = 0.0

    def take(self) -> tuple[float, Value] | None:
        """The newest value, unless it has been taken before."""
        newest = self.newest
        if newest is None or newest[0] <= self._taken_at:
            return None
        self._taken_at = newest[0]
        return newest

    def is_fresh(self, seconds: float = 1.5) -> bool:
        return self.newest is not None and time.monotonic() - self.newest[0] < seconds

    @property
    def _running(self) -> bool:
        return not self.stopping.is_set()

    def _publish(self, value: Value, arrived: float | None = None) -> None:
        self.newest = arrived or time.monotonic(), value

    def _read(self) -> None:
        """Connect, and publish values while running. Raise OSError or ValueError to start over."""
        raise NotImplementedError

    def _describe(self, error: Exception) -> str:
        return str(error)

    def _keep_reading(self) -> None:
        while self._running:
            try:
                self._read()
            except Exception as error:  # whatever broke, a camera that stays silent is the worse outcome
                self.trouble = self._describe(error)
            self.stopping.wait(RETRY_SECONDS)


def address_of_drone(host: str) -> str:
    try:
        return socket.gethostbyname(host)
    except OSError:
        raise FlightError(f"cannot find the drone '{host}'") from None


def listening_socket(address: tuple[str, int], purpose: str) -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.bind(address)
    except OSError as error:
        listener.close()
        raise FlightError(f"cannot listen for {purpose} on {address[0]}:{address[1]} ({error.strerror})") from None
    return listener
