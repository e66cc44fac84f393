"""The operator's two keys. They have their own thread, so they work even if the mission loop has stalled."""

import os
import select
import sys
import time
from collections.abc import Callable

from argus_hw.runtime.worker import Worker

HELP = "Space lands every drone. X twice, in capitals, cuts the motors, and the drones fall."
DOUBLE_PRESS = 1.0  # [s]


class Keyboard(Worker):
    def __init__(self, land: Callable[[], None], cut_motors: Callable[[], None]) -> None:
        self._land, self._cut_motors = land, cut_motors
        self._last_press = b"", 0.0
        super().__init__("keyboard", self._listen)
        if os.name == "posix" and sys.stdin and sys.stdin.isatty():
            print(HELP, file=sys.stderr)
            self.start()

    def _listen(self) -> None:
        import termios
        import tty

        terminal = sys.stdin.fileno()
        before = termios.tcgetattr(terminal)
        tty.setcbreak(terminal)
        try:
            while not self.stopping.is_set():
                if select.select([terminal], [], [], 0.05)[0]:
                    self._press(os.read(terminal, 1))
        finally:
            termios.tcsetattr(terminal, termios.TCSANOW, before)

    def _press(self, key: bytes) -> None:
        last_key, then = self._last_press
        self._last_press = key, time.monotonic()
        if key == last_key == b"X" and time.monotonic() - then < DOUBLE_PRESS:
            self._cut_motors()
        elif key == b" ":
            self._land()
