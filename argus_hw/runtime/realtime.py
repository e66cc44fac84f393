"""What flying on a real clock needs: threads for slow work, and a landing that nothing interrupts."""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Protocol

from argus_core.model.background import Result

LANDING_SPEED = 0.3  # [m/s] the slowest that is waited for
STALE_COMMAND = 0.5  # [s] after which the last sticks give way to a hover
ARRIVAL_JITTER = 0.3  # [s] by which a busy machine delays what is dated by its arrival


class Landable(Protocol):
    def ground(self) -> None: ...

    @property
    def is_down(self) -> bool | None: ...


def wait_for_landing(fleet: Sequence[Landable], ceiling: float, meanwhile: Callable[[], None] = lambda: None) -> bool:
    """Tell every drone to land until each is down or silent. Returns whether all are known to be down."""
    deadline = time.monotonic() + 5 + ceiling / LANDING_SPEED
    while True:
        with contextlib.suppress(KeyboardInterrupt, SystemExit):  # an impatient second Ctrl-C must not leave one flying
            for drone in fleet:
                drone.ground()
            states = [drone.is_down for drone in fleet]
            if None not in states or time.monotonic() > deadline:
                return all(states)
            meanwhile()
            time.sleep(0.05)


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """On a daemon thread of its own: a pool's threads would keep the program alive behind a stalled planner."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="argus-background", daemon=True).start()
    return future
