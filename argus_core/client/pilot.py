"""Takes one drone off and along routes, always through the safety layer."""

import math
from dataclasses import dataclass

import numpy as np

from argus_core.client import safety
from argus_core.client.clearance import Clearance
from argus_core.client.flight_step import Around, Envelope, Wish, flight_step
from argus_core.client.navigator import climb_stick, stopping_place, yaw_rate_toward
from argus_core.client.odometry import VZ, YAW, X, Z
from argus_core.client.reach import Reach
from argus_core.client.roofs import Roofs
from argus_core.client.traffic import (
    DISCS_PER_DRONE,
    Distances,
    Traffic,
    capsules_to_avoid,
    is_overflown,
    write_discs,
)
from argus_core.client.wayfinder import Spot, Wayfinder
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import (
    Limits,
    approach_speed,
    escape_height,
    gentle_braking,
    room_share,
)
from argus_core.geometry.compiled import pinned
from argus_core.geometry.routes import room_among
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC
from argus_core.model.drone import Drone
from argus_core.model.fleet import Performance
from argus_core.model.goal import Goal
from argus_core.model.signals import Command, Phase
from argus_core.model.vocabulary import Wait

CLEAR_PAD = 0.45  # [s] for which a pad must have been clear, or noise would start and stop the motors
RISING = 1.8  # [s] from its last chance to give up a take-off, until it can dodge
SINKING_AHEAD = 1.5  # [s] for which a descent is taken to go on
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
        self.envelope, self.limits = Envelope.of(briefing, drone), Limits.of(drone)
        self._flight_step, self._write_discs = pinned(flight_step), pinned(write_discs)
        self._yaw_rate_toward = pinned(yaw_rate_toward)
        self._wayfinder = Wayfinder(briefing, drone)
        self.reach = Reach(briefing)
        self._work = safety.new_workspace()
        self._distances = Distances.of(drone, briefing.safety)
        self._spin_up = drone.airframe.response.spin_up
        self.time, self.phase, self._phase_since = 0.0, Phase.LANDED, 0.0
        self._committed_after = max(self._spin_up - 0.3, 0.1)
        self._pad_blocked_at = -math.inf
        self.clearance = Clearance(briefing, drone)
        self.above_heads = min(escape_height(self.envelope.tallest, self.envelope.stand_off), self.envelope.ceiling)
        self._climb_out: Spot | None = None
        self.otherwise_busy_at = -math.inf  # when it last flew to a goal or was not flying, which ends any approach
        self.place: Spot = (0.0, 0.0)
        self.altitude = 0.0
        self.waits_for: Wait | None = None
        self.discs = np.zeros((0, len(DISC)))
        self._escaping_until = -math.inf

    def fly_as(self, drone: Performance) -> None:
        """With the gains and the stopping distances for its response."""
        if drone is not self._flown_as:
            self._flown_as, self.limits = drone, Limits.of(drone)
            self.envelope = self.envelope._replace(limits=self.limits)

    @property
    def is_escaping(self) -> bool:
        """Whether it is making for the height over people's heads."""
        return self._escaping_until > self.time

    @property
    def wall_room(self) -> float:
        """[m] beyond the distances that it keeps from walls and the area's edge."""
        return room_among(self._briefing.airspace.at(self.altitude).limits, *self.place)

    def begin_step(self, time: float, phase: Phase) -> None:
        x, y, self.altitude = self._odometry[X : Z + 1].tolist()
        self.time, self.place = time, (x, y)
        if phase != self.phase:
            self.phase, self._phase_since = phase, time
        if phase != Phase.FLYING:
            self._climb_out, self.otherwise_busy_at = self.place, time
        self.discs = self.discs_at(self.altitude + SINKING_AHEAD * min(float(self._odometry[VZ]), 0.0))
        self.clearance.begin_step(self.discs, self._around.pace)

    def discs_at(self, z: float) -> Floats:
        around, time = self._around, float(self.time)
        discs = np.empty((len(around.people) + DISCS_PER_DRONE * len(around.roster), len(DISC)))
        traffic = Traffic(
            around.people, float(time - around.people_at), around.roster, self.drone.number, self.clearance.pad
        )
        discs = discs[: self._write_discs(discs, traffic, time, z, self._distances)]
        if around.doubt:
            discs[:, DISC.radius] += around.doubt / 2  # the others' own doubt makes up the rest
        return discs

    def take_off(self) -> Command:
        """Spin up, and give up again unless it will be in time to dodge or pass above whoever may come."""
        spinning = self.time - self._phase_since if self.phase == Phase.TAKING_OFF else 0.0
        if self.phase == Phase.LANDING or spinning > self._committed_after:
            return Command(fly=self.phase == Phase.TAKING_OFF)
        share_spun = (spinning + 1e-9) / self._spin_up if self.phase == Phase.TAKING_OFF else 0.0
        if is_overflown(self._around.roster, self.drone.number, *self.place, self._distances.separation, share_spun):
            self._pad_blocked_at, self.waits_for = self.time, Wait.DRONES
        elif not (self.clearance.is_sheltered(self.place) or self._has_time_to_rise(self._committed_after - spinning)):
            self._pad_blocked_at, self.waits_for = self.time, Wait.PEOPLE
        return Command(fly=self.time - self._pad_blocked_at > CLEAR_PAD)

    def _has_time_to_rise(self, until_committed: float) -> bool:
        """Until the last moments in which it can give up, only its rotors need to be out of everyone's reach."""
        self.clearance.mind_bystanders(self.time, self.place)
        if self._around.is_blind and not self._briefing.finds_people_itself:  # or nobody would ever be seen
            return False
        if until_committed > CLEAR_PAD:
            return self.clearance.is_clear(self.place, RISING)
        to_climb = self.above_heads - self.drone.airframe.response.take_off_height
        seconds = until_committed + RISING + to_climb / self.limits.climb_rate
        return self.clearance.is_clear(self.place, seconds, until_committed + RISING)

    def climbing_out(self, z: float) -> Spot | None:
        """The spot over which it must still rise, before it may leave for somewhere at that height."""
        is_hemmed_in = self.is_escaping and self.clearance.is_sheltered(self.place)
        needed = self.above_heads if is_hemmed_in or self._briefing.finds_people_itself else min(z, 2.2)
        if self._climb_out and self.altitude > needed - 0.25:
            self._climb_out = None
        return self._climb_out

    def fly_to(self, goal: Goal, tilt: float | None = None) -> Command:
        """`tilt` is the most to lean for the goal's sake."""
        z = self.drone.altitude if goal.z is None else goal.z
        self.otherwise_busy_at = self.time
        place, z = (above_pad, z) if (above_pad := self.climbing_out(z)) else self.next_leg((goal.x, goal.y), z)
        drift = goal.velocity if place == (goal.x, goal.y) else STILL
        velocity = self.toward(place, goal.speed, z, tilt, drift)
        yaw_rate = self._yaw_rate_toward(self._odometry, self.limits, float(goal.yaw))
        lean = math.inf if tilt is None else float(tilt)
        is_sheltered = bool(above_pad) and self.clearance.is_sheltered(self.place)
        return self.move(Wish(*velocity, yaw_rate, float(z), lean, is_sheltered=is_sheltered))

    def move(self, wish: Wish) -> Command:
        heard, time, altitude = self._around, self.time, self.altitude
        sinking_to = altitude
        if wish.z < altitude - 0.1:
            sinking_to = max(altitude - SINKING_AHEAD * self.limits.climb_rate, wish.z)
        roofs = Roofs(self._briefing.airspace, self.place, altitude, sinking_to)
        around = Around(
            roofs.walls.limits,
            roofs.walls.fence,
            self.discs,
            heard.footprints,
            heard.doubt,
            heard.height_doubt,
            self.clearance.pace,
            heard.is_blind,
        )
        (forward, left, up, turn), z, seconds = self._flight_step(
            self._odometry, self.envelope, around, wish, self._escaping_until - time, self._work
        )
        self._escaping_until = time + seconds
        least = 0.0 if wish.cannot_wait else min(roofs.least_height(self._distances.hull), self.envelope.ceiling)
        is_too_fast = sinking_to < altitude and roofs.would_sink_into_a_wall(
            stopping_place(self._odometry, self.limits)
        )
        least = max(least, altitude if is_too_fast else 0.0)
        if (free := max(roofs.nearest_free_height(z), least)) != z:
            up = climb_stick(self._odometry, self.limits, free)
        return Command(True, False, forward, left, up, turn)

    def next_leg(self, end: Spot, z: float) -> tuple[Spot, float]:
        """Only where a world has a choice of altitudes may a way change its height."""
        if not self._briefing.may_climb:
            return end, z
        there = float(end[0]), float(end[1]), float(z)
        x, y, z = self._wayfinder.next_place(self.time, (*self.place, self.altitude), there)
        return (x, y), z

    def toward(self, end: Spot, speed: float | None, z: float, tilt: float | None = None, drift: Spot = STILL) -> Spot:
        """The velocity along a route to `end`, which moves at `drift`.

        Whoever sets a speed has timed the way among walkers.
        """
        (x, y), end = self.place, (float(end[0]), float(end[1]))
        aim, distance = end, math.dist(self.place, end)
        if distance > 0.4:
            walls = self._briefing.airspace.at(z).routing
            walls = walls + np.array([0, 0, 0, 0, self._around.doubt]) if self._around.doubt else walls
            person_share = room_share(self.altitude - self.envelope.tallest, self.envelope.stand_off)
            obstacles = capsules_to_avoid(walls, self.discs, person_share, speed is None)
            aim = self._wayfinder.next_spot(self.time, self.place, end, z, self.reach.with_edges(obstacles, end))
        braking = gentle_braking(self.limits, float(tilt or self.limits.tilt))
        leg = max(math.dist(self.place, aim), 1e-9)
        if aim != end:  # on a way round, it keeps the pace and not the course
            speed, drift = speed and speed + math.hypot(*drift), STILL
        speed = min(
            speed or self.limits.speed,
            approach_speed(distance if aim == end else leg + 0.7, braking, self.limits.reaction),
        )
        return drift[0] + speed * (aim[0] - x) / leg, drift[1] + speed * (aim[1] - y) / leg

    def has_reached(self, goal: Goal, distance: float = 0.3, angle: float = 0.1) -> bool:
        turn = abs(math.remainder(goal.yaw - self._odometry[YAW], math.tau))
        is_level = abs(self.altitude - (goal.z or self.drone.altitude)) < 2 * distance
        return (
            self._climb_out is None and is_level and math.dist(self.place, (goal.x, goal.y)) < distance and turn < angle
        )
