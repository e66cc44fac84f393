"""The tracker, against the drone's own speeds added up. Points are complex numbers."""

import cmath
import math
from collections import deque

from argus_core.client.health.drift import SlowDrift
from argus_core.client.health.tolerances import FIX_GAP, PLACE_SPANS, SMOOTHING, SUSPECT_FOR, Errors
from argus_core.client.health.trust import Finding, Source
from argus_core.client.health.window import PERSISTENCE, Sample, Window

LEAP = 1.2  # times what is tolerated at once, between one fix and the next
STEADY_FIXES = 5
HINT_SECONDS, LEAST_MOVE = 2.5, 0.1  # [s, m] that are looked at for a mistake in the set-up
SAME_LENGTH, OTHER_DIRECTION = 0.5, 0.6  # as a share, and [rad]


class PlaceCheck:
    def __init__(self, errors: Errors) -> None:
        self.window, self.drift = Window(PLACE_SPANS, errors.place), SlowDrift()
        self._tolerance = errors.place
        self._steady: deque[Sample] = deque(maxlen=STEADY_FIXES)
        self._is_leaping = False
        self._last = Sample(-math.inf, 0j, 0.0)  # as it came
        self._smoothed, self._leapt_at = 0j, -math.inf

    @property
    def suspects_tracker(self) -> bool:
        return self.window.agreed is not None and self._last.time - self._leapt_at < SUSPECT_FOR

    def compare(self, time: float, tracked: complex, reckoned: complex, travel: float) -> Finding | None:
        """`reckoned` is where its speeds alone had taken it by then, and `travel` how far they have in all."""
        window, residual = self.window, tracked - reckoned
        last, self._last = self._last, Sample(time, residual, travel, reckoned)
        is_following_on = time - last.time < FIX_GAP
        self._smoothed += (SMOOTHING if is_following_on else 1.0) * (residual - self._smoothed)
        now = Sample(time, self._smoothed, travel, reckoned)
        has_lasted = window.add(now) | self.drift.is_too_much(window, now)
        if is_following_on:
            has_lasted |= self._has_leap_lasted(last, self._last)
        else:
            self._steady.clear()
        if not has_lasted:
            return None
        if self.suspects_tracker:
            return Finding(f"tracker jumped {window.gap:.1f} m from the odometry", Source.TRACKER)
        return Finding(f"tracker and odometry are {window.gap:.1f} m apart", None)

    def _has_leap_lasted(self, last: Sample, now: Sample) -> bool:
        """However much the speeds may drift, they cannot hide a leap between one fix and the next.

        It is measured from the nearest of the last few fixes, since any one of them may have been dated wrongly.
        """
        dt, tolerance = now.time - last.time, self._tolerance
        speed = abs(now.place - last.place) / dt
        allowed = tolerance.at_once + tolerance.per_second * dt + tolerance.timing_error * speed
        gap, nearest = min((abs(now.difference - then.difference), then.time) for then in self._steady or [last])
        if gap < (1.0 if self._is_leaping else LEAP) * allowed:
            self._steady.append(now)
            self._is_leaping = False
            return False
        self._leapt_at, self._is_leaping = self._leapt_at if self._is_leaping else now.time, True
        self.window.disagree_since(self.window.agreed or self.window.before(nearest) or last, gap)
        return now.time - self._leapt_at >= PERSISTENCE - 1e-6

    def hint(self) -> str:
        """Moves of the same length in two directions are a mistake in the set-up."""
        then, now = self.window.before(self._last.time - HINT_SECONDS), self.window.before(self._last.time)
        if not (then and now and abs(flown := now.place - then.place) > LEAST_MOVE):
            return ""
        seen = (flown + now.difference - then.difference) / flown
        is_turned = abs(abs(seen) - 1) < SAME_LENGTH and abs(cmath.phase(seen)) > OTHER_DIRECTION
        return ", in direction: are its axes mirrored, or its yaw's zero wrong?" * is_turned
