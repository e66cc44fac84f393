"""What the drone does, against what it was told."""

import math

from argus_core.client.health.expectation import Expectation
from argus_core.flight.limits import Limits
from argus_core.model.fleet import Fleet
from argus_core.model.signals import Navdata, Phase

START_WITHIN, CLIMB_WITHIN = 5.0, 10.0  # [s] from being told to take off; and from the end of its spin-up
IN_FLIGHT = 1.5  # [s] for which an earlier "land" may still be on its way
DEAF_FOR = 3.0  # [s]


class ObedienceCheck:
    def __init__(self, fleet: Fleet, expected: Expectation) -> None:
        self._limits, self._expected, self._spin_up = Limits.of(fleet), expected, fleet.airframe.response.spin_up
        self._phase, self._phase_since, self._obeyed_at = Phase.LANDED, -math.inf, math.inf
        self.trouble: str | None = None

    def check(self, navdata: Navdata) -> None:
        time, phase, before = navdata.time, navdata.phase, self._phase
        self._phase, self._phase_since = phase, self._phase_since if phase == before else time
        told_for = time - self._expected.flying_since
        waited = min(told_for, time - self._phase_since)
        self._obeyed_at = min(self._obeyed_at, time) if self._is_ignoring_sticks(navdata) else time
        if phase == Phase.MOTORS_CUT and not before.is_down:
            trouble = "its motors stopped in flight"
        elif (
            phase in (Phase.LANDING, Phase.LANDED)
            and before in (Phase.TAKING_OFF, Phase.FLYING)
            and told_for > IN_FLIGHT
        ):
            trouble = "it landed by itself"
        elif phase.is_down and waited > START_WITHIN:
            trouble = "it did not take off when told to"
        elif phase == Phase.TAKING_OFF and waited > self._spin_up + CLIMB_WITHIN:
            trouble = "it did not finish its take-off"
        else:
            trouble = "it does not follow its sticks" if time - self._obeyed_at > DEAF_FOR else ""
        self.trouble = self.trouble or trouble or None

    def _is_ignoring_sticks(self, navdata: Navdata) -> bool:
        if (push := self._expected.push) is None:
            return False
        if self._limits.velocity_lag:
            done, least = (
                complex(navdata.forward_speed, navdata.left_speed) / self._limits.speed,
                0.4 / self._limits.speed,
            )
        else:
            done, least = complex(navdata.pitch, -navdata.roll) / self._limits.tilt, 0.03 / self._limits.tilt
        return abs(done - push) > least + 0.6 * abs(push)
