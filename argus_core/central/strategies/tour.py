"""Flies the tours of a plan for targets that stand still, and for meshes."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.central.strategies.fleet_solving import FleetSolver, Squad
from argus_core.flight.briefing import Briefing
from argus_core.geometry.skyways import flight_seconds
from argus_core.model.goal import Goal
from argus_core.perception.filtering import SETTLING_TIME
from argus_core.solver.tours.planner import plan_tours

SETTLE_SECONDS = 1.0  # at a stop before the dwell begins, for the airframe to come level
TRIES = 3  # at a stop that another drone or a person blocks


@dataclass
class _Stop:
    goal: Goal
    deadline: float = math.inf
    arrived_at: float = math.inf
    tries: int = 0


class Touring:
    staggers = False  # its tours allow for the batteries
    leaves_searching = True

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._solver = FleetSolver(briefing)
        self._stops: dict[str, list[_Stop]] | None = None

    def plan(self, situation: Situation) -> dict[str, Goal]:
        if self._stops is None:
            if situation.time < SETTLING_TIME + 0.4 or not situation.drones:
                return {}
            if situation.unseen and not situation.targets.still.any():  # it has yet to find anyone to visit
                return {}
            self._stops = self._plan_tours(situation)
        present, kind_of = {drone.name for drone in situation.drones}, self._briefing.for_kind_of
        for drone in situation.drones:
            own = self._stops.setdefault(drone.name, [])
            for name, left in self._stops.items():  # an idle drone takes over from one that has failed or is charging
                if not own and name not in present and kind_of(name) is kind_of(drone.name):
                    own += left
                    left.clear()
            if own:
                self._advance(situation.time, drone, own)
        return {name: stops[0].goal for name, stops in self._stops.items() if stops and name in present}

    def _plan_tours(self, situation: Situation) -> dict[str, list[_Stop]]:
        """Each kind of drone visits those who are nearest to its pads, and the first kind inspects the meshes."""
        squads, places = self._solver.squads(situation.drones), situation.targets.poses[:, None, :2]
        pads = [np.array([self._briefing.drone(drone.name).pad for drone in squad.drones]) for squad in squads]
        nearest = np.argmin([np.linalg.norm(places - own, axis=2).min(axis=1) for own in pads], axis=0)
        stops: dict[str, list[_Stop]] = {}
        for number, squad in enumerate(squads):
            others = set(compress(situation.targets.ids, (nearest != number) | situation.on_camera))
            stops |= self._tours_of(squad, situation, others, inspects=not number)
        return stops

    def _tours_of(self, squad: Squad, situation: Situation, others: set[str], inspects: bool) -> dict[str, list[_Stop]]:
        briefing, solver, drones = squad
        scene, plan = solver.solved(situation.targets)
        unwanted = others if inspects else others | {patch.id for patch in plan.patches or ()}
        plan = plan.model_copy(update={"cameras": tuple(each for each in plan.cameras if set(each.targets) - unwanted)})
        pads = [briefing.drone(drone.name).pad for drone in drones]
        plan = plan_tours(scene, briefing.airspace, plan, pads, solver.stand_off)
        tours = zip(drones, plan.tours or (), strict=True)
        return {drone.name: [_Stop(solver.goal_of(plan.cameras[stop])) for stop in tour.stops] for drone, tour in tours}

    def _advance(self, time: float, drone: DroneEstimate, stops: list[_Stop]) -> None:
        stop = stops[0]
        here = drone.x, drone.y, drone.z
        there = stop.goal.x, stop.goal.y, stop.goal.z or self._briefing.drone(drone.name).altitude
        if math.isinf(stop.deadline) or not drone.airborne:
            stop.deadline = time + 3 * flight_seconds(self._briefing.drone(drone.name), np.array([here, there])) + 25
        if math.dist(here, there) < 0.15 and math.cos(drone.yaw - stop.goal.yaw) > math.cos(0.06):
            stop.arrived_at = min(stop.arrived_at, time)
        if time >= stop.arrived_at + SETTLE_SECONDS + self._briefing.site.dwell:
            del stops[0]
        elif math.isinf(stop.arrived_at) and time > stop.deadline:
            del stops[0]
            if stop.tries + 1 < TRIES:
                stops.insert(2, _Stop(stop.goal, tries=stop.tries + 1))
