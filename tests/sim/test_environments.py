import gymnasium
import numpy as np
import psutil
import pytest
from gymnasium.utils.env_checker import check_env
from helpers import person
from pettingzoo.test import parallel_api_test, parallel_seed_test
from stable_baselines3.common import env_checker

from argus_core import InputError
from argus_core.client.policy.observation import OBSERVATION_SIZE, OWN_FIELDS, TARGET_FIELDS
from argus_sim.envs.fleet import FleetTrackingEnv

NAME = "argus_sim:Argus/LocalTracking-v0"
ACTIONS = np.repeat(np.random.default_rng(0).uniform(-1, 1, (6, 3)), 10, axis=0).astype(np.float32)


def episode(env, seed):
    return np.array([env.reset(seed=seed)[0], *(env.step(action)[0] for action in ACTIONS)])


@pytest.mark.parametrize("options", [{"randomise": True}, {"world": "lab", "images": True}], ids=str)
def test_the_libraries_own_checkers_pass(options):
    env = gymnasium.make(NAME, **options).unwrapped
    check_env(env)
    env_checker.check_env(env)


def test_pettingzoos_checkers_pass():
    parallel_api_test(FleetTrackingEnv(episode_seconds=5), num_cycles=60)
    parallel_seed_test(FleetTrackingEnv)


def test_a_fleet_shares_its_coverage_and_keeps_apart():
    env = FleetTrackingEnv("corridor", {"safety.leash": 30}, render_mode="rgb_array")
    observations, _ = env.reset(seed=0)
    while env.agents:  # each flies straight at the other
        toward = {name: seen[OBSERVATION_SIZE + 1 :][:2] for name, seen in observations.items()}
        observations, rewards, terminated, _, infos = env.step(
            {name: [*(way / np.hypot(*way)), 0] for name, way in toward.items()}
        )
        assert (infos["d0"]["coverage"], rewards["d0"], terminated["d0"]) == (
            infos["d1"]["coverage"],
            sum(infos["d0"].values()),
            False,
        )
    assert 0.6 < np.hypot(*toward["d0"]) < 3
    assert env.render().std() > 0


def test_a_seed_gives_the_same_episode_in_a_fresh_a_reused_and_an_interleaved_world():
    first, second = (gymnasium.make(NAME, randomise=True) for _ in range(2))
    expected = episode(first, 3)
    assert not np.array_equal(episode(first, 4), expected)
    assert np.array_equal(episode(first, 3), expected)
    seen = [second.reset(seed=3)[0]]
    for step, action in enumerate(ACTIONS):
        if step <= 30:
            first.step(-action) if step < 30 else first.close()
        seen.append(second.step(action)[0])
    assert np.array_equal(seen, expected)


def test_memory_stays_flat_over_a_thousand_resets():
    env, sizes = gymnasium.make(NAME, world="lab"), []
    for seed in range(1100):
        env.reset(seed=seed)
        env.step(ACTIONS[0])
        sizes.append(psutil.Process().memory_info().rss)
    assert sizes[-1] - sizes[100] < 5e6


def test_the_vector_environment_flies_as_pybullet_does():
    single = gymnasium.make(NAME, randomise=True).unwrapped
    vector = gymnasium.make_vec(NAME, num_envs=6, randomise=True)
    vector.reset(seed=20)
    steps = [(vector.step(np.tile(action, (6, 1)))[1], vector.episodes.bodies[:, :7].copy()) for action in ACTIONS[:50]]
    for copy in range(6):
        single.reset(seed=20 + copy)
        for action, (_, bodies) in zip(ACTIONS[:49], steps, strict=False):
            reward = single.step(action)[1]
            assert single.arena.episodes.bodies[0, :3] == pytest.approx(bodies[copy, :3], abs=0.02)
            assert abs(single.arena.episodes.bodies[0, 3:7] @ bodies[copy, 3:]) > np.cos(np.radians(1) / 2)
        assert reward == pytest.approx(steps[48][0][copy], abs=0.01)


def test_autoreset_and_the_two_ways_to_end():
    envs = gymnasium.make_vec(NAME, num_envs=64, episode_seconds=8)
    still = np.zeros((64, 3), np.float32)
    envs.reset(seed=0)
    ended, endings = np.zeros(64, bool), set()
    for step in range(1, 82):
        _, rewards, terminated, truncated, info = envs.step(still)
        assert rewards == pytest.approx(info["coverage"] + info["energy"] + info["safety"])
        assert not (rewards[ended].any() or (terminated | truncated)[ended].any())
        ended = terminated | truncated
        endings |= {("left", step < 80)} if terminated.any() else set()
        endings |= {("time", step)} if truncated.any() else set()
    assert {("left", True), ("time", 80)} <= endings


def test_the_observation_means_what_its_names_say():
    keys = {"targets": [person("a", 0, 0, 0)], "twin.noise": 0, "events": []}
    env = gymnasium.make(NAME, world="link-loss", overrides=keys).unwrapped
    env.reset(seed=1)
    for _ in range(15):
        observation, *_, info = env.step(np.zeros(3))
    seen = dict(zip(OWN_FIELDS + TARGET_FIELDS, observation, strict=False))
    x, y, _, _, _, yaw, *_ = env.arena.poses[0]
    expected = np.hypot(x, y), np.angle(-(x + 1j * y) / np.exp(1j * yaw)), np.arctan2(y, x), 12, 1
    assert (seen["range"], seen["bearing"], seen["off_facing"], seen["max_range"], info["coverage"]) == pytest.approx(
        expected, abs=0.01
    )


def test_bad_options_and_actions_are_refused():
    with pytest.raises(InputError, match="did you mean 'randomise'"):
        gymnasium.make(NAME, randomize=True)
    env = gymnasium.make(NAME, world="lab").unwrapped
    env.reset(seed=0)
    with pytest.raises(InputError, match="finite"):
        env.step([0, np.nan, 0])


def test_v0_plays_as_it_was_released():
    """The return is that of release b3f2c89."""
    envs, random = gymnasium.make_vec("argus_sim:Argus/LocalTracking-v0", 8, randomise=True), np.random.default_rng(0)
    envs.reset(seed=1)
    assert sum(envs.step(random.uniform(-1, 1, (8, 3)))[1].sum() for _ in range(400)) == pytest.approx(437.58, abs=1)
