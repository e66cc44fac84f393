"""Which drones the strategy may use: batteries, spares, and the limit on drones in the air."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from argus_core.central.rota import Rota, endurance_seconds
from argus_core.central.situation import DroneEstimate
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import spare_seconds, travel_seconds
from argus_core.flight.views import depths_from
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates

LEAST_SORTIE = 20.0  # [s] of useful flight, for a launch to be worth it
CHARGED = 0.95
LONGEST_RELIEF = 1 / 3  # of a battery's life, before its end, at which its relief sets out
TAKING_OVER = 16.0  # [s] for a relief that has arrived to get past the people, who have moved on, and in front of them
OVERLAP = 1.5  # [s] for which it must have had them before the other leaves


@dataclass(slots=True)
class _Hold:
    """A low drone's wait for its relief."""

    goal: Goal
    needed_at: float  # when it last had someone whom no other had
    until: float


class Dispatcher:
    """A low drone is withdrawn early and holds its place, so that the strategy fills in behind it."""

    def __init__(self, briefing: Briefing, strategy_steers_leavers: bool, staggers: bool) -> None:
        self._briefing, self._fleet = briefing, briefing.fleet
        self._offers_leavers = strategy_steers_leavers
        self._rota = Rota(briefing) if staggers else None
        self._holding: dict[str, _Hold] = {}
        self._goals: Mapping[str, Goal] = {}
        self.spent: set[str] = set()  # going home, or waiting for a fresh battery

    def offer(self, time: float, fit: Sequence[DroneEstimate], others_airborne: int) -> tuple[DroneEstimate, ...]:
        """Of the drones `fit` to take orders, those that the strategy may use now."""
        flying = [drone for drone in fit if drone.airborne]
        self.spent -= {drone.name for drone in fit if not drone.airborne and drone.battery >= CHARGED}
        self.spent -= self._rota.kept_waiting(time, fit, self.spent) if self._rota else set()
        waiting = [drone for drone in fit if not drone.airborne and self._is_ready(drone)]
        waiting.sort(key=lambda drone: (drone.name not in self._goals, -round(drone.battery, 1)))
        room = (self._fleet.max_airborne or len(self._briefing.drones)) - len(flying) - others_airborne
        waiting = waiting[: max(room, 0)]
        spares = [drone for drone in waiting if drone.name not in self._goals]
        self._withdraw_low_drones(time, flying, spares)
        offered = {drone.name for drone in flying + waiting} - self.spent
        leaving = self._holding.keys() if self._offers_leavers else set[str]()
        return tuple(
            replace(drone, is_leaving=drone.name in leaving) for drone in fit if drone.name in offered | leaving
        )

    def complete(
        self, time: float, goals: Mapping[str, Goal], fit: Sequence[DroneEstimate], targets: Estimates
    ) -> dict[str, Goal]:
        """The strategy's goals, with those of low drones for as long as their relief has yet to arrive."""
        working = {name: goal for name, goal in goals.items() if name not in self.spent}
        waiting = {drone.name: drone for drone in fit if drone.name in self._holding and self._spare_seconds(drone) > 1}
        reliefs = [
            each for each in fit if each.name in working and each.z > 0.7 * self._briefing.drone(each.name).heights[0]
        ]
        is_needed = np.ones(len(waiting), bool)
        if waiting and reliefs:
            covered = depths_from(self._briefing, {drone.name: drone.view for drone in reliefs}, targets) > 0
            held = depths_from(self._briefing, {name: drone.view for name, drone in waiting.items()}, targets) > 0
            is_needed[:] = (held & ~covered.any(axis=0)).any(axis=1)
        for name, needed in zip(waiting, is_needed.tolist(), strict=True):
            hold = self._holding[name]
            hold.needed_at = time if needed else hold.needed_at
            hold.goal = _held(goals[name]) if name in goals else hold.goal
        holds = ((name, self._holding[name]) for name in waiting)
        self._holding = {name: hold for name, hold in holds if time < min(hold.needed_at + OVERLAP, hold.until)}
        self._goals = working | {name: goals.get(name, hold.goal) for name, hold in self._holding.items()}
        return dict(self._goals)

    def _withdraw_low_drones(
        self, time: float, flying: Sequence[DroneEstimate], spares: Sequence[DroneEstimate]
    ) -> None:
        at_work = {drone: self._spare_seconds(drone) for drone in flying if drone.name not in self.spent}
        # Where there is a spare for each, all can be relieved at once.
        early = (
            self._rota.next_off(time, at_work, len(self.spent)) if self._rota and len(at_work) > len(spares) else None
        )
        for drone, seconds in at_work.items():
            longest_relief = LONGEST_RELIEF * endurance_seconds(self._briefing.drone(drone.name))
            if drone is not early and seconds > longest_relief + 1:
                continue
            idle = [other for other in at_work if other.name not in self.spent and not self._has_people(other)]
            reliefs = [self._seconds_to_relieve(other, drone) for other in (*spares, *idle) if other is not drone]
            relief = min(min(reliefs, default=0.0), longest_relief)
            if drone is early or seconds < relief + 1:
                self.spent.add(drone.name)
                if reliefs and drone.name in self._goals:
                    self._holding[drone.name] = _Hold(_held(self._goals[drone.name]), time, time + 2 * relief)

    def _has_people(self, drone: DroneEstimate) -> bool:
        return drone.name in self._goals and bool(self._goals[drone.name].targets)

    def _is_ready(self, drone: DroneEstimate) -> bool:
        return drone.name not in self.spent and (drone.battery >= CHARGED or self._spare_seconds(drone) > LEAST_SORTIE)

    def _spare_seconds(self, drone: DroneEstimate) -> float:
        own = self._briefing.drone(drone.name)
        return spare_seconds(own, drone.battery, drone.x, drone.y, max(drone.z, own.altitude))

    def _seconds_to_relieve(self, spare: DroneEstimate, drone: DroneEstimate) -> float:
        relief = self._briefing.drone(spare.name)
        trip = travel_seconds(relief, (spare.x, spare.y), (drone.x, drone.y))
        return relief.take_off_seconds * (not spare.airborne) + trip + TAKING_OVER


def _held(goal: Goal) -> Goal:
    return replace(goal, tracking=True, velocity=(0.0, 0.0))
