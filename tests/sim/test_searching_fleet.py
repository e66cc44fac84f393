"""The fleet's environment under `perception: onboard`, and with unlike drones."""

import copy

import gymnasium
import numpy as np
import pytest
from helpers import box, person, world
from pettingzoo.test import parallel_api_test

import argus_core
from argus_sim.envs.fleet import FleetTrackingEnv

TURN = np.array([0, 0, 0.6, 0, -0.2, 0, 0], np.float32)
KEYS = {"perception": "onboard", "area": box(-10, -10, 60, 10)["points"]}
KEYS["fleet"] = {"pads": [[8, 0], [8, 5]], "airframe": "x500"}


def played(env, steps=60):
    """Each step's observations, rewards and infos, as the drones turn on the spot."""
    results = [env.step(dict.fromkeys(env.agents, TURN)) for _ in range(steps)]
    return [(observations["d0"], rewards["d0"], infos["d0"]) for observations, rewards, _, _, infos in results]


def begun(*targets):
    env = FleetTrackingEnv(world(**KEYS, targets=list(targets)), version=1)
    return env, env.reset(seed=3)[0]["d0"]


def test_drones_begin_over_their_pads_knowing_nobody_and_hear_of_whom_they_see():
    env, first = begun(person("a", 0, 0, 0), person("far", 55, 0, 0))
    assert not argus_core.NamedObservation(first).targets.present.any()
    steps = played(env)
    last, _, info = steps[-1]
    targets = argus_core.NamedObservation(last).targets
    assert targets.present.sum() == len(info["tracks"].ids) == 1
    assert np.hypot(targets.forward, targets.left).max() == pytest.approx(8, abs=0.6)
    assert info["unseen"].staleness[9, 5] < 0.6 < info["unseen"].staleness[30, 5]
    assert max(info["coverage"] for _, _, info in steps) == 0.5


def test_someone_unseen_changes_no_observation_and_a_copy_goes_on_by_itself():
    (few, _), (more, _) = begun(person("a", 0, 0, 0)), begun(person("a", 0, 0, 0), person("far", 55, 0, 0))
    played(few, 30), played(more, 30)
    branch = copy.deepcopy(few)
    alone, beside, copied = (np.array([step[0] for step in played(env)]) for env in (few, more, branch))
    assert np.array_equal(alone, beside)
    assert np.array_equal(alone, copied)


def test_it_passes_pettingzoos_check():
    parallel_api_test(FleetTrackingEnv("corridor", {"perception": "onboard"}, version=1, episode_seconds=3), 100)


def test_what_it_cannot_fly_is_refused_and_a_lone_drone_is_the_first():
    with pytest.raises(argus_core.InputError, match="version=1"):
        FleetTrackingEnv("corridor", {"perception": "onboard"})
    with pytest.raises(argus_core.InputError, match="must be alike"):
        FleetTrackingEnv("campus", version=1)
    mixed = world(fleet={"pads": [[8, 0], [8, 5]], "drones": [{"airframe": "x500"}, {}]})
    env = gymnasium.make("argus_sim:Argus/LocalTracking-v1", world=mixed)
    env.reset(seed=0)
    seen = [argus_core.NamedObservation(env.step(np.zeros(7, np.float32))[0]) for _ in range(30)]
    assert seen[-1].is_stabilised
    assert seen[-1].height == pytest.approx(2.2, abs=0.1)
