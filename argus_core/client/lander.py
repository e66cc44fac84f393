"""Brings one drone down: on its pad if it can, and otherwise on the safest ground in reach."""

import math

from argus_core.client.clearance import NEAR
from argus_core.client.flight_step import Wish, wander
from argus_core.client.landing import landing_spot
from argus_core.client.odometry import SPEED_DRIFT, VZ, YAW
from argus_core.client.pilot import Pilot, Surroundings
from argus_core.client.roofs import Roofs
from argus_core.client.survey import SURVEY_SECONDS, Survey
from argus_core.client.traffic import seconds_from_people
from argus_core.client.wayfinder import Spot
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import travel_seconds
from argus_core.geometry.routes import room_among
from argus_core.geometry.segments import shorten
from argus_core.model.arrays import Floats
from argus_core.model.signals import Command, Phase
from argus_core.model.vocabulary import Risk

SETTLING = 1.2  # [s] from giving itself over to its own landing, until it is down
BUSY = 3.0  # [s] within which someone could be at a pad that is approached from above heads
PAD_PATIENCE = 10.0  # [s] to wait for a blocked pad before landing beside it
HEADWAY = 1.0  # [m] in that time, of a drone that is getting anywhere
SEEKING, LONGEST_WAIT = 30.0, 120.0  # [s] then to find clear ground, and after that for a gap between people
ADRIFT = 0.5  # [m] of doubt
BLIND_TOLERANCE = 1.5  # [m] from its spot
SAGGING = 0.8  # [s] for which a descent goes on after it is given up
JUST_NOW = 0.25  # [s]
CORNERED = 1.5  # times as far as one wall keeps it from a spot, may two
NO_TIME_TO_SETTLE = 18.0  # [s] before a deadline, from when those who stand are taken to stay
LAST_CHOICE, LAST_REACH = 2.0, 2.0  # [s] before it must descend, from when it looks no further than this [m]


class Lander:
    def __init__(self, briefing: Briefing, pilot: Pilot, odometry: Floats, surroundings: Surroundings) -> None:
        self._briefing, self._pilot, self._odometry, self._around = briefing, pilot, odometry, surroundings
        self._drone, self._clearance = pilot.drone, pilot.clearance
        self._ground = briefing.airspace.at(0.0)
        self._spot: Spot | None = None
        self._give_up_at, self._given_up_near = math.inf, (0.0, 0.0)  # on its pad
        self._held_near, self._held_since = (0.0, 0.0), math.inf
        self._steered_at = self._sank_at = self._put_off_until = -math.inf
        self.risk: Risk | None = None  # that it has last had to take
        self._survey: Survey | None = None

    @property
    def camera_pitch(self) -> float | None:
        """[rad] upward, while it looks before it lands."""
        return self._survey.pitch if self._survey and self._steered_at == self._pilot.time else None

    def return_to(self, pad: Spot, cruise: float, top_speed: float) -> Command:
        """Fly home at the `cruise` altitude, and land there when nobody is in the way."""
        self._begin_or_go_on()
        drone, pilot, pace = self._drone, self._pilot, self._around.pace
        is_watching = self._survey is not None and self._survey.is_of(pad) and self._survey.finds_it_taken
        is_watching = is_watching and math.dist(pilot.place, pad) < drone.camera.reach
        is_near = is_watching or math.dist(pilot.place, pad) < 3
        if self._around.is_blind or (is_near and pace and seconds_from_people(pilot.discs, *pad, pace) < BUSY):
            cruise = max(cruise, pilot.above_heads)
        allowance = (
            PAD_PATIENCE
            + SURVEY_SECONDS * (self._briefing.finds_people_itself and not is_watching)
            + 1.2 * drone.descent_seconds(max(cruise, pilot.altitude))
            + (0 if is_near else 4 * travel_seconds(drone, pilot.place, pad) + 30)
        )
        if not is_near and self._is_stuck_adrift():
            allowance = 0.0
        if pilot.time < self._give_up_at:
            self._give_up_at = min(self._give_up_at, pilot.time + allowance)
            self._given_up_near = pad if is_near else pilot.place
            return self._come_down(pad, cruise, 0.3, math.inf, top_speed)
        return self.land_near(self._given_up_near, 6.0, cruise, self._deadline_off_its_pad(cruise))

    def land_near(self, place: Spot, within: float, cruise: float, deadline: float) -> Command:
        """Be on the ground by `deadline`, at the safest spot `within` reach of a place."""
        self._begin_or_go_on()
        time_left = self._time_left(deadline)
        if time_left < LAST_CHOICE:  # too late to fly anywhere else
            place, within = self._pilot.place, min(within, LAST_REACH)
        if self._spot is None or (time_left > 0.5 and not self._is_settling_on(self._spot)):
            kept = self._spot if self._spot and math.dist(self._spot, place) < within + 0.1 else place
            discs, hull = self._pilot.discs_at(0.0), float(self._drone.radius)
            trodden, doubt = self._around.trodden, float(self._around.doubt)
            self._spot = landing_spot(place, float(within), kept, self._ground, discs, trodden, hull, doubt)
        return self._come_down(self._spot, cruise, 0.8, deadline)

    def _deadline_off_its_pad(self, cruise: float) -> float:
        """Nothing but patience sets it, so it is put off while people pass beneath. A flat battery has its own."""
        pilot, descent = self._pilot, self._drone.descent_seconds(self._pilot.altitude)
        planned = self._give_up_at + self._drone.descent_seconds(cruise) + SEEKING
        if pilot.altitude > pilot.envelope.tallest and not self._clearance.is_clear(pilot.place, descent):
            self._put_off_until = min(pilot.time + descent + JUST_NOW, planned + LONGEST_WAIT)
        return max(planned, self._put_off_until)

    def _is_stuck_adrift(self) -> bool:
        """Without fixes it only grows less sure of its place, so a way that is shut will not open."""
        pilot = self._pilot
        if self._around.doubt < ADRIFT or math.dist(pilot.place, self._held_near) > HEADWAY:
            self._held_near, self._held_since = pilot.place, pilot.time
        return pilot.time - self._held_since > PAD_PATIENCE

    def _begin_or_go_on(self) -> None:
        if self._pilot.otherwise_busy_at > self._steered_at:
            self._spot, self._give_up_at, self._held_since = None, math.inf, self._pilot.time
            self._survey = None
        self._steered_at = self._pilot.time

    def _time_left(self, deadline: float) -> float:
        """Until it must descend."""
        return deadline - self._pilot.time - self._drone.descent_seconds(self._pilot.altitude)

    def _is_settling_on(self, spot: Spot) -> bool:
        pilot = self._pilot
        is_over_it = math.dist(pilot.place, spot) < 0.8 and pilot.altitude < pilot.envelope.tallest
        return is_over_it and self._clearance.is_clear(spot, self._drone.descent_seconds(pilot.altitude))

    def _is_past_turning_back(self) -> bool:
        """Among people unseen, the quickest way out from between their heads and their feet is down."""
        pilot = self._pilot
        if not self._around.is_blind or pilot.time - self._sank_at > JUST_NOW:
            return False
        is_among_them = pilot.altitude + SAGGING * min(self._odometry[VZ], 0.0) < pilot.envelope.tallest
        return is_among_them and self._clearance.is_untouched(pilot.place, self._drone.descent_seconds(pilot.altitude))

    def _distance_from(self, spot: Spot) -> float:
        """It must not wait just above the ground for a spot that its speeds cannot hold, or that walls keep it from."""
        pilot, doubt = self._pilot, self._around.doubt
        unheld = wander(self._odometry[SPEED_DRIFT], pilot.limits.reaction)
        kept_off = CORNERED * max(doubt - room_among(self._ground.limits, *spot), 0.0) if doubt else 0.0
        return math.dist(pilot.place, spot) - unheld - kept_off

    def _note_risk(self, is_sheltered: bool, is_forced_among_people: bool) -> None:
        pilot = self._pilot
        is_sure = is_sheltered and self._clearance.is_sheltered(pilot.place, self._around.doubt)
        if pilot.altitude < pilot.above_heads - 0.5 and not is_sure:
            if self._around.is_blind:
                self.risk = Risk.UNWATCHED if self._briefing.finds_people_itself else Risk.BLIND_LANDING
            elif is_forced_among_people:
                self.risk = Risk.FORCED_LANDING

    def _look_first(self, spot: Spot, is_hurried: bool) -> tuple[Spot, float, bool]:
        """Where to fly, how fast to turn, and whether it has looked enough to descend."""
        is_cordoned = spot == self._clearance.pad and self._clearance.is_sheltered(spot)
        if not self._briefing.finds_people_itself or is_cordoned:
            return spot, 0.0, True
        if self._survey is None or not self._survey.is_of(spot):
            self._survey = Survey(self._briefing, self._pilot, spot)
        place = self._survey.step(spot, float(self._odometry[YAW]))
        is_low = self._pilot.altitude < self._pilot.envelope.floor + 0.3
        return (
            spot if is_hurried else place,
            0.0 if is_low else self._survey.yaw_rate,
            is_hurried or self._survey.is_done,
        )

    def _come_down(
        self, spot: Spot, cruise: float, tolerance: float, deadline: float, top_speed: float = math.inf
    ) -> Command:
        pilot, clearance, time_left = self._pilot, self._clearance, self._time_left(deadline)
        altitude, floor = pilot.altitude, pilot.envelope.floor
        is_over_ground = not Roofs(self._briefing.airspace, pilot.place, altitude, 0.0).is_over_one
        forced, hurry = time_left < 0 or (is_over_ground and self._is_past_turning_back()), time_left < 10
        # The deadline needs no sensor: by then the drone's own landing takes over, whatever the altitude reads.
        if pilot.phase != Phase.FLYING or pilot.time >= deadline:
            return Command()
        off, is_low = self._distance_from(spot), altitude < floor + 0.3
        if self._around.is_blind and is_low:  # to climb again, among people unseen, is worse than to miss the spot
            tolerance = max(tolerance, BLIND_TOLERANCE)
        seconds = self._drone.descent_seconds(min(altitude, 2.2)) + 0.5
        if time_left < NO_TIME_TO_SETTLE:
            clearance.take_all_to_stay()
        elif off < NEAR:
            clearance.mind_bystanders(pilot.time, spot)
        is_sheltered = spot == clearance.pad and clearance.is_sheltered(pilot.place)
        clear = is_sheltered or clearance.is_clear(pilot.place, seconds, SETTLING if is_low else None)
        self._note_risk(is_sheltered, forced and not clear)
        is_over_heads = self._around.pace > 0 and altitude > pilot.above_heads - 0.5
        spot, yaw_rate, has_looked = self._look_first(spot, hurry)
        clear &= (
            has_looked
            and is_over_ground
            and not (is_over_heads and clearance.is_crossed_by_a_stray(pilot.place, seconds))
        )
        if altitude < floor + self._around.height_doubt and (forced or (clear and off < tolerance)):
            return Command()
        is_waiting = pilot.limits.climb_braking > 0 and off >= tolerance and not forced  # it would sag onto the ground
        low_point = floor + (0.3 if is_waiting else -0.3)
        z = low_point if forced or (clear and off < 2.5 * tolerance) else cruise
        low = altitude < min(cruise, 2.2) - 0.4 and z == cruise
        if altitude > cruise - 0.4 and not forced:
            spot, level = pilot.next_leg(spot, cruise)
            z, cruise = z if level == cruise else level, level
        velocity = (0.0, 0.0) if low and off > 3 else pilot.toward(spot, pilot.limits.speed if hurry else None, cruise)
        velocity = shorten(*velocity, float(top_speed))
        self._sank_at = pilot.time if z < cruise else -math.inf
        return pilot.move(
            Wish(
                *velocity,
                yaw_rate,
                float(z),
                must_descend=bool(forced or (clear and z < cruise)),
                cannot_wait=bool(forced),
                is_sheltered=is_sheltered,
            )
        )
