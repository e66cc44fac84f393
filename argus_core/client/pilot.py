"""Takes one drone off, along routes and down again, always through the safety layer."""

import math
from dataclasses import dataclass

import numpy as np

from argus_core.client import landing, safety
from argus_core.client.clearance import NEAR, Clearance
from argus_core.client.flight_step import Around, Envelope, Wish, flight_step, wander
from argus_core.client.navigator import climb_stick, yaw_rate_toward
from argus_core.client.odometry import SPEED_DRIFT, VZ, YAW, X, Z
from argus_core.client.reach import Reach
from argus_core.client.stand_off import escape_height
from argus_core.client.traffic import (
    Distances,
    Traffic,
    capsules_to_avoid,
    is_overflown,
    seconds_from_people,
    write_discs,
)
from argus_core.client.wayfinder import Spot, Wayfinder
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import travel_seconds
from argus_core.flight.limits import (
    Limits,
    approach_speed,
    gentle_braking,
    room_share,
)
from argus_core.geometry.airspace import is_free
from argus_core.geometry.compiled import pinned
from argus_core.geometry.routes import room_among
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC
from argus_core.model.drone import Drone
from argus_core.model.fleet import Performance
from argus_core.model.goal import Goal
from argus_core.model.signals import Command, Phase
from argus_core.model.vocabulary import Risk, Wait

CLEAR_PAD = 0.45  # [s] for which a pad must have been clear, or noise would start and stop the motors
RISING = 1.8  # [s] from its last chance to give up a take-off, until it can dodge
SETTLING = 1.2  # [s] from giving itself over to its own landing, until it is down
BUSY = 3.0  # [s] within which someone could be at a pad that is approached from above heads
PAD_PATIENCE = 10.0  # [s] to wait for a blocked pad before landing beside it
CORNERED = 1.5  # times as far as one wall keeps it from a spot, may two
NO_TIME_TO_SETTLE = 18.0  # [s] before a deadline, from when those who stand are taken to stay
LAST_CHOICE, LAST_REACH = 2.0, 2.0  # [s] before it must descend, from when it looks no further than this [m]
SINKING_AHEAD = 1.5  # [s] for which a descent is taken to go on
ROOF_STEP = 0.9  # [m] from a roof to the first layer that is clear of it
STILL = 0.0, 0.0


@dataclass(slots=True)
class Surroundings:
    """What a drone last heard of the others."""

    people: Floats  # rows of estimates
    people_at: float
    roster: Floats
    trodden: Floats  # (n, 2): where people have lately walked, and other drones' pads
    footprints: Floats  # the first of those alone, and from longer ago
    doubt: float = 0.0  # [m] how far its own position may be off
    height_doubt: float = 0.0
    pace: float = 0.0  # as `People.pace`
    is_blind: bool = False  # someone may come near of whom it would hear nothing


class Pilot:
    def __init__(self, briefing: Briefing, drone: Drone, odometry: Floats, surroundings: Surroundings) -> None:
        self._briefing = briefing
        self.drone = drone
        self._odometry = odometry
        self._around = surroundings
        self._flown_as: Performance = drone
        self._envelope, self._limits = Envelope.of(briefing, drone), Limits.of(drone)
        self._flight_step, self._write_discs = pinned(flight_step), pinned(write_discs)
        self._yaw_rate_toward = pinned(yaw_rate_toward)
        self._wayfinder = Wayfinder(briefing, drone)
        self.reach = Reach(briefing)
        self._work = safety.new_workspace()
        self._distances = Distances.of(drone, briefing.safety)
        self._spin_up = drone.airframe.response.spin_up
        self._time, self._phase, self._phase_since = 0.0, Phase.LANDED, 0.0
        self._committed_after = max(self._spin_up - 0.3, 0.1)
        self._pad_blocked_at = -math.inf
        self.clearance = Clearance(briefing, drone)
        self.above_heads = min(escape_height(self._envelope.tallest, self._envelope.stand_off), self._envelope.ceiling)
        self._climb_out: Spot | None = None
        self._spot: Spot | None = None
        self._give_up_at, self._given_up_near = math.inf, (0.0, 0.0)  # on its pad
        self.place: Spot = (0.0, 0.0)
        self.altitude = 0.0
        self.waits_for: Wait | None = None
        self.risk: Risk | None = None  # that it has last had to take
        self.discs = np.zeros((0, len(DISC)))
        self._escaping_until = -math.inf

    def fly_as(self, drone: Performance) -> None:
        """With the gains and the stopping distances for its response."""
        if drone is not self._flown_as:
            self._flown_as, self._limits = drone, Limits.of(drone)
            self._envelope = self._envelope._replace(limits=self._limits)

    @property
    def is_escaping(self) -> bool:
        """Whether it is making for the height over people's heads."""
        return self._escaping_until > self._time

    def begin_step(self, time: float, phase: Phase) -> None:
        x, y, self.altitude = self._odometry[X : Z + 1].tolist()
        self._time, self.place = time, (x, y)
        if phase != self._phase:
            self._phase, self._phase_since = phase, time
        if phase != Phase.FLYING:
            self._climb_out, self._spot, self._give_up_at = self.place, None, math.inf
        self.discs = self._discs_at(self.altitude + SINKING_AHEAD * min(float(self._odometry[VZ]), 0.0))
        self.clearance.begin_step(self.discs, self._around.pace)

    def _discs_at(self, z: float) -> Floats:
        around, time = self._around, float(self._time)
        discs = np.empty((len(around.people) + 2 * len(around.roster), len(DISC)))
        traffic = Traffic(
            around.people, float(time - around.people_at), around.roster, self.drone.number, self.clearance.pad
        )
        discs = discs[: self._write_discs(discs, traffic, time, z, self._distances)]
        if around.doubt:
            discs[:, DISC.radius] += around.doubt / 2  # the others' own doubt makes up the rest
        return discs

    def take_off(self) -> Command:
        """Spin up, and give up again unless it will be in time to dodge or pass above whoever may come."""
        spinning = self._time - self._phase_since if self._phase == Phase.TAKING_OFF else 0.0
        if self._phase == Phase.LANDING or spinning > self._committed_after:
            return Command(fly=self._phase == Phase.TAKING_OFF)
        share_spun = (spinning + 1e-9) / self._spin_up if self._phase == Phase.TAKING_OFF else 0.0
        if is_overflown(self._around.roster, self.drone.number, *self.place, self._distances.separation, share_spun):
            self._pad_blocked_at, self.waits_for = self._time, Wait.DRONES
        elif not (self.clearance.is_sheltered(self.place) or self._has_time_to_rise(self._committed_after - spinning)):
            self._pad_blocked_at, self.waits_for = self._time, Wait.PEOPLE
        return Command(fly=self._time - self._pad_blocked_at > CLEAR_PAD)

    def _has_time_to_rise(self, until_committed: float) -> bool:
        """Until the last moments in which it can give up, only its rotors need to be out of everyone's reach."""
        self.clearance.mind_bystanders(self._time, self.place)
        if self._around.is_blind:
            return False
        if until_committed > CLEAR_PAD:
            return self.clearance.is_clear(self.place, RISING)
        to_climb = self.above_heads - self.drone.airframe.response.take_off_height
        seconds = until_committed + RISING + to_climb / self._limits.climb_rate
        return self.clearance.is_clear(self.place, seconds, until_committed + RISING)

    def climbing_out(self, z: float) -> Spot | None:
        """The spot over which it must still rise, before it may leave for somewhere at that height."""
        needed = self.above_heads if self.is_escaping and self.clearance.is_sheltered(self.place) else min(z, 2.2)
        if self._climb_out and self.altitude > needed - 0.25:
            self._climb_out = None
        return self._climb_out

    def fly_to(self, goal: Goal, tilt: float | None = None) -> Command:
        """`tilt` is the most to lean for the goal's sake."""
        z = self.drone.altitude if goal.z is None else goal.z
        self._spot, self._give_up_at = None, math.inf
        place, z = (above_pad, z) if (above_pad := self.climbing_out(z)) else self._next_leg((goal.x, goal.y), z)
        drift = goal.velocity if place == (goal.x, goal.y) else STILL
        velocity = self._toward(place, goal.speed, z, tilt, drift)
        yaw_rate = self._yaw_rate_toward(self._odometry, self._limits, float(goal.yaw))
        lean = math.inf if tilt is None else float(tilt)
        is_sheltered = bool(above_pad) and self.clearance.is_sheltered(self.place)
        return self.move(Wish(*velocity, yaw_rate, float(z), lean, is_sheltered=is_sheltered))

    def move(self, wish: Wish) -> Command:
        airspace, heard, time = self._briefing.airspace, self._around, self._time
        # Sinking, it minds the walls that it is about to be beside; and the roofs, for which it must stop in time.
        sinking = max(-float(self._odometry[VZ]), 0.0) if wish.z < self.altitude - 0.1 else 0.0
        layer = airspace.at(self.altitude)
        below = (
            airspace.between(self.altitude, max(self.altitude - SINKING_AHEAD * sinking, wish.z)) if sinking else layer
        )
        is_over_roof = below is not layer and not is_free(below, *self.place, -0.3)
        layer = layer if is_over_roof else below
        around = Around(
            layer.limits,
            layer.fence,
            self.discs,
            heard.footprints,
            heard.doubt,
            heard.height_doubt,
            self.clearance.pace,
            heard.is_blind,
        )
        (forward, left, up, turn), z, seconds = self._flight_step(
            self._odometry, self._envelope, around, wish, self._escaping_until - time, self._work
        )
        self._escaping_until = time + seconds
        if abs(z - self.altitude) > 0.1:
            ahead = airspace.at(self.altitude + max(-0.6, min(0.6, z - self.altitude)))
            is_barred = ahead is not layer and not is_free(ahead, *self.place, -0.3)  # by a roof or an overhang
            if is_barred or (is_over_roof and z < self.altitude):
                up = climb_stick(self._odometry, self._limits, self.altitude)
        if not wish.cannot_wait and self._has_sagged_onto_roof():
            up = climb_stick(self._odometry, self._limits, min(self.altitude + ROOF_STEP / 2, self._envelope.ceiling))
        return Command(True, False, forward, left, up, turn)

    def _has_sagged_onto_roof(self) -> bool:
        """Whether its hull is over an obstacle, with less than the headroom left."""
        airspace = self._briefing.airspace
        here, above = airspace.at(self.altitude), airspace.at(self.altitude + ROOF_STEP)
        touching = self._distances.hull - airspace.wall_distance
        return above is not here and not is_free(here, *self.place, touching) and is_free(above, *self.place, touching)

    def return_to(self, pad: Spot, cruise: float) -> Command:
        """Fly home at the `cruise` altitude, and land there when nobody is in the way."""
        drone = self.drone
        is_near = math.dist(self.place, pad) < 3
        pace = self._around.pace
        if self._around.is_blind or (is_near and pace and seconds_from_people(self.discs, *pad, pace) < BUSY):
            cruise = max(cruise, self.above_heads)
        allowance = (
            PAD_PATIENCE
            + 1.2 * drone.descent_seconds(max(cruise, self.altitude))
            + (0 if is_near else 4 * travel_seconds(drone, self.place, pad) + 30)
        )
        if self._time < self._give_up_at:
            self._give_up_at = min(self._give_up_at, self._time + allowance)
            self._given_up_near = pad if is_near else self.place
            return self._come_down(pad, cruise, 0.3, math.inf)
        return self.land_near(self._given_up_near, 6.0, cruise, self._give_up_at + drone.descent_seconds(cruise) + 30)

    def land_near(self, place: Spot, within: float, cruise: float, deadline: float) -> Command:
        """Be on the ground by `deadline`, at the safest spot `within` reach of a place."""
        time_left = deadline - self._time - self.drone.descent_seconds(self.altitude)
        if time_left < LAST_CHOICE:  # too late to fly anywhere else
            place, within = self.place, min(within, LAST_REACH)
        if self._spot is None or (time_left > 0.5 and not self._is_settling_on(self._spot)):
            kept = self._spot if self._spot and math.dist(self._spot, place) < within + 0.1 else place
            ground = self._briefing.airspace.at(0.0)
            trodden = self._around.trodden
            self._spot = landing.landing_spot(
                place, float(within), kept, ground, self._discs_at(0.0), trodden, self._distances.hull
            )
        return self._come_down(self._spot, cruise, 0.8, deadline)

    def _is_settling_on(self, spot: Spot) -> bool:
        is_over_it = math.dist(self.place, spot) < 0.8 and self.altitude < self._envelope.tallest
        return is_over_it and self.clearance.is_clear(spot, self.drone.descent_seconds(self.altitude))

    def _come_down(self, spot: Spot, cruise: float, tolerance: float, deadline: float) -> Command:
        time_left = deadline - self._time - self.drone.descent_seconds(self.altitude)
        forced, hurry = time_left < 0, time_left < 10
        # The deadline needs no sensor: by then the drone's own landing takes over, whatever the altitude reads.
        if self._phase != Phase.FLYING or self._time >= deadline:
            return Command()
        # It must not wait just above the ground for a spot that its speeds cannot hold, or that walls keep it from.
        off = math.dist(self.place, spot) - wander(self._odometry[SPEED_DRIFT], self._limits.reaction)
        off -= CORNERED * max(self._around.doubt - room_among(self._briefing.airspace.at(0.0).limits, *spot), 0.0)
        seconds = self.drone.descent_seconds(min(self.altitude, 2.2)) + 0.5
        if time_left < NO_TIME_TO_SETTLE:
            self.clearance.pace = 0.0
        elif off < NEAR:
            self.clearance.mind_bystanders(self._time, spot)
        is_sheltered = spot == self.clearance.pad and self.clearance.is_sheltered(self.place)
        is_low = self.altitude < self._envelope.floor + 0.3
        clear = is_sheltered or self.clearance.is_clear(self.place, seconds, SETTLING if is_low else -math.inf)
        is_sure = is_sheltered and self.clearance.is_sheltered(self.place, self._around.doubt)
        if self.altitude < self.above_heads - 0.5 and not is_sure:
            if self._around.is_blind:
                self.risk = Risk.BLIND_LANDING
            elif forced and not clear:
                self.risk = Risk.FORCED_LANDING
        if self.altitude < self._envelope.floor + self._around.height_doubt and (forced or (clear and off < tolerance)):
            return Command()
        is_waiting = self._limits.climb_braking > 0 and off >= tolerance and not forced  # it would sag onto the ground
        low_point = self._envelope.floor + (0.3 if is_waiting else -0.3)
        z = low_point if forced or (clear and off < 2.5 * tolerance) else cruise
        low = self.altitude < min(cruise, 2.2) - 0.4 and z == cruise
        if self._briefing.may_climb and self.altitude > cruise - 0.4 and not forced:
            spot, level = self._next_leg(spot, cruise)
            z, cruise = z if level == cruise else level, level
        velocity = (0.0, 0.0) if low and off > 3 else self._toward(spot, self._limits.speed if hurry else None, cruise)
        return self.move(
            Wish(
                *velocity,
                0.0,
                float(z),
                must_descend=bool(forced or (clear and z < cruise)),
                cannot_wait=bool(forced),
                is_sheltered=is_sheltered,
            )
        )

    def _next_leg(self, end: Spot, z: float) -> tuple[Spot, float]:
        """Only where a world has a choice of altitudes may a way change its height."""
        if not self._briefing.may_climb:
            return end, z
        there = float(end[0]), float(end[1]), float(z)
        x, y, z = self._wayfinder.next_place(self._time, (*self.place, self.altitude), there)
        return (x, y), z

    def _toward(self, end: Spot, speed: float | None, z: float, tilt: float | None = None, drift: Spot = STILL) -> Spot:
        """The velocity along a route to `end`, which moves at `drift`.

        Whoever sets a speed has timed the way among walkers.
        """
        (x, y), end = self.place, (float(end[0]), float(end[1]))
        aim, distance = end, math.dist(self.place, end)
        if distance > 0.4:
            walls = self._briefing.airspace.at(z).routing
            walls = walls + np.array([0, 0, 0, 0, self._around.doubt]) if self._around.doubt else walls
            person_share = room_share(self.altitude - self._envelope.tallest, self._envelope.stand_off)
            obstacles = capsules_to_avoid(walls, self.discs, person_share, speed is None)
            aim = self._wayfinder.next_spot(self._time, self.place, end, z, self.reach.with_edges(obstacles, end))
        braking = gentle_braking(self._limits, float(tilt or self._limits.tilt))
        leg = max(math.dist(self.place, aim), 1e-9)
        if aim != end:  # on a way round, it keeps the pace and not the course
            speed, drift = speed and speed + math.hypot(*drift), STILL
        speed = min(
            speed or self._limits.speed,
            approach_speed(distance if aim == end else leg + 0.7, braking, self._limits.reaction),
        )
        return drift[0] + speed * (aim[0] - x) / leg, drift[1] + speed * (aim[1] - y) / leg

    def has_reached(self, goal: Goal, distance: float = 0.3, angle: float = 0.1) -> bool:
        turn = abs(math.remainder(goal.yaw - self._odometry[YAW], math.tau))
        is_level = abs(self.altitude - (goal.z or self.drone.altitude)) < 2 * distance
        return (
            self._climb_out is None and is_level and math.dist(self.place, (goal.x, goal.y)) < distance and turn < angle
        )
