"""Which drones the strategy may use: batteries, spares, and the limit on drones in the air."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

from argus_core.central.situation import DroneEstimate
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import spare_seconds, travel_seconds
from argus_core.flight.views import depths_from
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates

LEAST_SORTIE = 20.0  # [s] of useful flight, for a launch to be worth it
CHARGED = 0.95


class Dispatcher:
    """A low drone is withdrawn early and holds its place, so that the strategy fills in behind it."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing, self._fleet = briefing, briefing.fleet
        self._holding: dict[str, Goal] = {}
        self._goals: Mapping[str, Goal] = {}
        self.spent: set[str] = set()  # going home, or waiting for a fresh battery

    def offer(self, fit: Sequence[DroneEstimate], others_airborne: int) -> tuple[DroneEstimate, ...]:
        """Of the drones `fit` to take orders, those that the strategy may use now."""
        flying = [drone for drone in fit if drone.airborne]
        self.spent -= {drone.name for drone in fit if not drone.airborne and drone.battery >= CHARGED}
        waiting = [drone for drone in fit if not drone.airborne and self._is_ready(drone)]
        waiting.sort(key=lambda drone: (drone.name not in self._goals, -round(drone.battery, 1)))
        room = (self._fleet.max_airborne or len(self._briefing.drones)) - len(flying) - others_airborne
        waiting = waiting[: max(room, 0)]
        spares = [drone for drone in waiting if drone.name not in self._goals]
        for drone in flying:
            relief = min((self._seconds_to_relieve(spare, drone) for spare in spares), default=0.0)
            if drone.name not in self.spent and self._spare_seconds(drone) < relief + 1:
                self.spent.add(drone.name)
                if spares and drone.name in self._goals:
                    self._holding[drone.name] = replace(self._goals[drone.name], tracking=True)
        offered = {drone.name for drone in flying + waiting} - self.spent
        return tuple(drone for drone in fit if drone.name in offered)

    def complete(self, goals: Mapping[str, Goal], fit: Sequence[DroneEstimate], targets: Estimates) -> dict[str, Goal]:
        """The strategy's goals, and those of low drones whose relief has yet to arrive."""
        waiting = {drone.name: drone for drone in fit if drone.name in self._holding and self._spare_seconds(drone) > 1}
        self._holding = {name: self._holding[name] for name in waiting}
        reliefs = [drone for drone in fit if drone.name in goals and drone.z > 0.7 * self._briefing.heights[0]]
        if self._holding and reliefs:
            covered = depths_from(self._briefing, {drone.name: drone.view for drone in reliefs}, targets) > 0
            held = depths_from(self._briefing, {name: drone.view for name, drone in waiting.items()}, targets) > 0
            is_needed = (held & ~covered.any(axis=0)).any(axis=1)
            self._holding = {name: self._holding[name] for name in compress(waiting, is_needed.flat)}
        self._goals = {**goals, **self._holding}
        return dict(self._goals)

    def _is_ready(self, drone: DroneEstimate) -> bool:
        return drone.name not in self.spent and (drone.battery >= CHARGED or self._spare_seconds(drone) > LEAST_SORTIE)

    def _spare_seconds(self, drone: DroneEstimate) -> float:
        altitude = max(drone.z, self._fleet.altitude)
        return spare_seconds(self._briefing.drone(drone.name), drone.battery, drone.x, drone.y, altitude)

    def _seconds_to_relieve(self, spare: DroneEstimate, drone: DroneEstimate) -> float:
        relief, relieved = self._briefing.drone(spare.name), self._briefing.drone(drone.name)
        trip = travel_seconds(relief, (spare.x, spare.y), (drone.x, drone.y))
        endurance = relieved.battery_j * (1 - relieved.reserve) / relieved.power.hover_w
        return min(relief.take_off_seconds + trip + 4, endurance / 3)
