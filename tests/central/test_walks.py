"""The plainest cases: a few people who walk, and enough drones."""

import numpy as np
import pytest
from helpers import ROOT, Flight, person, walker, world, write
from walks import plain_walk

from argus_core import FlightError, World, load_world, run

PLAIN = ROOT / "tests" / "worlds" / "plain"


@pytest.mark.parametrize("airframe", ["ardrone2", "x500"])
@pytest.mark.parametrize("name", ["straight", "circle", "wide-circle", "pair", "split", "jog"])
def test_a_plain_walk_is_kept(name, airframe):
    result = run(load_world(PLAIN / f"{name}.yaml", {"fleet.airframe": airframe}))
    assert not result.failed
    assert result.coverage_3d >= (0.8 if name == "jog" else 0.93)


@pytest.mark.parametrize("seed", range(8))
def test_predictive_is_never_far_behind_the_auction_on_a_generated_walk(seed):
    planned, bid = (
        run(World.model_validate(plain_walk(seed) | {"strategy": name})) for name in ("predictive", "auction")
    )
    assert not planned.failed
    assert planned.coverage_3d > max(bid.coverage_3d - 0.05, 0.8)


def test_a_walker_is_relayed_from_battery_to_battery():
    flight = Flight(load_world(PLAIN / "relay.yaml", {"duration": 220}))
    flight.assert_safe()
    assert flight.result.unseen_longest_s <= 1
    assert len(flight.handovers) >= 2
    assert min(min(step.batteries) for step in flight.steps) > 0.15


def test_a_drone_far_behind_catches_up():
    result = run(
        world(targets=[walker((0, 0, 0), (80, 96, 0))], fleet={"pads": [[-50, 3]]}, duration=70, score_from=55)
    )
    assert result.coverage_3d > 0.95


@pytest.mark.parametrize("seed", range(3))
def test_one_drone_does_not_waver_between_two_who_walk_apart(seed):
    apart = [walker((0, 0, side), (40, 0, 33 * side), name=str(side)) for side in (1, -1)]
    assert run(world(targets=apart, fleet={"pads": [[7, 0]]}, duration=30, score_from=16, seed=seed)).coverage_3d > 0.45


def test_nobody_takes_off_for_someone_who_cannot_be_caught():
    result = run(world(targets=[walker((0, 0, 0), (30, 120, 0))], fleet={"pads": [[-20, 3]]}))
    assert (result.drones_flown, result.advice) == (0, None)


def test_more_drones_do_not_lower_coverage_and_need_not_fly():
    pads = [[12, 5], [12, -5], [16, 5], [16, -5]]
    keys = {"targets": [walker((0, 0, 0), (50, 50, 10))], "duration": 45, "score_from": 15}
    one, four = (run(world(fleet={"pads": pads[:size]}, **keys)) for size in (1, 4))
    assert four.coverage_3d >= one.coverage_3d - 0.01
    assert four.energy_j < 2 * one.energy_j


def test_someone_who_creeps_or_turns_on_the_spot_is_followed():
    turning = [{"t": t, "x": 0, "y": 0, "facing_deg": 6 * t} for t in range(0, 61, 10)]
    for target in (walker((0, 0, 0), (60, 10, 0)), {"id": "a", "width": 0.5, "waypoints": turning}):
        assert run(world(targets=[target], duration=55, score_from=20)).coverage_3d > 0.93


def test_a_users_goal_moves_on_between_plans(tmp_path):
    source = "from argus_core import Goal\nclass Slide:\n    plan_period = 5\n    def __init__(self, briefing): pass\n"
    source += "    def plan(self, situation): return {'d0': Goal(8, situation.time - 8, 3.1, velocity=%s)}\n"
    flight = Flight(world(strategy=f"{write(tmp_path / 'slide.py', source % '(0, 1)')}:Slide"))
    assert flight.poses[180:240, 0, 1] == pytest.approx(np.arange(10, 16, 0.1), abs=0.3)
    for wrong in ("1", "(0, float('nan'))", "(1, 2, 3)"):
        with pytest.raises(FlightError, match="not a Goal that can be flown"):
            run(world(targets=[person("a", 0, 0, 0)], strategy=f"{write(tmp_path / 'slide.py', source % wrong)}:Slide"))
