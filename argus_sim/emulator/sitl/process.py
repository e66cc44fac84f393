"""One running simulator, and its two MAVLink links."""

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from argus_core.model.errors import FlightError
from argus_sim.emulator.network import Wire

LAST_LINES = 3  # of its output, to explain its end


class Process:
    def __init__(
        self,
        command: Sequence[str],
        variables: Mapping[str, str],
        ports: Sequence[int],
        folder: Path,
        opened: ExitStack,
    ) -> None:
        """The simulator is to speak first, to each of `ports`. `opened` ends it."""
        self._program, self._output = command[0], folder / "output.txt"
        near, far = socket.socketpair()
        confine = [sys.executable, "-P", str(Path(__file__).with_name("confine.py")), str(far.fileno())]
        with near:
            with far, self._output.open("wb") as output:
                self._child = subprocess.Popen(
                    [*confine, ",".join(map(str, ports)), *command],
                    cwd=folder,
                    env=os.environ | variables,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    pass_fds=[far.fileno()],
                    start_new_session=True,
                )
            opened.callback(self._end)
            handles = socket.recv_fds(near, 1, len(ports))[1]
        if not handles:
            self._child.wait()
            raise self.failure("did not start")
        self.wires = [Wire(opened.enter_context(socket.socket(fileno=handle))) for handle in handles]

    @property
    def has_ended(self) -> bool:
        return self._child.poll() is not None

    def failure(self, what: str) -> FlightError:
        lines = self._output.read_text("utf-8", "replace").strip().splitlines()[-LAST_LINES:]
        return FlightError(f"{self._program} {what}: {' / '.join(lines) or 'it said nothing'}")

    def _end(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.wait()
