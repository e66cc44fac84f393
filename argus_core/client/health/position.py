"""Where a flying drone is: by tracker and speeds while they agree, and then by whichever is left."""

import cmath

from argus_core.client.health.hover import HoverTest
from argus_core.client.health.place import PlaceCheck
from argus_core.client.health.reckoning import Reckoning
from argus_core.client.health.speeds import SpeedCheck
from argus_core.client.health.tilt_filter import TiltFilter
from argus_core.client.health.tolerances import UNSEEN, Errors
from argus_core.client.health.trust import Finding, Source, State, Trust
from argus_core.flight.limits import Limits
from argus_core.model.signals import Fix, Navdata, Phase

# How far the estimate may be off, in metres: once a source is given up; at most, without the tracker; and in a hover.
LEAST_DOUBT, UNTRACKED_DOUBT, HOVERING_DOUBT = 0.2, 0.8, 1.5
DRIFT_IN_DOUBT = 1.75  # deviations of the speeds, for as long as fixes were taken back
SUSPECT_FIXES = 2.0  # [s] of them are taken back, if nothing says when the tracker went wrong


class Position:
    def __init__(self, errors: Errors, limits: Limits, reckoning: Reckoning, trust: Trust) -> None:
        self._errors, self._limits, self._reckoning, self._trust = errors, limits, reckoning, trust
        self.place, self.speeds = PlaceCheck(errors), SpeedCheck(errors)
        self._by_tilt = TiltFilter(limits.drag, reckoning.motion)
        self._hover: HoverTest | None = None
        self._travel, self._withheld = 0.0, 0j  # by its speeds in all; and of that, kept from the odometry in a hover
        self._doubt = 0.0

    @property
    def doubt(self) -> float:
        return self._doubt or self.place.drift.doubt

    def read(self, navdata: Navdata, dt: float, fixes_up_to: float, unseen_for: float) -> Finding | None:
        yaw, yaw_rate = self._reckoning.yaw
        if unseen_for > UNSEEN and Source.SPEEDS in self._trust.believed:  # tilt alone would run away
            self._by_tilt.restart(self._reckoning.motion)
        self._by_tilt.advance(navdata, yaw)
        finding = None
        if navdata.phase == Phase.FLYING:
            finding = self.speeds.read(navdata, dt, abs(self._by_tilt.now.acceleration), yaw_rate)
        return finding or (self._hover.verdict(fixes_up_to) if self._hover else None)

    def speeds_to_believe(self, navdata: Navdata, dt: float) -> complex:
        """Forward and left."""
        speeds, (yaw, yaw_rate) = complex(navdata.forward_speed, navdata.left_speed), self._reckoning.yaw
        by_tilt = self._by_tilt.now.velocity * cmath.rect(1, -yaw - dt * yaw_rate)
        if not (Source.SPEEDS in self._trust.believed and cmath.isfinite(speeds)):
            return by_tilt
        self._travel += dt * abs(speeds)
        if not self._hover:
            return speeds
        slower = min(speeds, by_tilt, key=abs)  # it is stopping, so that is nearer the truth
        self._withheld += dt * (speeds - slower) * cmath.rect(1, yaw)
        return slower

    def compare(self, fix: Fix, is_frozen: bool) -> Finding | None:
        tracked, reckoned, finding = complex(fix.x, fix.y), self._reckoning.by_speeds_alone(fix.time), None
        if self._hover:
            self._hover.note(fix.time, tracked, reckoned + self._withheld)
        elif Source.SPEEDS in self._trust.believed:
            finding = self.place.compare(fix.time, tracked, reckoned, self._travel)
            if self.place.window.agreed and not is_frozen:  # the speeds steer the drone, so their fault cannot wait
                finding = self.speeds.blame(fix.time, self.place.window.gap) or finding
        if not (self.place.suspects_tracker and self._trust.state == State.UNSURE):
            self._by_tilt.correct(fix)
        if Source.SPEEDS not in self._trust.believed:
            self._reckoning.follow(self._by_tilt.now)
        return finding

    @property
    def is_disputed(self) -> bool:
        return Source.SPEEDS in self._trust.believed and self.place.window.agreed is not None

    def act_on(self, finding: Finding, time: float, fixed_at: float) -> None:
        self._hover, window = None, self.place.window
        if finding.liar is None:
            stopping_seconds = self._limits.reaction + abs(self._reckoning.motion.velocity) / self._limits.braking
            self._hover = HoverTest(time, stopping_seconds, finding.words, self.place.hint())
            self._doubt = min(window.gap, HOVERING_DOUBT)
        elif finding.liar == Source.TRACKER:  # its fixes have dragged the estimate along since they last agreed
            since = window.agreed.time if window.agreed else fixed_at - SUSPECT_FIXES
            self._reckoning.take_back(since)
            drifted = DRIFT_IN_DOUBT * self._errors.speed_drift * (fixed_at - since)
            self._doubt = min(LEAST_DOUBT + drifted, UNTRACKED_DOUBT)
        elif finding.liar != Source.ALTITUDE and Source.TRACKER in self._trust.believed:  # it explains any disagreement
            self._reckoning.follow(self._by_tilt.now)
            self.place, self._doubt = PlaceCheck(self._errors), LEAST_DOUBT
