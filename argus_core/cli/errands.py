"""Small pieces of work that call the kernels which a command needs last, for `head_start`."""

import numpy as np

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.central.strategies import make_strategy
from argus_core.coverage.layout import lay_out
from argus_core.flight.briefing import Briefing
from argus_core.geometry.routes import find_route
from argus_core.model.scene import Scene
from argus_core.model.solver_options import SolverOptions
from argus_core.model.world import STRATEGIES, World
from argus_core.perception.estimates import Estimates
from argus_core.solver.cover_search import search_cover
from argus_core.solver.groups import Groups, subset
from argus_core.solver.placement import place_cameras
from argus_core.solver.problem import Problem


def plan_once(world: World) -> None:
    if world.strategy in STRATEGIES and world.strategy != "tour":
        (x, y), is_still = world.fleet.used_pads[0], isinstance(world.targets, tuple)
        person = Estimates(("a",), np.array([[x + 3, y, np.pi, 0.5, 1.0 - is_still, 0, 9, is_still]]))
        drone = DroneEstimate(world.fleet.names[0], x, y, world.fleet.altitude, 0.0, 0.0, 0.0, True, 1.0)
        make_strategy(world.strategy, Briefing.of(world)).plan(Situation(9.0, person, (drone,)))


def route_once(_: World) -> None:
    find_route(np.zeros((0, 5)), (0, 0), (1, 1))


def select_and_place(options: SolverOptions) -> None:
    target = {"id": "a", "x": 0, "y": 0, "facing_deg": 0, "width": 0.5}
    layout = lay_out(Scene.model_validate({"camera": {"aov_deg": 65, "max_range": 9}, "targets": [target]}))
    groups = Groups(np.arange(2), np.arange(1), np.array([[4.0, 0.0]]))
    place_cameras(Problem(layout, options, np.ones(1), 0), groups, ["a"])
    subset(groups, search_cover(groups, np.ones(1), 1, 1.0, 0))
