"""When a search that could go on must give its best so far."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from argus_core.model.solver_options import SolverOptions

MustStop = Callable[[], bool]


def never() -> bool:
    return False


class Clock:
    def __init__(self, seconds: float) -> None:
        self._began, self._seconds = time.monotonic(), seconds
        self._is_interrupted = False

    @classmethod
    def of(cls, options: SolverOptions) -> "Clock":
        return cls(options.time_limit if options.improve or options.method == "exact" else math.inf)

    def __call__(self) -> bool:
        return self.seconds_left <= 0

    @property
    def seconds_left(self) -> float:
        return 0.0 if self._is_interrupted else self._seconds - self.seconds_gone

    @property
    def seconds_gone(self) -> float:
        return time.monotonic() - self._began

    def at_share(self, share: float) -> MustStop:
        """For a stage that must leave time for others."""
        return lambda: self() or self.seconds_gone > share * self._seconds

    @contextmanager
    def hearing_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the time, and a second interrupts as usual. A program's own handler is left alone."""
        is_ours = threading.current_thread() is threading.main_thread() and math.isfinite(self._seconds)
        if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def note(*_: Any) -> None:
            self._is_interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
