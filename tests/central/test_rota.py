"""Batteries take turns."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import Flight, person, world

from argus_core import Briefing, load_world
from argus_core.central.dispatch import Dispatcher
from argus_core.central.rota import whose_turn
from argus_core.central.situation import DroneEstimate


@pytest.mark.parametrize(
    ("spare", "away", "time_left", "leaves"),
    [
        ({"a": 400, "b": 410, "c": 420}, 0, 2000, None),
        ({"a": 210, "b": 200, "c": 220}, 0, 2000, "b"),
        ({"a": 210, "b": 200, "c": 220}, 1, 2000, None),  # one is away already
        ({"a": 210, "b": 200, "c": 220}, 0, 150, None),  # the mission ends first
        ({"a": 50, "b": 300, "c": 450}, 0, 2000, None),  # they are staggered as it is
    ],
)
def test_whose_turn_it_is(spare, away, time_left, leaves):
    assert whose_turn(spare, away, turnaround=100, endurance=500, time_left=time_left) == leaves


def test_some_drone_is_always_at_work_and_none_runs_down():
    keys = {"fleet.battery_wh": 3, "fleet.recharge_seconds": 15, "duration": 200, "planning.effort": 0.3}
    flight = Flight(load_world("plaza", keys))
    flight.assert_safe()
    at_work = [sum(goal is not None for goal in step.goals) for step in flight.steps[150:1990]]
    assert min(at_work) >= 1
    assert min(min(step.batteries) for step in flight.steps) > 0.12
    assert (np.diff([step.batteries for step in flight.steps], axis=0) > 0.1).sum() >= 3


def test_a_drone_that_left_early_flies_on_if_nobody_swaps_its_battery():
    lab = world(targets=[person("a", 0, 0, 0)], fleet={"pads": [[8, -4], [8, 4], [12, 0]]}, duration=3000)
    dispatcher = Dispatcher(Briefing.of(lab), strategy_steers_leavers=False, staggers=True)
    drones = [DroneEstimate(f"d{number}", 5, number, 2.2, 0, 0, 0, True, 0.45) for number in range(3)]
    offered = {drone.name for drone in dispatcher.offer(300, drones, 0)}
    drones = [drone if drone.name in offered else replace(drone, airborne=False, z=0) for drone in drones]
    assert [len(dispatcher.offer(time, drones, 0)) for time in (320, 380, 500)] == [2, 2, 2 + 1]
