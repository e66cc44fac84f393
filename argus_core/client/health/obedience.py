"""What the drone does, against what it was told. How briskly it does it is no matter here."""

import math

from argus_core.client.health.expectation import Expectation, Sticks
from argus_core.model.fleet import Performance
from argus_core.model.signals import Navdata, Phase

START_WITHIN, CLIMB_WITHIN = 5.0, 10.0  # [s] from being told to take off; and from the end of its spin-up
IN_FLIGHT = 1.5  # [s] for which an earlier "land" may still be on its way
DEAF_FOR = 3.0  # [s] of doing the same wrong thing
DEAF_SPEED, DEAF_TILT = 0.4, 0.03  # [m/s, rad] that count as nothing
DEAF_SHARE = 0.75  # of what it was told, left undone
SLOWEST_LANDING, DISARMING = 0.25, 20.0  # [m/s], and [s] more to notice the ground


class ObedienceCheck:
    def __init__(self, drone: Performance, sticks: Sticks, expected: Expectation) -> None:
        self._sticks, self._expected, self._spin_up = sticks, expected, drone.airframe.response.spin_up
        self._is_by_velocity = drone.airframe.steering == "velocity"
        self._phase, self._phase_since = Phase.LANDED, -math.inf
        self._stuck_since, self._stuck_at = math.inf, 0j
        self._down_by = math.inf
        self.trouble: str | None = None

    def is_overdue(self, time: float) -> bool:
        """Whether its last deadline has passed: it was told to land, and has not said that it is down."""
        return time > self._down_by

    def check(self, navdata: Navdata, speed_error: float) -> None:
        time, phase, before = navdata.time, navdata.phase, self._phase
        self._phase, self._phase_since = phase, self._phase_since if phase == before else time
        self._set_deadline(navdata)
        told_for = time - self._sticks.flying_since
        waited = min(told_for, time - self._phase_since)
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
            trouble = "it does not follow its sticks" if self._is_deaf(navdata, speed_error) else ""
        self.trouble = self.trouble or trouble or None

    def _set_deadline(self, navdata: Navdata) -> None:
        if navdata.phase.is_down or math.isinf(self._sticks.landing_since):
            self._down_by = math.inf
        elif math.isinf(self._down_by):
            self._down_by = navdata.time + navdata.altitude / SLOWEST_LANDING + DISARMING

    def _is_deaf(self, navdata: Navdata, speed_error: float) -> bool:
        expected, done = self._expected, self._expected.level_of(navdata)
        least = DEAF_SPEED + speed_error if self._is_by_velocity else DEAF_TILT
        is_wrong = expected.now.is_steered and abs(done - expected.now.level) > least + DEAF_SHARE * abs(
            expected.now.level
        )
        if not is_wrong or abs(done - self._stuck_at) > least or math.isinf(self._stuck_since):
            self._stuck_since, self._stuck_at = navdata.time, done
        return navdata.time - self._stuck_since > DEAF_FOR
