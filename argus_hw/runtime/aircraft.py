"""One drone as its Client sees it, whatever protocol it speaks."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Protocol

from argus_core.model.signals import Command, Fix, Navdata, OnBoard
from argus_hw.runtime.checks import Check

BLIND_LANDING = 3.0  # [s] for which "land" is repeated to a drone that does not answer


class Driver(Protocol):
    navdata: Navdata | None  # timed on the monotonic clock
    grounded: bool  # for good: no later command makes it fly

    @property
    def is_armed(self) -> bool: ...

    def arm(self) -> None:
        """Make ready for the mission."""

    def command(self, command: Command) -> None: ...

    def cut_motors(self) -> None: ...


class Aircraft(ABC):
    """`epoch` is the monotonic time at which the mission's clock reads 0."""

    name: str
    driver: Driver
    _grounded_at = math.inf

    @abstractmethod
    def sense(self, epoch: float) -> OnBoard: ...

    @abstractmethod
    def _checks(self) -> list[Check]: ...

    def checks(self) -> list[Check]:
        return [replace(check, name=f"{self.name} {check.name}") for check in self._checks()]

    def own_fix(self, epoch: float) -> Fix | None:
        """Where it says that it is, if it stands in for the tracker."""
        return None

    def cut_motors(self) -> None:
        self.driver.cut_motors()

    def ground(self) -> None:
        self.driver.grounded = True
        self._grounded_at = min(self._grounded_at, time.monotonic())

    @property
    def is_down(self) -> bool | None:
        """True once navdata says so, False if navdata is lost, and None until then."""
        navdata = self.driver.navdata
        # A take-off that was on its way when the drone was grounded takes a moment to show.
        if navdata is None or (navdata.phase.is_down and navdata.time > self._grounded_at + 0.3):
            return True
        now = time.monotonic()
        return False if now - navdata.time > 1 and now - self._grounded_at > BLIND_LANDING else None
