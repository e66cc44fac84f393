"""The solver for drones that are not all alike: each kind in turn takes those whom the kinds before it have left."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from argus_core.central.situation import DroneEstimate
from argus_core.central.strategies.solving import FlightSolver, by_least_travel
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates


class Squad(NamedTuple):
    """Drones with like cameras and altitudes."""

    briefing: Briefing
    solver: FlightSolver
    drones: list[DroneEstimate]


class FleetSolver:
    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        kinds = {id(kind): kind for kind in map(briefing.for_kind_of, briefing.fleet.names)}.values()
        self._solvers = [(kind, FlightSolver(kind)) for kind in sorted(kinds, key=lambda kind: -kind.camera.reach)]

    def squads(self, drones: Sequence[DroneEstimate]) -> list[Squad]:
        """Of these drones; those that see furthest come first."""
        squads = (
            Squad(kind, solver, [drone for drone in drones if self._briefing.for_kind_of(drone.name) is kind])
            for kind, solver in self._solvers
        )
        return [squad for squad in squads if squad.drones]

    def views(
        self, targets: Estimates, drones: Sequence[DroneEstimate], worths: Floats, taken: Sequence[Goal] = ()
    ) -> dict[str, Goal]:
        """As `FlightSolver.views`, by the drone that is to take each."""

        def merit(views: Mapping[str, Goal]) -> tuple[float, int, float]:
            ways = (math.dist((d.x, d.y), (views[d.name].x, views[d.name].y)) for d in drones if d.name in views)
            return -float(_left(worths, targets, views).sum()), -len(views), -sum(ways)

        squads = self.squads(drones)
        orders = (squads, squads[::-1]) if len(squads) > 1 else (squads,)
        return max((self._in_turn(order, targets, worths, taken) for order in orders), key=merit)

    def _in_turn(
        self, squads: Sequence[Squad], targets: Estimates, worths: Floats, taken: Sequence[Goal]
    ) -> dict[str, Goal]:
        views: dict[str, Goal] = {}
        for kind, solver, drones in squads:
            left = _left(worths, targets, views)
            if not views or left.any():
                views |= by_least_travel(
                    solver.views(targets, len(drones), left, [*taken, *views.values()]), drones, kind
                )
        return views


def _left(worths: Floats, targets: Estimates, views: Mapping[str, Goal]) -> Floats:
    held = {name for view in views.values() for name in view.targets}
    return np.where([name in held for name in targets.ids], 0.0, worths)
