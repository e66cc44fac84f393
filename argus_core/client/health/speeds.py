"""The drone's own speeds, against its tilt. Points are complex numbers.

Tilt cannot foresee a gust or a bump, so a leap convicts nobody. It says whom to blame if the tracker then disagrees.
"""

import cmath
import math

from argus_core.client.health.repeats import Repeats
from argus_core.client.health.tolerances import SUSPECT_FOR, SWERVE, Errors
from argus_core.client.health.trust import Finding, Source
from argus_core.client.health.window import PERSISTENCE
from argus_core.model.signals import Navdata

ALARMING = 2.0  # times the least leap: the drone stops until the tracker has had its say
TILTED = 1e-4  # [rad] that must change its speeds
_FROZEN = Finding("velocity is frozen", Source.SPEEDS)


class SpeedCheck:
    def __init__(self, errors: Errors) -> None:
        self._least_leap, self._dating = errors.speed_leap, errors.dating
        self._repeats = Repeats()
        self._last: Navdata | None = None
        self._leapt_at = self._alarmed_at = -math.inf

    def is_alarmed(self, time: float) -> bool:
        return time - self._alarmed_at < PERSISTENCE

    def read(self, navdata: Navdata, dt: float, acceleration: float, yaw_rate: float) -> Finding | None:
        speeds, last, self._last = complex(navdata.forward_speed, navdata.left_speed), self._last, navdata
        self._repeats.note(navdata.time, speeds)
        if not cmath.isfinite(speeds):
            return Finding("velocity is not a number", Source.SPEEDS)
        if last is None:
            return None
        foreseen = complex(last.forward_speed, last.left_speed) * cmath.rect(1, -dt * yaw_rate)
        allowed = self._least_leap + (dt + self._dating) * (acceleration + SWERVE * abs(speeds))
        if (leap := abs(speeds - foreseen)) > allowed:
            self._leapt_at = navdata.time
        if leap > allowed + (ALARMING - 1) * self._least_leap:
            self._alarmed_at = navdata.time
        has_tilted = abs(navdata.roll - last.roll) + abs(navdata.pitch - last.pitch) > TILTED
        return _FROZEN if self._repeats.is_frozen and speeds and has_tilted else None

    def blame(self, time: float, gap: float) -> Finding | None:
        """For a disagreement with the tracker, if they have been seen to misbehave."""
        if self._repeats.is_frozen:
            return _FROZEN
        words = f"velocity jumped without a tilt, and is {gap:.1f} m from the tracker"
        return Finding(words, Source.SPEEDS) if time - self._leapt_at < SUSPECT_FOR else None
