"""Keeps one drone's route, and finds a new one when that is stale."""

import math

from argus_core.flight.briefing import Briefing
from argus_core.geometry.routes import NEARBY, find_route, is_clear
from argus_core.geometry.skyways import Place, is_direct, skyway
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Performance

Spot = tuple[float, float]
ROUTE_LASTS, SKYWAY_LASTS = 1.5, 20.0  # [s]


class Wayfinder:
    def __init__(self, briefing: Briefing, drone: Performance) -> None:
        self._airspace, self._drone = briefing.airspace, drone
        self._route: list[Spot] = []
        self._skyway: list[Place] = []
        self._routed_at = self._skyway_at = -math.inf

    def next_place(self, time: float, here: Place, there: Place) -> Place:
        """The next corner of a way round or over the fixed obstacles."""
        if is_direct(self._airspace, here, there):
            self._skyway = []
            return there
        if not self._skyway or math.dist(self._skyway[-1], there) > 0.5 or time - self._skyway_at > SKYWAY_LASTS:
            path = skyway(self._airspace, self._drone, here, there)
            self._skyway = [there] if path is None else [(x, y, z) for x, y, z in path[1:].tolist()]
            self._skyway_at = time
        while len(self._skyway) > 1 and (
            math.dist(here, self._skyway[0]) < 0.3 or is_direct(self._airspace, here, self._skyway[1])
        ):
            del self._skyway[0]
        return self._skyway[0]

    def next_spot(self, time: float, here: Spot, end: Spot, z: float, obstacles: Floats) -> Spot:
        """The next corner of a level way round `obstacles`, which are capsules and include people and drones."""
        if is_clear(obstacles, *here, *end):
            return end
        if time - self._routed_at > ROUTE_LASTS or (self._route and math.dist(self._route[-1], end) > 0.7):
            route = find_route(obstacles, here, end, NEARBY)
            if route is None:  # the way is long, or people or drones close it, and they may move on
                route = self._airspace.route(self._airspace.at(z), here, end)
            self._route = [] if route is None else list(map(tuple, route.tolist()))
            self._routed_at = time
        while len(self._route) > 1 and (
            math.dist(here, self._route[0]) < 0.25 or is_clear(obstacles, *here, *self._route[1])
        ):
            del self._route[0]
        return self._route[0] if len(self._route) > 1 else end
