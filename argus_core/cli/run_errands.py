"""Small pieces of work that call the kernels which `argus run` needs last, for `head_start`."""

import numpy as np

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.central.strategies import make_strategy
from argus_core.client import memory
from argus_core.client.awareness import Awareness
from argus_core.client.odometry import apply_fix, pose_at
from argus_core.client.pilot import Pilot
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import TargetPoses
from argus_core.model.columns import ESTIMATE, SIGHTING
from argus_core.model.goal import Goal
from argus_core.model.signals import Phase
from argus_core.model.world import STRATEGIES, World
from argus_core.perception.estimates import Estimates, TargetFilter


def plan_once(world: World) -> None:
    if world.fleet.pads and world.strategy in STRATEGIES and world.strategy not in ("tour", "exercise"):
        (x, y), is_still = world.fleet.used_pads[0], isinstance(world.targets, tuple)
        person = Estimates(("a",), np.array([[x + 3, y, np.pi, 0.5, 1.0 - is_still, 0, 9, is_still]]))
        drone = DroneEstimate(world.fleet.names[0], x, y, world.fleet.altitude, 0.0, 0.0, 0.0, True, 1.0)
        make_strategy(world.strategy, Briefing.of(world)).plan(Situation(9.0, person, (drone,)))


def track_once(world: World) -> None:
    TargetFilter(0.1).update(0.0, TargetPoses(("a",), np.ones((1, 4))))
    if not world.fleet.pads:
        return
    knows = Awareness(Briefing.of(world), world.drones[0])
    apply_fix(knows.odometry, 0.0, 0.0, 0.0, 0.0, 0.1, 0.1, True)
    pose_at(knows.odometry, 0.0)
    memory.assign(knows.memory, 0.0, np.zeros((0, len(ESTIMATE))))
    memory.remember(knows.memory, knows.odometry, 0.0, np.zeros((0, len(SIGHTING))), memory.SIGHTING_ERRORS)


def steer_once(world: World) -> None:
    if not world.fleet.pads:
        return
    briefing, (x, y) = Briefing.of(world), world.fleet.used_pads[0]
    knows = Awareness(briefing, briefing.drones[0])
    pilot = Pilot(briefing, knows.drone, knows.odometry, knows.around)
    pilot.begin_step(0.0, Phase.FLYING)
    pilot.fly_to(Goal(x + 1, y, 0.0))
    pilot.take_off()


RUN_ERRANDS = plan_once, track_once, steer_once
