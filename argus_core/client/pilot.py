"""Takes one drone off, along routes and down again, always through the safety layer."""

import math
from dataclasses import dataclass

import numpy as np

from argus_core.client import landing, safety
from argus_core.client.flight_step import Around, Envelope, Wish, flight_step, wander
from argus_core.client.navigator import climb_stick, yaw_rate_toward
from argus_core.client.odometry import SPEED_DRIFT, YAW, X, Z
from argus_core.client.reach import Reach
from argus_core.client.traffic import Distances, Traffic, capsules_to_avoid, is_overflown, room_from_people, write_discs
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
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC
from argus_core.model.drone import Drone
from argus_core.model.fleet import Performance
from argus_core.model.goal import Goal
from argus_core.model.signals import Command, Phase
from argus_core.model.vocabulary import Wait

LAST_ABORT = 0.9  # [s] before lift-off, from when the air above the pad must be free
CLEAR_PAD = 0.45  # [s] for which a pad must have been clear, or noise would start and stop the motors
TAKE_OFF_PATIENCE = 4.0  # [s] to wait for a pad that will stay clear for a whole take-off
NOBODY_NEAR = 2.0  # [s] for which nobody must be able to reach rotors that turn on the ground
PAD_PATIENCE = 10.0  # [s] to wait for a blocked pad before landing beside it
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
        self._pad_blocked_at = self._wanted_up_at = self._waiting_since = -math.inf
        self._climb_out: Spot | None = None
        self._spot: Spot | None = None
        self._give_up_at, self._given_up_near = math.inf, (0.0, 0.0)  # on its pad
        self.place: Spot = (0.0, 0.0)
        self.altitude = 0.0
        self.waits_for: Wait | None = None
        self.discs = np.zeros((0, len(DISC)))
        self._escaping_until = -math.inf

    def fly_as(self, drone: Performance) -> None:
        """With the gains and the stopping distances for its response."""
        if drone is not self._flown_as:
            self._flown_as, self._limits = drone, Limits.of(drone)
            self._envelope = self._envelope._replace(limits=self._limits)

    def begin_step(self, time: float, phase: Phase) -> None:
        x, y, self.altitude = self._odometry[X : Z + 1].tolist()
        self._time, self.place, around = time, (x, y), self._around
        if phase != self._phase:
            self._phase, self._phase_since = phase, time
        if phase != Phase.FLYING:
            self._climb_out, self._spot, self._give_up_at = self.place, None, math.inf
        discs = np.empty((len(around.people) + 2 * len(around.roster), len(DISC)))
        traffic = Traffic(around.people, float(time - around.people_at), around.roster, self.drone.number)
        self.discs = discs[: self._write_discs(discs, traffic, float(time), self.altitude, self._distances)]
        if around.doubt:
            self.discs[:, DISC.radius] += around.doubt / 2  # the others' own doubt makes up the rest

    def take_off(self) -> Command:
        """Spin up when the pad will stay clear, and give up if it does not while the drone is still down.

        Beside a busy path it may never seem clear for a whole take-off. A drone that has waited therefore spins up
        while nobody is near, and asks for the rest only in the last moments at which it can give up.
        """
        spinning = self._time - self._phase_since if self._phase == Phase.TAKING_OFF else 0.0
        if self._phase == Phase.LANDING or spinning > self._committed_after:
            return Command(fly=self._phase == Phase.TAKING_OFF)
        headroom = 0.75 * self._distances.separation if spinning > self._spin_up - LAST_ABORT else 0.0
        overflown = is_overflown(self._around.roster, self.drone.number, *self.place, headroom)
        if self._time - self._wanted_up_at > 1:
            self._waiting_since = self._time
        self._wanted_up_at = self._time
        has_waited = self._time - self._waiting_since > TAKE_OFF_PATIENCE
        seconds = self.drone.take_off_seconds - spinning
        if has_waited and spinning < self._committed_after - CLEAR_PAD:
            from_last_chance = self.drone.take_off_seconds - self._committed_after
            seconds = NOBODY_NEAR if self._phase == Phase.TAKING_OFF else from_last_chance
        if overflown or room_from_people(self.discs, *self.place, seconds, self._distances.hull) <= 0:
            self._pad_blocked_at, self.waits_for = self._time, Wait.DRONES if overflown else Wait.PEOPLE
        return Command(fly=self._time - self._pad_blocked_at > CLEAR_PAD)

    def climbing_out(self, z: float) -> Spot | None:
        """The spot over which it must still rise, before it may leave for somewhere at that height."""
        if self._climb_out and self.altitude > min(z, 2.2) - 0.25:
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
        return self.move(Wish(*velocity, yaw_rate, float(z), math.inf if tilt is None else float(tilt)))

    def move(self, wish: Wish) -> Command:
        airspace, heard, time = self._briefing.airspace, self._around, self._time
        layer = airspace.at(self.altitude)
        around = Around(layer.limits, layer.fence, self.discs, heard.footprints, heard.doubt, heard.height_doubt)
        (forward, left, up, turn), z, seconds = self._flight_step(
            self._odometry, self._envelope, around, wish, self._escaping_until - time, self._work
        )
        self._escaping_until = time + seconds
        if abs(z - self.altitude) > 0.1:
            ahead = airspace.at(self.altitude + max(-0.6, min(0.6, z - self.altitude)))
            if ahead is not layer and not is_free(ahead, *self.place, -0.3):  # a roof below, or an overhang above
                up = climb_stick(self._odometry, self._limits, self.altitude)
        return Command(True, False, forward, left, up, turn)

    def return_to(self, pad: Spot, cruise: float) -> Command:
        """Fly home at the `cruise` altitude, and land there when nobody is in the way."""
        drone = self.drone
        is_near = math.dist(self.place, pad) < 3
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
        if self._spot is None or time_left > 0.5:
            ground = self._briefing.airspace.at(0.0)
            trodden = self._around.trodden
            self._spot = landing.landing_spot(
                place, float(within), self._spot or place, ground, self.discs, trodden, self._distances.hull
            )
        return self._come_down(self._spot, cruise, 0.8, deadline)

    def _come_down(self, spot: Spot, cruise: float, tolerance: float, deadline: float) -> Command:
        time_left = deadline - self._time - self.drone.descent_seconds(self.altitude)
        forced, hurry = time_left < 0, time_left < 10
        # The deadline needs no sensor: by then the drone's own landing takes over, whatever the altitude reads.
        if self._phase != Phase.FLYING or self._time >= deadline:
            return Command()
        # One whose speeds are off cannot hold a spot so exactly, and must not wait for that just above the ground.
        off = math.dist(self.place, spot) - wander(self._odometry[SPEED_DRIFT], self._limits.reaction)
        seconds = self.drone.descent_seconds(min(self.altitude, 2.2)) + 0.5
        clear = room_from_people(self.discs, *self.place, seconds, self._distances.hull) > -0.1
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
        return self.move(Wish(*velocity, 0.0, float(z), must_descend=bool(forced or (clear and z < cruise))))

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
