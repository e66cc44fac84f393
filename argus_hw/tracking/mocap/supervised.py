"""Vicon, Qualisys and VRPN, through the motioncapture library.

It runs in a child process, since it holds the interpreter while it connects, blocks on silence, and can crash.
"""

import json
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Self

from argus_core.model.extras import require_extra
from argus_core.model.hardware import Mocap
from argus_hw.tracking.feeds import Capture
from argus_hw.tracking.mocap.bodies import HIGHEST_RATE, Bodies, Body, MocapSource

LONGEST_WAIT = 0.1  # [s] a pose that has waited longer would be too wrongly dated by a newer one's arrival


class SupervisedCapture(MocapSource):
    def __init__(self, kind: str, options: dict[str, str], bodies: Bodies) -> None:
        """`kind` and `options` are the library's own."""
        super().__init__(bodies)
        require_extra("motioncapture", "mocap", f"hardware.mocap.kind: {kind}")
        program = str(Path(__file__).with_name("child.py"))
        self._command = [sys.executable, "-P", program, kind, json.dumps(options), str(HIGHEST_RATE)]
        self.child: subprocess.Popen[bytes] | None = None
        self.start()

    @classmethod
    def of(cls, mocap: Mocap, bodies: Bodies) -> Self:
        options = {"hostname": mocap.host}
        if mocap.port:
            options |= (
                {"port": str(mocap.port)} if mocap.kind == "qualisys" else {"hostname": f"{mocap.host}:{mocap.port}"}
            )
        return cls(mocap.kind, options, bodies)

    def close(self) -> None:
        self.stopping.set()
        if self.child:
            self.child.kill()
        super().close()

    def _read(self) -> None:
        # In a session of its own, Ctrl-C does not take the poses away from a fleet that is landing.
        with subprocess.Popen(
            self._command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        ) as child:
            self.child = child
            try:
                while self._running and child.stdout and (line := child.stdout.readline()):
                    if isinstance(message := json.loads(line), str):
                        raise OSError(message)
                    self._receive([Body(*body) for body in message])
                code = child.wait() if self._running else 0
            finally:
                child.kill()
        is_silent = code == -signal.SIGALRM
        raise OSError(self._silence() if is_silent else f"the motioncapture library crashed (status {code})")

    def _receive(self, bodies: list[Body]) -> None:
        self._publish(self.bodies.capture(bodies, 0.0))

    def _silence(self) -> str:
        return "its server sends nothing"


class VrpnCapture(SupervisedCapture):
    """VRPN has no frames: each body is sent by itself, at its own moments.

    A capture has the newest pose of each body that came since the last was taken, so no pose is taken twice.
    """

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
