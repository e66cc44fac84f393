"""Whether people leave one drone the room and the time to take off, or to land."""

import math
from functools import cached_property

import numpy as np

from argus_core.client.company import WALKING
from argus_core.client.safety import PERSON, RESERVED
from argus_core.client.traffic import room_from_people, seconds_from_people
from argus_core.client.wayfinder import Spot
from argus_core.flight.briefing import Briefing
from argus_core.geometry.routes import room_among
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC
from argus_core.model.drone import Drone

SHOULDER = 0.3  # [m] from someone's centre
SHELTER_SLACK = 0.1  # [m] by which people may brush a cordon, and its own place be off
NEAR, STAYING = 5.0, 8.0  # [m, s] for someone who stands to be a bystander
PASSING = 0.6  # [m/s]
UNWATCHED = 1.0  # [s] after which it no longer knows how long they have stood


class Clearance:
    def __init__(self, briefing: Briefing, drone: Drone) -> None:
        self._briefing, self._hull = briefing, float(drone.radius)
        self.pad = float(drone.pad[0]), float(drone.pad[1])
        self._cordon = briefing.cordons[drone.number] if briefing.cordons else 0.0
        self._discs, self._has_walkers = np.zeros((0, len(DISC))), False
        self._standing, self._standing_since, self._watched_at = 0, 0.0, -math.inf
        self.pace = 0.0  # as `People.pace`, or 0 while those who stand are taken to stay

    @cached_property
    def pad_room(self) -> float:
        """[m] by which it may miss its pad, and yet touch no wall, keep within the area, and be in nobody's way."""
        walls = self._briefing.airspace.at(0.0).limits * np.array([1, 1, 1, 1, 0])
        return min(room_among(walls, *self.pad), self._cordon - SHOULDER if self._cordon else math.inf) - self._hull

    def begin_step(self, discs: Floats, pace: float) -> None:
        self._discs, self.pace, self._has_walkers = discs, pace, bool(pace)

    def is_sheltered(self, place: Spot, doubt: float = 0.0) -> bool:
        """Whether its pad's cordon keeps everyone beyond the stand-off."""
        return self._cordon - math.dist(place, self.pad) - SHELTER_SLACK - doubt > self._briefing.safety.stand_off

    def is_clear(self, place: Spot, of_courses: float, of_anyone: float | None = None) -> bool:
        """Whether nobody's course leads there for the first seconds, and nobody could be there within the second."""
        if of_anyone and self._has_walkers and seconds_from_people(self._discs, *place, self.pace) < of_anyone:
            return False
        return room_from_people(self._discs, *place, of_courses, self._hull) > 0

    def is_untouched(self, place: Spot, seconds: float) -> bool:
        """Whether nobody's course leads into the very rotors of a drone there."""
        bodies = self._discs.copy()
        bodies[:, DISC.radius] = self._hull + SHOULDER
        return room_from_people(bodies, *place, seconds, self._hull) > 0

    def is_crossed_by_a_stray(self, place: Spot, seconds: float) -> bool:
        """Whether a drone that cannot give way is on course to push it from there."""
        strays = self._discs[self._discs[:, DISC.kind] == RESERVED]
        passing = strays[np.hypot(strays[:, DISC.vx], strays[:, DISC.vy]) > PASSING]
        passing[:, DISC.kind] = PERSON
        return room_from_people(passing, *place, seconds, self._hull) < 0

    def take_all_to_stay(self) -> None:
        """For this step, nobody who stands is expected to set off."""
        self.pace = 0.0

    def mind_bystanders(self, time: float, spot: Spot) -> None:
        """Those who have stood near a spot for a while are taken to stay, or one would close a pad for good."""
        people = self._discs[self._discs[:, DISC.kind] == PERSON]
        is_near = np.hypot(people[:, DISC.x] - spot[0], people[:, DISC.y] - spot[1]) < NEAR
        standing = int((is_near & (np.hypot(people[:, DISC.vx], people[:, DISC.vy]) < WALKING)).sum())
        if standing > self._standing or time - self._watched_at > UNWATCHED:
            self._standing_since = time
        self._standing, self._watched_at = standing, time
        if standing and time - self._standing_since > STAYING:
            self.take_all_to_stay()
