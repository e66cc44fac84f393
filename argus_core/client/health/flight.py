"""The checks of one flight, from lift-off on: readings go to each, and findings to the state machine."""

import math

from argus_core.client.health.altitude import AltitudeCheck
from argus_core.client.health.climb import ClimbCheck
from argus_core.client.health.contact import ContactCheck
from argus_core.client.health.expectation import Expectation
from argus_core.client.health.heading import HeadingCheck
from argus_core.client.health.position import Position
from argus_core.client.health.reckoning import Reckoning
from argus_core.client.health.repeats import FROZEN, Repeats
from argus_core.client.health.tolerances import FROZEN_FOR, STILL, UNSEEN, Errors
from argus_core.client.health.trust import Finding, Source, Trust
from argus_core.flight.limits import Limits
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Performance
from argus_core.model.signals import Fix, Navdata, Phase

NAVDATA_GAP = 0.35  # [s] over which speeds cannot be added up


class FlightChecks:
    def __init__(
        self,
        drone: Performance,
        errors: Errors,
        odometry: Floats,
        expected: Expectation,
        trust: Trust,
        rest: float | None,
    ) -> None:
        """`rest` is the tracker's height for the drone on the ground, if it gives heights."""
        airframe, limits = drone.airframe, Limits.of(drone)
        self.errors, self._expected, self._trust = errors, expected, trust
        self._half_height, self.floor = airframe.half_height, (rest or airframe.half_height) - airframe.half_height
        self.reckoning = Reckoning(odometry, errors)
        self.position = Position(errors, limits, self.reckoning, trust)
        self._heading, self.altitude = HeadingCheck(errors, limits.yaw_rate), AltitudeCheck(errors, drone)
        self._climb = ClimbCheck(errors, expected, airframe.response.take_off_height) if rest is None else None
        self._contact = ContactCheck(errors, airframe.half_height)
        self.fixes = Repeats()
        self._modelled = expected.now.turned, expected.now.climbed
        self._navdata: Navdata | None = None
        self._fixed_at = self._seen_at = -math.inf  # the time that the last fix describes, and when it came
        self.has_hit_ground = False

    def screen(self, navdata: Navdata, dt: float) -> Navdata:
        """The readings to believe."""
        trust, time, expected = self._trust, navdata.time, self._expected
        turn, climb = expected.now.turned - self._modelled[0], expected.now.climbed - self._modelled[1]
        self._navdata, self._modelled = navdata, (expected.now.turned, expected.now.climbed)
        if dt > NAVDATA_GAP:
            self.position.place.window.clear()
        if navdata.phase != Phase.TAKING_OFF:  # in which a heading may jump
            self._hear(self._heading.read(navdata, dt, turn, Source.HEADING in trust.believed))
        self._hear(self.altitude.read(navdata, dt, climb, Source.ALTITUDE in trust.believed and not self._doubts_climb))
        if self._climb and navdata.phase == Phase.FLYING and not (trust.reason or self.altitude.is_tracked):
            self._hear(self._climb.compare(navdata, dt, self.altitude))
        unseen_for = time - self._seen_at
        self._hear(self.position.read(navdata, dt, self._fixed_at if unseen_for < UNSEEN else time, unseen_for))
        self._note_disputes()
        speeds = self.position.speeds_to_believe(navdata, dt)
        altitude = max(self.altitude.height, self._half_height)
        return navdata._replace(
            heading=self._heading.turned, altitude=altitude, forward_speed=speeds.real, left_speed=speeds.imag
        )

    def take_fix(self, fix: Fix, height: float) -> None:
        trust, navdata = self._trust, self._navdata
        if navdata is None or fix.time <= self._fixed_at or Source.TRACKER not in trust.believed:
            return
        self._fixed_at, self._seen_at = fix.time, navdata.time
        self.fixes.note(fix.time, fix[1:])
        is_moving = not math.hypot(navdata.forward_speed, navdata.left_speed) < STILL
        is_stuck = self.fixes.is_frozen and is_moving
        if is_stuck and fix.time - self.fixes.since > FROZEN_FOR:
            self._hear(Finding(FROZEN, Source.TRACKER))
        self._hear(self.position.compare(fix, self.fixes.is_frozen))
        if self.fixes.count == 0 or not is_moving:  # a repeated fix says nothing against heading or altitude
            self._compare_the_rest(fix, height - self.floor, navdata.phase)
        self._note_disputes()
        if Source.TRACKER in trust.believed and not is_stuck:
            self._apply(fix)

    def _compare_the_rest(self, fix: Fix, height: float, phase: Phase) -> None:
        trust = self._trust
        if Source.TRACKER in trust.believed and Source.HEADING in trust.believed:
            self._hear(self._heading.compare(fix))
        if Source.TRACKER in trust.believed and math.isfinite(height):
            self._hear(self.altitude.compare(fix.time, height, Source.ALTITUDE in trust.believed))
            self.has_hit_ground |= phase == Phase.FLYING and self._contact.is_on_the_ground(
                fix.time, self.altitude.height, height
            )

    def _apply(self, fix: Fix) -> None:
        has_heading = Source.HEADING in self._trust.believed
        if has_heading and self._heading.window.agreed:
            return
        if self.errors.compass or not has_heading:
            self.reckoning.turn_to(fix, has_heading)
        if not self.position.is_disputed:
            self.reckoning.apply(fix)

    @property
    def has_tracked_height(self) -> bool:
        return self.altitude.is_tracked and Source.TRACKER in self._trust.believed

    @property
    def _doubts_climb(self) -> bool:
        return self._climb is not None and self._climb.window.agreed is not None

    def _note_disputes(self) -> None:
        time = self._navdata.time if self._navdata else 0.0
        with_tracker = self.position.is_disputed or self._heading.window.agreed or self.altitude.window.agreed
        is_heard = time - self._seen_at < UNSEEN
        self._trust.note_dispute(bool(with_tracker and is_heard) or self.position.speeds.is_alarmed(time))

    def _hear(self, finding: Finding | None) -> None:
        """A drone that is landing by itself is steered by none of them, and its touch-down jolts them all."""
        navdata = self._navdata
        if finding is None or navdata is None or navdata.phase == Phase.LANDING:
            return
        if self.fixes.is_frozen and finding.liar in (None, Source.TRACKER):
            finding = Finding(FROZEN, Source.TRACKER)
        if self._trust.accept(finding):
            self.position.act_on(finding, navdata.time, self._fixed_at)
