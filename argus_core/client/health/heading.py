"""The heading, against the turn that was commanded and against the tracker's yaw."""

import math

from argus_core.client import odometry as own
from argus_core.client.health.expectation import Expectation
from argus_core.client.health.window import Sample, Tolerance, Window
from argus_core.model.arrays import Floats
from argus_core.model.signals import Fix, Navdata, Phase

SPANS = 0.5, 3.0, 10.0  # [s]
LATE_TURN = 0.05  # [s] by which a turn may follow its stick later than the airframe says
TRUST_IN_TRACKER = 0.003  # [rad²] added to the yaw's variance at each fix, once the heading is given up


class HeadingCheck:
    def __init__(
        self, odometry: Floats, expected: Expectation, noise: float, yaw_noise: float, timing_error: float
    ) -> None:
        self._odometry, self._expected = odometry, expected
        self._to_sticks = Window(
            SPANS, Tolerance(0.25 + 0.02 * noise, per_second=0.02, of_travel=0.4, timing_error=LATE_TURN)
        )
        self._to_tracker = Window(
            SPANS,
            Tolerance(
                0.12 + 3 * yaw_noise, 0.004 * noise, of_travel=0.02, of_displacement=0.05, timing_error=timing_error
            ),
        )
        self._reading = self._heading = self._zero = 0.0  # the last, unwrapped, and less the commanded turn
        self._difference = self._corrected = 0.0  # from the tracker's, smoothed; and what its fixes have added
        self._shifted = 0.0
        self.trouble: str | None = None
        self.blames_tracker: str | None = None

    def screen(self, navdata: Navdata) -> float:
        """The heading to believe."""
        expected, is_number = self._expected, math.isfinite(navdata.heading)
        if is_number:
            self._heading += math.remainder(navdata.heading - self._reading, math.tau)
            self._reading = navdata.heading
        difference, was_bridged = self._heading - expected.turned, self._to_sticks.agreed is not None
        if navdata.phase != Phase.FLYING:
            self.start_afresh()
        elif self.trouble is None:
            now = Sample(navdata.time, difference if is_number else 1e6, expected.turning_travel, expected.turned)
            if self._to_sticks.add(now):
                self.trouble = f"heading is {math.degrees(self._to_sticks.gap):.0f}° from the turn that it was told"
            self.trouble = self.trouble if is_number else "heading is not a number"
        if self.trouble is None:
            agreed, zero = self._to_sticks.agreed, self._zero
            self._zero = agreed.difference.real if agreed else difference
            if agreed or was_bridged:  # the odometry would take so quick a change for a jump, and ignore it
                own.shift(self._odometry, 0.0, 0.0, self._zero - zero)
                self._shifted += self._zero - zero
        return self._zero - self._shifted + expected.turned

    def start_afresh(self) -> None:
        self._to_sticks.clear()
        self._to_tracker.clear()

    def compare(self, fix: Fix) -> None:
        """Before the fix is applied in flight. The commanded turn decides between the two."""
        odometry, expected = self._odometry, self._expected
        error = math.remainder(fix.yaw - own.pose_at(odometry, fix.time)[2], math.tau)
        if self.trouble:
            odometry[own.YAW_VAR] += TRUST_IN_TRACKER
            own.shift(odometry, 0.0, 0.0, error * (abs(error) > 0.3))
            return
        is_first = self._to_tracker.before(fix.time) is None
        self._difference += (1.0 if is_first else 0.35) * math.remainder(
            error + self._corrected - self._difference, math.tau
        )
        window = self._to_tracker
        if window.add(Sample(fix.time, self._difference, expected.turning_travel, expected.turned)) and window.agreed:
            apart, then = self._difference - window.agreed.difference.real, self._to_sticks.before(window.agreed.time)
            unasked = self._zero - then.difference.real if then else 0.0
            if abs(unasked) > abs(unasked + apart):
                self.trouble = f"heading is {abs(math.degrees(apart)):.0f}° from the tracker's, and from its own sticks"
            else:
                self.blames_tracker = (
                    f"tracker has turned it {abs(math.degrees(apart)):.0f}° more than its heading and sticks"
                )

    @property
    def doubts_tracker(self) -> bool:
        return self.trouble is None and self._to_tracker.agreed is not None

    def note_correction(self, turn: float) -> None:
        self._corrected += turn
