"""A policy in plain Python, and the mode in which policies do the following."""

import time

import numpy as np
import pytest
from emulation import emulated, x500_world
from helpers import ROOT, argus_here, world, write
from invariants import fly_and_check

import argus_core
from argus_core.client.policy.follower import Follower
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.own_class import OwnClass
from argus_core.flight.briefing import Briefing
from argus_core.study.jobs import Job, fly_job
from argus_hw.runtime.realtime import in_background

WALKER = {"id": "a", "width": 0.5, "waypoints": [{"t": 0, "x": 0, "y": 0}, {"t": 60, "x": 24, "y": 0}]}
FOLLOWING = {"following": "policy"}
SPIN = """
class Spin:
    def __init__(self, rate=1.0):
        self.rate = rate
    def act(self, observation):
        return [0, 0, self.rate, 0, 0, 0, 0]
"""


def walk(**keys):
    return world(
        **{"targets": [WALKER], "fleet": {"pads": [[12, -4]], "airframe": "x500"}, "duration": 50, "score_from": 20}
        | keys
    )


class Keep:
    """Holds the nearest person 6 m ahead."""

    def __init__(self):
        self.steps = self.resets = 0

    def reset(self):
        self.resets += 1

    def act(self, observation):
        self.steps += 1
        seen = argus_core.NamedObservation(observation)
        person = seen.targets[0]
        forward = person.forward_speed + 0.5 * (person.forward + 6 * person.facing_cos)
        left = person.left_speed + 0.5 * (person.left + 6 * person.facing_sin)
        pitch = np.arctan2(0.9 - seen.height, np.hypot(person.forward, person.left)) / (np.pi / 2)
        turn = np.arctan2(person.left, person.forward)
        return forward / seen.max_speed, left / seen.max_speed, turn, 0, pitch, 0, 0


def spin(_):
    return [0, 0, 1, 0, 0, 0, 0]


def test_a_policy_object_steers_and_its_skill_shows_in_the_score():
    keeper = Keep()
    kept, spun = (argus_core.run(walk(planning=FOLLOWING), policy=each) for each in (keeper, spin))
    assert (kept.coverage_3d > 0.9, spun.coverage_3d < 0.7) == (True, True)
    assert (kept.policy_share > 0.5, kept.policy_warning, kept.policy_fallbacks) == (True, None, 0)
    assert keeper.steps - 1 == pytest.approx(10 * kept.policy_share * kept.sim_seconds, rel=0.1)
    assert 1 < keeper.resets < 10


@pytest.mark.parametrize("strategy", ["periodic", "local", "auction", f"{ROOT}/examples/best_views.py:BestViews"])
def test_the_policy_follows_under_any_strategy(strategy):
    assert argus_core.run(walk(planning=FOLLOWING, strategy=strategy), policy=Keep).policy_share > 0.4


def test_a_tour_is_flown_as_planned_and_says_so():
    plain, asked = (argus_core.run(world(strategy="tour", planning=keys)) for keys in ({}, FOLLOWING))
    assert (asked.energy_j, asked.ignored[0].startswith("planning.following is ignored")) == (plain.energy_j, True)


def test_a_named_policy_that_hardly_steers_is_warned_of(tmp_path, caplog):
    write(tmp_path / "mine.py", SPIN)
    keys = "--set", "policy=mine.py:Spin", "--set", "duration=20"
    assert "planning.following: policy" in argus_here("run", "lone-walker", *keys, "-o", "run", cwd=tmp_path).stderr
    result = argus_core.load_run(tmp_path / "run").result
    assert (result.policy_share, result.policy_warning in caplog.text) == (0, True)
    assert "planning.following: policy" in result.policy_warning
    assert argus_core.run(walk(duration=12, score_from=0)).policy_warning is None


def test_a_class_takes_its_options_and_flies_in_a_sweep_and_in_evaluate(tmp_path):
    name = f"{write(tmp_path / 'mine.py', SPIN)}:Spin"
    still, spun = (walk(policy=name, policy_options={"rate": rate}, planning=FOLLOWING) for rate in ("0", 1))
    assert argus_core.run(spun).energy_j > argus_core.run(still).energy_j
    job = Job.of(spun.model_copy(update={"duration": 1}))
    assert name in argus_here("evaluate", name, "--world", "corridor", "--episodes", 2).stdout
    (tmp_path / "mine.py").unlink()
    assert b"policy_share" in fly_job(job)["summary.json"]


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (SPIN, {"rat": 1}, "policy_options.rat: the policy takes no such option; did you mean 'rate'"),
        ("class Spin: pass", {}, r"has no act\(observation\)"),
        ("class Spin:\n def act(self, seen): return [0, 0, 1]", {}, r"gave \[0, 0, 1\] in place of 7 numbers"),
        ("class Spin:\n def act(self, seen): return 1 / 0", {}, "raised ZeroDivisionError.* at mine.py, line 2"),
    ],
)
def test_a_class_that_cannot_fly_is_refused_before_take_off(tmp_path, source, options, words):
    with pytest.raises(argus_core.InputError, match=words):
        argus_core.run(walk(policy=f"{write(tmp_path / 'mine.py', source)}:Spin", policy_options=options))


@pytest.mark.parametrize("failure", [RuntimeError("out of memory"), SystemExit(0), None])
def test_the_rule_stands_in_for_a_policy_that_fails_in_flight(failure):
    answers = iter([np.zeros(7)])

    def act(_):
        if (action := next(answers, None)) is None and failure:
            raise failure
        return np.full(7, np.nan) if action is None else action

    result = argus_core.run(walk(planning=FOLLOWING, duration=30), policy=act)
    assert (result.policy_share, result.landed, result.policy_fallbacks > 50) == (0, True, True)
    assert (repr(failure) if failure else "not finite") in result.notices["d0"]
    assert "the energy rule stood in" in result.policy_warning


def test_on_a_real_clock_a_late_answer_is_not_waited_for():
    class Stuck:
        seconds = 0

        def act(self, _):
            time.sleep(self.seconds)
            return np.zeros(7)

    flown, stuck = walk(), Stuck()
    seen = Follower.plainest_observation(Briefing.of(flown), flown.drones[0])
    policy = LearnedPolicy(OwnClass("stuck", stuck, seen), flown.fleet, in_background)
    stuck.seconds = 2
    assert policy.step(lambda: seen) is None


@pytest.mark.realtime
def test_a_class_follows_over_the_wire_by_centrals_word_alone(tmp_path):
    walker = {"id": "a", "width": 0.5, "waypoints": [{"t": 0, "x": -9, "y": 0}, {"t": 30, "x": 0, "y": 0}]}
    path = x500_world(tmp_path, targets=[walker], strategy="local", planning=FOLLOWING, duration=30, score_from=20)
    with emulated(path) as truth:
        result = argus_core.run(argus_core.load_world(path), yes=True, policy=Keep)
        truth.assert_landed_gently()
    assert (result.policy_share > 0.2, result.coverage_3d > 0.8) == (True, True)


def test_each_drone_has_its_own_copy_of_an_object():
    keeper = Keep()
    argus_core.run(walk(fleet={"pads": [[12, -4], [12, 4]]}, duration=1, score_from=0), policy=keeper)
    assert keeper.steps == 1


@pytest.mark.parametrize("name", ["plaza", "office"])
def test_the_safety_layer_holds_under_a_class_that_rams_its_people(tmp_path, name):
    ram = "class Ram:\n def act(self, seen): return [9 * seen[39], 9 * seen[40], seen[40], -1, 0, 0, 0]"
    keys = {"policy": f"{write(tmp_path / 'ram.py', ram)}:Ram", "planning.following": "policy", "duration": 40}
    outcome = fly_and_check(argus_core.load_world(name, keys))
    assert (outcome.unexcused, outcome.result.policy_share > 0.1) == ([], True)


def action_of_the_rule(keys, people):
    """Each of `people` is x, y and whether they are assigned, round a drone at 0, 0 that looks along x."""
    from argus_core.client import memory, odometry
    from argus_core.client.policy.action import new_helm

    flown = walk(fleet={"pads": [[0, 0]], "airframe": "x500", "altitude": 2.2} | keys, targets=[])
    own, known = odometry.new_odometry(0, 0, flown.fleet.airframe), memory.new_memory()
    own[odometry.Z] = 2.2
    memory.assign(known, 0.0, np.array([[x, y, np.arctan2(-y, -x), 0.5, 0, 0] for x, y, _ in people]))
    known[: len(people), memory.ASSIGNED] = [is_assigned for *_, is_assigned in people]
    follower = Follower(Briefing.of(flown), flown.drones[0], own, known, None)
    return follower.action(0.0, (0.0, 0.0, 3.0), np.zeros(7), new_helm(0, 0, 0, 2.2, 0), 0.0)


def test_the_rule_pans_to_its_person_and_climbs_to_see_over_another():
    *_, climb, _, pan, _ = action_of_the_rule({"altitude_range": [2.2, 6]}, [(5, 3, True)])
    assert (climb, pan) == (0, pytest.approx(np.arctan2(3, 5) / np.pi, abs=0.01))
    hidden = [(6, 0, True), (3, 0, False)]
    assert action_of_the_rule({"altitude_range": [2.2, 6]}, hidden)[3] == 1
    assert action_of_the_rule({}, hidden)[3] == 0
