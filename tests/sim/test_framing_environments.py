import copy
import pickle

import av
import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode
from helpers import person, world
from pettingzoo.test import parallel_api_test, parallel_seed_test

import argus_core
from argus_core import InputError
from argus_core.client.policy.action import ACTION
from argus_core.client.policy.picture import OWN_FIELDS, OWN_SIZE, SEEN
from argus_core.coverage.causes import Judge
from argus_core.coverage.rule import COVERED
from argus_core.flight.briefing import Briefing
from argus_core.model.vocabulary import Rule
from argus_sim.envs.fleet import FleetTrackingEnv

V0, V1 = (f"argus_sim:Argus/LocalTracking-v{version}" for version in (0, 1))
SHORT = {"targets": [person("a", 0, 0, 0), person("b", 0, 1.5, 20)]}


def actions_for(env, steps=30, seed=0):
    size = env.action_space.shape[-1]
    return np.repeat(np.random.default_rng(seed).uniform(-0.6, 0.6, (steps // 10, size)), 10, 0).astype(np.float32)


def flat(seen):
    return np.concatenate([np.ravel(part) for part in seen.values()]) if isinstance(seen, dict) else seen


def test_the_libraries_own_checkers_pass():
    check_env(gymnasium.make(V1, world="field", randomise=True).unwrapped)
    parallel_api_test(FleetTrackingEnv("corridor", episode_seconds=4, version=1), num_cycles=50)
    parallel_seed_test(lambda: FleetTrackingEnv("corridor", version=1))


@pytest.mark.parametrize("fleet", [{}, {"gimbal": True}, {"airframe": "x500", "altitude_range": [2.2, 5]}], ids=str)
def test_the_reward_is_the_rule_that_scores_a_mission(fleet):
    crowd = {"crowd": {"region": [[0, 0], [10, 0], [10, 10], [0, 10]], "people": 14}}
    loaded = world(targets=[person(f"t{n}", n % 4 * 1.1, n // 4 * 1.3, 25 * n - 100) for n in range(10)])
    loaded = world(targets=loaded.targets if fleet else crowd, fleet={"pads": [[14, -4], [14, 4]]} | fleet)
    env, briefing, random = FleetTrackingEnv(loaded, version=1), Briefing.of(loaded), np.random.default_rng(0)
    shares = []
    for seed in range(12):
        env.reset(seed=seed)
        for _ in range(10):
            info = env.step({name: random.uniform(-0.2, 0.2, len(ACTION)) for name in env.agents})[4]
            arena, targets = env.arena, env.arena.targets
            judge = Judge(np.zeros((0, 4)), briefing.panels, briefing.traits, briefing.aovs)
            verdicts = judge.verdicts(arena.poses, arena.attitudes, targets)[Rule.FRAME]
            shares.append((info["d0"]["coverage"], (verdicts == COVERED).any(axis=0).mean()))
    rewarded, scored = np.transpose(shares)
    assert rewarded == pytest.approx(scored)
    assert scored.max() > 0.05


def test_actions_climb_and_aim_the_gimbal():
    fleet = {"pads": [[8, -4]], "airframe": "x500", "altitude_range": [2.5, 4]}
    env = gymnasium.make(V1, world=world(**SHORT, fleet=fleet)).unwrapped
    env.reset(seed=0)
    for _ in range(60):
        seen = env.step([0, 0, 0, 1, -1 / 3, 0.25, 0])[0]
    (_, pitch, look), pose = env.arena.attitudes[0], env.arena.poses[0]
    assert (pose[2], np.degrees(pitch)) == pytest.approx((4, -30), abs=0.2)
    assert np.degrees(look - pose[5]) % 360 == pytest.approx(45, abs=1)
    assert seen[OWN_FIELDS.index("height")] == pytest.approx(4, abs=0.2)


def test_someone_who_leaves_the_frame_is_remembered():
    env = gymnasium.make(V1, world=world(targets=[person("a", 0, 0, 0)]))
    env.reset(seed=0)
    for step in range(25):
        seen, _, _, _, info = env.step(np.float32([0, 0, step < 15, 0, 0, 0, 0]))
    target = seen[OWN_SIZE:]
    assert (info["coverage"], target[SEEN.present], target[SEEN.worth]) == (0, 1, 1)
    assert target[SEEN.unseen_for] > 1
    assert target[SEEN.forward] < 0


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))], ids=["deep", "pickled"]
)
@pytest.mark.parametrize(("name", "images"), [(V0, False), (V1, False), (V1, True)])
def test_a_copy_goes_on_from_the_same_state_on_its_own(name, images, duplicate):
    env, control = (gymnasium.make(name, world=world(**SHORT), images=images, randomise=True) for _ in range(2))
    actions = actions_for(env, 20)
    for each in (env, control):
        each.reset(seed=1)
        for action in actions[:7]:
            each.step(action)
    same, wayward = duplicate(env), duplicate(env)
    for action in actions[7:]:
        wayward.step(-action)
        expected = flat(control.step(action)[0])
        assert np.array_equal(flat(env.step(action)[0]), expected)
        assert flat(same.step(action)[0]) == pytest.approx(expected, abs=1e-4)
    wayward.close()
    assert np.array_equal(flat(same.reset()[0]), flat(env.reset()[0]))


def test_copies_in_the_vector_environment_play_the_single_ones_episodes():
    envs, env = gymnasium.make_vec(V1, num_envs=70, world=world(**SHORT)), gymnasium.make(V1, world=world(**SHORT))
    assert np.array_equal(envs.reset(seed=5)[0][66], env.reset(seed=71)[0])
    for action in actions_for(env):
        assert np.array_equal(envs.step(np.tile(action, (70, 1)))[0][66], env.step(action)[0])


@pytest.mark.parametrize("name", [V0, V1])
@pytest.mark.parametrize("mode", AutoresetMode)
def test_a_step_limit_and_each_way_to_reset(name, mode):
    envs = gymnasium.make_vec(name, num_envs=2, world=world(**SHORT), max_episode_steps=3, autoreset_mode=mode)
    envs.reset(seed=0)
    hover = np.zeros(envs.action_space.shape, np.float32)
    steps = [envs.step(hover) for _ in range(3)]
    assert [step[3].all() for step in steps] == [False, False, True]
    assert ("final_obs" in steps[-1][4]) == (mode == AutoresetMode.SAME_STEP)
    if mode == AutoresetMode.DISABLED:
        with pytest.raises(InputError, match="reset them"):
            envs.step(hover)
        envs.reset(options={"reset_mask": np.ones(2, bool)})
    ends = [envs.step(hover)[3].all() for _ in range(4 if mode == AutoresetMode.NEXT_STEP else 3)]
    assert ends.index(True) == len(ends) - 1


@pytest.mark.parametrize("version", [0, 1])
def test_a_fleets_state_is_the_truth(version):
    env = FleetTrackingEnv("corridor", version=version)
    env.reset(seed=0)
    state, centre = env.state(), np.mean(argus_core.load_world("corridor").fleet.used_pads, axis=0)
    assert env.state_space.contains(state)
    assert state[10:12] + centre == pytest.approx(env.arena.poses[1, :2], abs=1e-4)
    assert state[21:23] + centre == pytest.approx(env.arena.targets.rows[0, :2], abs=1e-4)


def test_gymnasiums_wrapper_records_an_episode(tmp_path):
    env = gymnasium.make(V1, world=world(**SHORT), render_mode="rgb_array", episode_seconds=1)
    env = gymnasium.wrappers.RecordVideo(env, str(tmp_path / "videos"))
    env.reset(seed=0)
    for action in actions_for(env, 10):
        env.step(action)
    env.close()
    with av.open(next(tmp_path.glob("videos/*.mp4"))) as video:
        assert sum(frame.to_ndarray().std() > 0 for frame in video.decode(video=0)) >= 10
