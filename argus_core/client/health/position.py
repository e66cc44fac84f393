"""The tracker against the drone's own speeds, and the speeds against its tilt. Points are complex numbers.

When the two disagree and neither is plainly wrong, the drone is left to hover by itself. Whichever then says that it
is moving is the one that lies.
"""

import cmath
import math
from collections import deque

import numpy as np

from argus_core.client import odometry as own
from argus_core.client.health.tilt_filter import TiltFilter
from argus_core.client.health.window import PERSISTENCE, Sample, Tolerance, Window
from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.signals import Fix, Navdata, Phase

SPANS = 0.5, 1.5, 4.0, 12.0, 20.0, 30.0  # [s]
SPEED_BIAS = 0.07  # [m/s] four deviations of what healthy speeds are off by, for many seconds on end
REPEATS = 4  # of the very same reading, which no live sensor gives
BRAKING, WATCHING = 2.0, 2.0  # [s] of the hover that decides between them
UNSEEN = 1.0  # [s] without a fix
FROZEN = "tracker is frozen"
FROZEN_FOR = 4.0  # [s] in flight; a tracker that rounds its figures may repeat itself for less
OVERSTRAINED, ADRIFT = 0.85, 1.5  # of the tolerance, and [m] since the strain began: more than keeping clear can mend
STRAINED, EASED = 0.52, 0.35  # of the tolerance: from when, and until when, it keeps further from everything


class PositionCheck:
    def __init__(
        self, odometry: Floats, airframe: Airframe, noise: float, fix_noise: float, timing_error: float
    ) -> None:
        self._odometry, self._noise = odometry, noise
        self._tolerance = Tolerance(
            0.2 + 3.5 * fix_noise,
            SPEED_BIAS * max(noise, 0.5),
            of_travel=0.02,
            of_displacement=0.06 + 0.6 * fix_noise,
            timing_error=timing_error,
        )
        self._window, self._by_tilt = Window(SPANS, self._tolerance), TiltFilter(airframe.level_drag)
        self._corrected = self._difference = 0j  # what fixes have added in all; and from the tracker, smoothed
        self._corrected_then: deque[tuple[float, complex]] = deque(maxlen=400)
        self._travel, self._speeds, self._same_speeds = 0.0, 0j, 0
        self._fix, self._same_fixes, self._leapt_at, self._stepped_at = Fix(-math.inf, 0, 0, 0), 0, -math.inf, -math.inf
        self._changed_at = math.inf
        self._last_difference: complex | None = None
        self._unstrained: Sample | None = None  # while they are strained, a sample from before
        self._hover_began, self._hover_places = math.inf, list[tuple[complex, complex]]()
        self._words, self._compared_at = "", -math.inf
        self._faster_at, self._speed_error = math.inf, 0.25 + 0.06 * noise + 4 * fix_noise
        self._usual_gap = 0.2  # [m/s]
        self._hovered = 0j  # by its own speeds
        self.trusts_tracker = self.trusts_speeds = True
        self.trouble: str | None = None
        self.doubt = 0.0  # [m]

    @property
    def is_frozen(self) -> bool:
        return self._same_fixes >= REPEATS

    @property
    def must_hover(self) -> bool:
        return math.isfinite(self._hover_began) and self.trusts_tracker and self.trusts_speeds

    @property
    def is_unsure(self) -> bool:
        """Stopping is right whichever source is wrong, so that does not wait for a disagreement to last."""
        is_apart = self._window.agreed is not None or self._by_tilt.time - self._faster_at > 0.15
        return is_apart and self.trouble is None and self._by_tilt.time - self._fix.time < 1

    def screen(self, navdata: Navdata) -> complex:
        """The forward and left speeds to believe."""
        odometry, by_tilt, speeds = self._odometry, self._by_tilt, complex(navdata.forward_speed, navdata.left_speed)
        if navdata.phase.is_down:
            self.start_afresh()
            by_tilt.rest_at(navdata.time, complex(odometry[own.X], odometry[own.Y]))
            return 0j
        dt, yaw = min(navdata.time - by_tilt.time, 1.0), odometry[own.YAW]
        by_tilt.advance(navdata, yaw)
        if self.trusts_speeds and navdata.time - self._fix.time > UNSEEN:  # tilt alone would run away
            by_tilt.place = complex(odometry[own.X], odometry[own.Y])
            by_tilt.velocity = complex(odometry[own.VX], odometry[own.VY])
        if self.trusts_speeds and self.trusts_tracker:
            self._check_speeds(navdata, speeds, dt)
        if self.must_hover and navdata.time - self._hover_began > BRAKING + WATCHING:
            self._decide_by_hover()
        tilted = by_tilt.velocity * cmath.rect(1, -yaw - dt * odometry[own.YAW_RATE])
        if self.trouble is None:
            self._compare_speeds(navdata, speeds, tilted)
        if not self.trusts_speeds or not cmath.isfinite(speeds):
            speeds = tilted
        self._speeds, self._travel = speeds, self._travel + dt * abs(speeds)
        if not self.must_hover:
            return speeds
        self._hovered += dt * speeds * cmath.rect(1, yaw)
        return min(speeds, tilted, key=abs)  # it is stopping, so the slower is nearer the truth

    def start_afresh(self) -> None:
        """On the ground, or after a gap in navdata, over which nothing can be compared."""
        self._window.clear()
        self._last_difference, self._same_speeds, self._faster_at = None, 0, math.inf
        self._unstrained, self._changed_at = None, math.inf

    def admits(self, fix: Fix) -> bool:
        """Whether to apply a fix in flight."""
        odometry, place = self._odometry, complex(fix.x, fix.y)
        self._same_fixes, self._fix = self._same_fixes + 1 if fix[1:] == self._fix[1:] else 0, fix
        self._changed_at = min(self._changed_at, fix.time) if self._same_fixes else fix.time
        is_stuck = self.is_frozen and self._noise > 0  # only a noiseless twin can hold a drone quite still
        if is_stuck and fix.time - self._changed_at > FROZEN_FOR:
            self.give_up_tracker(FROZEN)
        if not self.trusts_tracker:
            return False
        if not self.trusts_speeds or self.must_hover:
            self._by_tilt.correct(fix)
        if not self.trusts_speeds:
            self._follow_tilt_filter()
            return True
        x, y, _ = own.pose_at(odometry, fix.time)
        reckoned = complex(x, y) - self._corrected
        if self.must_hover:
            self._hover_places += [(place, self._hovered)] * (fix.time - self._hover_began > BRAKING)
            return False
        self._compare(fix.time, place - reckoned, reckoned)
        if self._leapt_at < fix.time - (2.5 if self._window.agreed else 0.15):
            self._by_tilt.correct(fix)
        return self._window.agreed is None and not is_stuck

    def note_correction(self, time: float, shift: complex) -> None:
        self._corrected_then.append((time, self._corrected))
        self._corrected += shift

    def give_up_tracker(self, why: str) -> None:
        """The fixes since the two last agreed have dragged the estimate along, and are taken back."""
        if self.trusts_tracker and self.trusts_speeds:
            since = self._window.agreed.time if self._window.agreed else min(self._hover_began, self._fix.time) - 2
            back = (
                next((then for time, then in self._corrected_then if time >= since), self._corrected) - self._corrected
            )
            own.shift(self._odometry, back.real, back.imag, 0.0)
            self.trusts_tracker, self.trouble = False, why
            self.doubt = min(0.2 + SPEED_BIAS / 2 * (self._fix.time - since), 0.8)

    def excuse(self) -> None:
        """A wrong heading has been found, which explains any disagreement so far."""
        if self.trusts_tracker and self._by_tilt.time - self._fix.time < 0.5:
            self._hover_began, self.doubt = math.inf, 0.2
            self._follow_tilt_filter()
            self.start_afresh()

    def _give_up_speeds(self, why: str) -> None:
        self.trusts_speeds, self.trouble, self.doubt = False, why, 0.2
        self._follow_tilt_filter()

    def _follow_tilt_filter(self) -> None:
        odometry, by_tilt = self._odometry, self._by_tilt
        place = by_tilt.place + (odometry[own.TIME] - by_tilt.time) * by_tilt.velocity
        own.shift(odometry, place.real - odometry[own.X], place.imag - odometry[own.Y], 0.0)
        odometry[[own.VX, own.VY, own.PUSH_X, own.PUSH_Y]] = (
            by_tilt.velocity.real,
            by_tilt.velocity.imag,
            by_tilt.push.real,
            by_tilt.push.imag,
        )

    def _check_speeds(self, navdata: Navdata, speeds: complex, dt: float) -> None:
        self._same_speeds = self._same_speeds + 1 if speeds == self._speeds and navdata.phase == Phase.FLYING else 0
        turned = self._speeds * cmath.rect(1, -dt * self._odometry[own.YAW_RATE])
        most = 0.25 + 0.12 * self._noise + dt * (abs(self._by_tilt.acceleration) + 0.5 * abs(speeds))
        if abs(speeds - turned) > most and navdata.phase == Phase.FLYING:
            self._stepped_at = navdata.time
        if not cmath.isfinite(speeds):
            self._give_up_speeds("velocity is not a number")
        elif self._same_speeds >= REPEATS and self._noise and speeds:
            self._give_up_speeds("velocity is frozen")

    def _compare_speeds(self, navdata: Navdata, speeds: complex, tilted: complex) -> None:
        """A wrong speed shows here well before it has added up to a wrong place."""
        time, gap = navdata.time, abs(speeds - tilted)
        is_followed = navdata.phase == Phase.FLYING and self._by_tilt.has_settled
        # Tilt cannot foresee a gust, so the gap that has been usual of late is allowed for, and so is the wind.
        allowed = max(self._speed_error + 0.08 * abs(speeds) + 0.3 * abs(self._by_tilt.push), 4 * self._usual_gap)
        self._usual_gap += is_followed * 0.008 * (min(gap, allowed) - self._usual_gap)
        self._faster_at = min(self._faster_at, time) if is_followed and gap > allowed else math.inf
        if time - self._faster_at <= PERSISTENCE or self._blames_speeds(time, f"{gap:.1f} m/s"):
            return
        if self.is_frozen:
            self.give_up_tracker(FROZEN)
        else:
            self._stop_to_decide(time, f"tracker and odometry are {gap:.1f} m/s apart", 0.6)

    def _blames_speeds(self, time: float, gap: str) -> bool:
        """The speeds steer the drone, so a plain fault in them cannot wait."""
        if self._same_speeds >= REPEATS:
            self._give_up_speeds("velocity is frozen")
        elif time - self._stepped_at < 2.5 and not self.is_frozen:
            self._give_up_speeds(f"velocity jumped without a tilt, and is {gap} from the tracker")
        return not self.trusts_speeds

    def _stop_to_decide(self, time: float, words: str, doubt: float) -> None:
        self._hover_began, self._words, self.trouble, self.doubt = time, words, words, doubt

    def _compare(self, time: float, difference: complex, reckoned: complex) -> None:
        window, before = self._window, self._last_difference
        is_following_on = before is not None and time - self._compared_at < 0.5
        if (
            before is not None
            and is_following_on
            and abs(difference - before) > 1.2 * self._tolerance.at_once
            and not window.agreed
        ):
            self._leapt_at = time
        self._difference += (0.35 if is_following_on else 1.0) * (difference - self._difference)
        self._last_difference, self._compared_at = difference, time
        has_lasted = window.add(Sample(time, self._difference, self._travel, reckoned))
        # A slow drift strains each span by the same share while its error grows, so the doubt is all since it began.
        is_strained = window.strain > (EASED if self._unstrained else STRAINED)
        self._unstrained = (self._unstrained or window.worst) if is_strained else None
        adrift = abs(self._difference - self._unstrained.difference) if self._unstrained else 0.0
        self.doubt = min(adrift, 1.0)
        if window.agreed is None and window.strain > OVERSTRAINED and adrift > ADRIFT and self._unstrained:
            window.disagree_since(self._unstrained, adrift)
            has_lasted = True
        if window.agreed is None or self._blames_speeds(time, f"{window.gap:.1f} m") or not has_lasted:
            return
        if self.is_frozen:
            self.give_up_tracker(FROZEN)
        elif time - self._leapt_at < 2.5:
            self.give_up_tracker(f"tracker jumped {window.gap:.1f} m from the odometry")
        else:
            self._stop_to_decide(time, f"tracker and odometry are {window.gap:.1f} m apart", min(window.gap, 1.5))

    def _hint(self) -> str:
        """Moves of the same length in two directions are a mistake in the set-up."""
        then, now = self._window.before(self._hover_began - 2.5), self._window.before(self._hover_began)
        flown = now.place - then.place if then and now else 0j
        seen = flown + now.difference - then.difference if then and now else 0j
        is_turned = abs(flown) > 0.1 and 0.5 < abs(seen / flown) < 1.5 and abs(cmath.phase(seen / flown)) > 0.6
        return ", in direction: are its axes mirrored, or its yaw's zero wrong?" * is_turned

    def _decide_by_hover(self) -> None:
        half = len(self._hover_places) // 2
        moved = [0.0, 0.0]
        if half:
            moved = np.abs(
                np.mean(self._hover_places[-half:], axis=0) - np.mean(self._hover_places[:half], axis=0)
            ).tolist()
        if moved[1] > moved[0] + 0.05:
            self._give_up_speeds(f"velocity drifts: {self._words}")
        else:
            is_moving = moved[0] > moved[1] + 0.05
            self.give_up_tracker(f"tracker drifts: {self._words}" if is_moving else self._words + self._hint())
