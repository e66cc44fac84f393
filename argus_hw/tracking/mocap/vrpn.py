"""VRPN, which has no frames: each body is sent by itself, at its own moments."""

import threading
import time

from argus_hw.tracking.feeds import Capture
from argus_hw.tracking.mocap.bodies import Bodies, Body
from argus_hw.tracking.mocap.supervised import SupervisedCapture

LONGEST_WAIT = 0.1  # [s] a pose that has waited longer would be too wrongly dated by a newer one's arrival


class VrpnCapture(SupervisedCapture):
    """A capture has the newest pose of each body that came since the last was taken, so no pose is taken twice."""

    def __init__(self, kind: str, options: dict[str, str], bodies: Bodies) -> None:
        self._host = options["hostname"]
        self._waiting: dict[str, tuple[float, Body]] = {}  # and when each arrived, on the monotonic clock
        self._lock = threading.Lock()
        super().__init__(kind, options, bodies)

    def take(self) -> tuple[float, Capture] | None:
        with self._lock:
            self._waiting = {}
            return super().take()

    def _receive(self, bodies: list[Body]) -> None:
        with self._lock:
            now = time.monotonic()
            recent = {name: entry for name, entry in self._waiting.items() if now - entry[0] <= LONGEST_WAIT}
            self._waiting = recent | {body.name: (now, body) for body in bodies}
            super()._receive([body for _, body in self._waiting.values()])

    def _silence(self) -> str:
        # The library does not say whether it has connected.
        return f"no body comes from a VRPN server at {self._host}; check the address, and that a body is being tracked"
