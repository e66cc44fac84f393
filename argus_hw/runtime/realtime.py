"""What flying on a real clock needs: threads for slow work, and a landing that nothing interrupts."""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Protocol

from argus_core.model.background import Result
from argus_core.model.signals import Navdata

LANDING_SPEED = 0.3  # [m/s] the slowest that is waited for
STALE_COMMAND = 0.5  # [s] after which the last sticks give way to a hover
ARRIVAL_JITTER = 0.3  # [s] by which a busy machine delays what is dated by its arrival
BLIND_LANDING = 3.0  # [s] for which "land" is repeated to a drone that does not answer


class Landable(Protocol):
    def ground(self) -> None: ...

    @property
    def is_down(self) -> bool | None: ...


def has_landed(navdata: Navdata | None, grounded_at: float) -> bool | None:
    """True once navdata says so, False if navdata is lost, and None until then. Times are monotonic."""
    # A take-off that was on its way when the drone was grounded takes a moment to show.
    if navdata is None or (navdata.phase.is_down and navdata.time > grounded_at + 0.3):
        return True
    now = time.monotonic()
    return False if now - navdata.time > 1 and now - grounded_at > BLIND_LANDING else None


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
