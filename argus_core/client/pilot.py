"""Takes one drone off, along routes and down again, always through the safety layer."""

import math
from dataclasses import dataclass

import numpy as np

from argus_core.client import landing, safety
from argus_core.client.navigator import eased, sticks, yaw_rate_toward
from argus_core.client.odometry import SPEED_DRIFT, USUAL_SPEED_DRIFT, VX, VY, YAW, X, Y, Z
from argus_core.client.reach import Reach
from argus_core.client.safety import NO_LEASH, Leash
from argus_core.client.stand_off import ESCAPE_SECONDS, escape_height, in_the_way, is_closed_on
from argus_core.client.traffic import Distances, capsules_to_avoid, discs_around, is_overflown, room_from_people
from argus_core.client.wayfinder import Spot, Wayfinder
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import travel_seconds
from argus_core.flight.limits import HEAD_CLEARANCE, LOW_ROOM, POSITION_GAIN, Limits, approach_speed, gentle_braking
from argus_core.geometry.airspace import is_free
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Fleet
from argus_core.model.goal import Goal
from argus_core.model.signals import Command, Phase

FLARE = 0.5  # [m] off the ground, or well above where its altitude stops reading, the drone's own landing takes over
LAST_ABORT = 0.9  # [s] before lift-off, from when the air above the pad must be free
CLEAR_PAD = 0.45  # [s] for which a pad must have been clear, or noise would start and stop the motors
CLIMB_AHEAD = 1.2  # [s] before it reaches a footpath
PAD_PATIENCE = 10.0  # [s] to wait for a blocked pad before landing beside it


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
    def __init__(self, briefing: Briefing, number: int, odometry: Floats, surroundings: Surroundings) -> None:
        self._briefing = briefing
        self._number = number
        self._odometry = odometry
        self._around = surroundings
        self._flown_as, self._limits = briefing.fleet, Limits.of(briefing.fleet)
        self._wayfinder = Wayfinder(briefing)
        self.reach = Reach(briefing)
        self._work = safety.new_workspace()
        self._distances = Distances.of(briefing.fleet, briefing.safety)
        airframe = briefing.fleet.airframe
        self._flare_height = airframe.half_height + max(airframe.sensors.altitude_floor + 0.23, FLARE)
        self._spin_up = airframe.response.spin_up
        self._time, self._phase, self._phase_since = 0.0, Phase.LANDED, 0.0
        self._pad_blocked_at = -math.inf
        self._climb_out: Spot | None = None
        self._spot: Spot | None = None
        self._give_up_at, self._given_up_near = math.inf, (0.0, 0.0)  # on its pad
        self.place: Spot = (0.0, 0.0)
        self.altitude = 0.0
        self.discs = self._in_the_way = np.zeros((0, 6))
        self._tallest, self._escaping_until = briefing.traits.tallest, -math.inf

    def fly_as(self, fleet: Fleet) -> None:
        """With the gains and the stopping distances for its response."""
        if fleet is not self._flown_as:
            self._flown_as, self._limits = fleet, Limits.of(fleet)

    def begin_step(self, time: float, phase: Phase) -> None:
        x, y, self.altitude = self._odometry[X : Z + 1].tolist()
        self._time, self.place, around = time, (x, y), self._around
        if phase != self._phase:
            self._phase, self._phase_since = phase, time
        if phase != Phase.FLYING:
            self._climb_out, self._spot, self._give_up_at = self.place, None, math.inf
        age = time - around.people_at
        self.discs = discs_around(around.people, age, around.roster, self._number, time, self.altitude, self._distances)
        if around.doubt:
            self.discs[:, safety.RADIUS] += around.doubt / 2  # the others' own doubt makes up the rest
        self._in_the_way = in_the_way(self.discs, self.altitude - self._tallest, self._distances.stand_off)

    def take_off(self) -> Command:
        """Spin up when the pad will stay clear, and give up if it does not while the drone is still down."""
        spinning = self._time - self._phase_since if self._phase == Phase.TAKING_OFF else 0.0
        if self._phase == Phase.LANDING or spinning > max(self._spin_up - 0.3, 0.1):
            return Command(fly=self._phase == Phase.TAKING_OFF)
        headroom = 0.75 * self._distances.separation if spinning > self._spin_up - LAST_ABORT else 0.0
        overflown = is_overflown(self._around.roster, self._number, *self.place, headroom)
        if (
            overflown
            or room_from_people(
                self.discs, *self.place, self._briefing.fleet.take_off_seconds - spinning, self._distances.hull
            )
            <= 0
        ):
            self._pad_blocked_at = self._time
        return Command(fly=self._time - self._pad_blocked_at > CLEAR_PAD)

    def climbing_out(self, z: float) -> Spot | None:
        """The spot over which it must still rise, before it may leave for somewhere at that height."""
        if self._climb_out and self.altitude > min(z, 2.2) - 0.25:
            self._climb_out = None
        return self._climb_out

    def fly_to(self, goal: Goal, tilt: float | None = None) -> Command:
        """`tilt` is the most to lean for the goal's sake."""
        z = self._briefing.fleet.altitude if goal.z is None else goal.z
        self._spot, self._give_up_at = None, math.inf
        place, z = (above_pad, z) if (above_pad := self.climbing_out(z)) else self._next_leg((goal.x, goal.y), z)
        velocity = self._toward(place, goal.speed, z, tilt)
        return self.move(*velocity, yaw_rate_toward(self._odometry, self._limits, float(goal.yaw)), z, tilt=tilt)

    def move(
        self,
        vx: float,
        vy: float,
        yaw_rate: float,
        z: float,
        leash: Leash = NO_LEASH,
        tilt: float | None = None,
        must_descend: bool = False,
    ) -> Command:
        odometry, limits, airspace = self._odometry, self._limits, self._briefing.airspace
        z = z if must_descend else max(self._over_footpaths(z), self._flare_height, self._around.height_doubt)
        vx, vy, layer = float(vx), float(vy), airspace.at(self.altitude)
        if tilt is not None and tilt < limits.tilt:
            vx, vy = eased(odometry, limits, vx, vy, float(tilt))
        walls = self._widened(layer.limits, self._wander)
        if way_in := airspace.way_back_in(*self.place):  # from out there, the fence would keep it out
            walls, (vx, vy) = walls[: -len(layer.fence)], (POSITION_GAIN * way_in[0], POSITION_GAIN * way_in[1])
        vx, vy, is_hemmed_in = safety.safe_velocity(
            odometry, vx, vy, limits, walls, self._in_the_way, leash, self._work
        )
        if (is_hemmed_in and self._has_walkers_near()) or is_closed_on(odometry, self.discs, self._distances.stand_off):
            self._escaping_until = self._time + ESCAPE_SECONDS
        if self._time < self._escaping_until and not must_descend:
            z = max(z, escape_height(self._tallest, self._distances.stand_off))
        z = min(z, airspace.ceiling - 0.1)
        if abs(z - self.altitude) > 0.1:
            ahead = airspace.at(self.altitude + max(-0.6, min(0.6, z - self.altitude)))
            if ahead is not layer and not is_free(ahead, *self.place, -0.3):
                z = self.altitude  # there is a roof below, or an overhang above
        return Command(True, False, *sticks(odometry, limits, vx, vy, float(yaw_rate), float(z)))

    def _over_footpaths(self, z: float) -> float:
        """Where it has the choice, a drone crosses trodden ground above head height."""
        (low, high), over = self._briefing.heights, self._tallest + HEAD_CLEARANCE
        if z >= min(over, high) or low == high:
            return z
        ahead = self._odometry[X : Y + 1] + CLIMB_AHEAD * self._odometry[VX : VY + 1]
        gaps = np.linalg.norm(self._around.footprints[:, None] - np.array([self.place, ahead]), axis=2)
        return min(over, high) if gaps.min(initial=np.inf) < 0.75 * LOW_ROOM else z

    def _has_walkers_near(self) -> bool:
        """Someone who stands still closes in on nobody, however tight the place."""
        people = self.discs[self.discs[:, safety.KIND] == safety.PERSON]
        is_near = np.hypot(*(people[:, :2] - self.place).T) < people[:, safety.RADIUS] + 1.5
        return bool(people[is_near, 2:4].any())

    def return_to(self, pad: Spot, cruise: float) -> Command:
        """Fly home at the `cruise` altitude, and land there when nobody is in the way."""
        fleet = self._briefing.fleet
        is_near = math.dist(self.place, pad) < 3
        allowance = (
            PAD_PATIENCE
            + 1.2 * fleet.descent_seconds(max(cruise, self.altitude))
            + (0 if is_near else 4 * travel_seconds(fleet, self.place, pad) + 30)
        )
        if self._time < self._give_up_at:
            self._give_up_at = min(self._give_up_at, self._time + allowance)
            self._given_up_near = pad if is_near else self.place
            return self._come_down(pad, cruise, 0.3, math.inf)
        return self.land_near(self._given_up_near, 6.0, cruise, self._give_up_at + fleet.descent_seconds(cruise) + 30)

    def land_near(self, place: Spot, within: float, cruise: float, deadline: float) -> Command:
        """Be on the ground by `deadline`, at the safest spot `within` reach of a place."""
        time_left = deadline - self._time - self._briefing.fleet.descent_seconds(self.altitude)
        if self._spot is None or time_left > 0.5:
            ground = self._briefing.airspace.at(0.0)
            trodden = self._around.trodden
            self._spot = landing.landing_spot(
                place, float(within), self._spot or place, ground, self.discs, trodden, self._distances.hull
            )
        return self._come_down(self._spot, cruise, 0.8, deadline)

    def _come_down(self, spot: Spot, cruise: float, tolerance: float, deadline: float) -> Command:
        time_left = deadline - self._time - self._briefing.fleet.descent_seconds(self.altitude)
        forced, hurry = time_left < 0, time_left < 10
        # The deadline needs no sensor: by then the drone's own landing takes over, whatever the altitude reads.
        if self._phase != Phase.FLYING or self._time >= deadline:
            return Command()
        # One whose speeds are off cannot hold a spot so exactly, and must not wait for that just above the ground.
        off = math.dist(self.place, spot) - self._wander
        seconds = self._briefing.fleet.descent_seconds(min(self.altitude, 2.2)) + 0.5
        clear = room_from_people(self.discs, *self.place, seconds, self._distances.hull) > -0.1
        if self.altitude < self._flare_height + self._around.height_doubt and (forced or (clear and off < tolerance)):
            return Command()
        is_waiting = self._limits.climb_braking > 0 and off >= tolerance and not forced  # it would sag onto the ground
        low_point = self._flare_height + (0.3 if is_waiting else -0.3)
        z = low_point if forced or (clear and off < 2.5 * tolerance) else cruise
        low = self.altitude < min(cruise, 2.2) - 0.4 and z == cruise
        if self._briefing.may_climb and self.altitude > cruise - 0.4 and not forced:
            spot, level = self._next_leg(spot, cruise)
            z, cruise = z if level == cruise else level, level
        velocity = (0.0, 0.0) if low and off > 3 else self._toward(spot, self._limits.speed if hurry else None, cruise)
        return self.move(*velocity, 0.0, z, must_descend=forced or (clear and z < cruise))

    @property
    def _wander(self) -> float:
        """[m] by which its speeds' drift, beyond the usual, keeps it from where it wants to be."""
        return 2 * max(float(self._odometry[SPEED_DRIFT]) - USUAL_SPEED_DRIFT, 0.0) * self._limits.reaction

    def _next_leg(self, end: Spot, z: float) -> tuple[Spot, float]:
        """Only where a world has a choice of altitudes may a way change its height."""
        if not self._briefing.may_climb:
            return end, z
        there = float(end[0]), float(end[1]), float(z)
        x, y, z = self._wayfinder.next_place(self._time, (*self.place, self.altitude), there)
        return (x, y), z

    def _toward(self, end: Spot, speed: float | None, z: float, tilt: float | None = None) -> Spot:
        """The velocity along a route to `end`. Whoever sets a speed has timed the way among walkers."""
        (x, y), end = self.place, (float(end[0]), float(end[1]))
        aim, distance = end, math.dist(self.place, end)
        if distance > 0.4:
            obstacles = capsules_to_avoid(
                self._widened(self._briefing.airspace.at(z).routing), self._in_the_way, speed is None
            )
            aim = self._wayfinder.next_spot(self._time, self.place, end, z, self.reach.with_edges(obstacles, end))
        braking = gentle_braking(self._limits, float(tilt or self._limits.tilt))
        leg = max(math.dist(self.place, aim), 1e-9)
        speed = min(
            speed or self._limits.speed,
            approach_speed(distance if aim == end else leg + 0.7, braking, self._limits.reaction),
        )
        return speed * (aim[0] - x) / leg, speed * (aim[1] - y) / leg

    def _widened(self, capsules: Floats, more: float = 0.0) -> Floats:
        margin = self._around.doubt + more
        return capsules + np.array([0, 0, 0, 0, margin]) if margin else capsules

    def has_reached(self, goal: Goal, distance: float = 0.3, angle: float = 0.1) -> bool:
        turn = abs(math.remainder(goal.yaw - self._odometry[YAW], math.tau))
        is_level = abs(self.altitude - (goal.z or self._briefing.fleet.altitude)) < 2 * distance
        return (
            self._climb_out is None and is_level and math.dist(self.place, (goal.x, goal.y)) < distance and turn < angle
        )
