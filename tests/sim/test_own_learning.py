"""A user's own reward and inputs, with libraries that we did not write."""

import copy
import json
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
import torch
from gymnasium.envs.registration import EnvSpec
from helpers import ROOT, person, world
from stable_baselines3 import A2C, PPO, SAC, TD3
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env import VecMonitor, VecNormalize

import argus_core
from argus_core.coverage.causes import CAUSE_OF, STAGE_OF, Judge
from argus_core.flight.briefing import Briefing
from argus_sim import CAUSES
from argus_sim.envs.common import mention_v1
from argus_sim.envs.fleet import FleetTrackingEnv
from argus_sim.learning.export import export_policy
from argus_sim.learning.sb3 import Sb3VecEnv, export_sb3

V1 = "argus_sim:Argus/LocalTracking-v1"
SMALL = {"world": "corridor", "episode_seconds": 3}
CROWD = {"world": "plaza", "overrides": {"targets.crowd.people": 20}}


def test_the_named_observation_says_where_the_person_is():
    env = gymnasium.make(V1, world=world(targets=[person("a", 0, 0, 0)], twin={"noise": 0})).unwrapped
    observation, _ = env.reset(seed=1)
    seen, (x, y, z, _, _, yaw, *_) = argus_core.NamedObservation(observation), env.arena.poses[0]
    place = -(x + 1j * y) / np.exp(1j * yaw)
    assert (seen.targets[0].forward, seen.targets.left[0], seen.height) == pytest.approx(
        (place.real, place.imag, z), abs=0.05
    )
    assert (seen.max_range, seen.targets.present.sum(), len(seen.teammates)) == (12, 1, 0)
    assert argus_core.NamedObservation(np.tile(observation, (5, 2, 1))).targets.forward.shape == (5, 2, 8)
    with pytest.raises(AttributeError, match="did you mean 'height'"):
        _ = seen.hieght
    with pytest.raises(argus_core.InputError, match="197 or 570"):
        argus_core.NamedObservation(observation[:95])


def causes_by_the_score(arena):
    briefing, targets = Briefing.of(arena.world), arena.targets
    judge = Judge(briefing.airspace.walls, briefing.panels, briefing.traits, briefing.aovs)
    verdicts = judge.verdicts(arena.poses, arena.attitudes, targets)[briefing.rule]
    nearest = verdicts[STAGE_OF[verdicts].argmax(axis=0), np.arange(len(targets.ids))]
    return {name: CAUSE_OF.get(verdict, "") for name, verdict in zip(targets.ids, nearest.tolist(), strict=True)}


@pytest.mark.parametrize("rule", ["frame", "flat"])
def test_a_fleets_info_gives_everyone_the_cause_that_a_missions_score_would(rule):
    env, met = FleetTrackingEnv("plaza", {"planning.rule": rule}, version=1), set()
    for seed in range(12):
        env.reset(seed=seed)
        for _ in range(10):
            seen, *_, infos = env.step(dict.fromkeys(env.agents, (0.2, 0, 0.5, 0, 0, 0, 0)))
        info = infos["d0"]
        is_there = info["person"] >= 0
        told = dict(
            zip(np.array(env.person_ids)[info["person"][is_there]], CAUSES[info["cause"][is_there]], strict=True)
        )
        assert told == causes_by_the_score(env.arena)
        assert info["covered"].sum() / max(is_there.sum(), 1) == pytest.approx(info["coverage"])
        met |= set(told.values())
    assert met >= {"", "too far", "facing", "beside the frame"}
    assert argus_core.NamedObservation(seen["d0"]).teammates.present.sum() == 3


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_the_vector_environments_info_is_the_single_ones(mode):
    single, envs = gymnasium.make(V1, **SMALL), gymnasium.make_vec(V1, 3, autoreset_mode=mode, **SMALL)
    single.reset(seed=6), envs.reset(seed=5)
    for action in np.random.default_rng(0).uniform(-1, 1, (30, 7)):
        own, rows = single.step(action)[4], envs.step(np.tile(action, (3, 1)))[4]
        rows = rows.get("final_info", rows)
        assert all(np.array_equal(own[key], rows[key][1]) for key in ("person", "covered", "cause"))
        assert own["covered"].sum() / (own["person"] >= 0).sum() == own["coverage"]


def test_moving_posts_leave_the_leash_behind_and_bring_new_people():
    env = gymnasium.make(V1, moving_posts=True, **CROWD)
    env.reset(seed=0)
    steps = [env.step(np.zeros(7)) for _ in range(199)]
    seen = argus_core.NamedObservation([step[0] for step in steps])
    assert np.hypot(seen.anchor_forward, seen.anchor_left).max() > seen.leash.max()
    assert len({track for step in steps for track in step[4]["person"].tolist()}) > 4
    with pytest.raises(argus_core.InputError, match="moving_posts"):
        FleetTrackingEnv("corridor", version=1, moving_posts=True)


def test_a_wrong_number_of_seeds_is_refused_and_none_keeps_a_copys_dice():
    envs = gymnasium.make_vec(V1, 3, **SMALL)
    for seeds in ([1, 2], [1, 2, 3, 4], np.arange(2)):
        with pytest.raises(argus_core.InputError, match="one for each of 3 copies"):
            envs.reset(seed=seeds)
    first = envs.reset(seed=np.array([4, 5, 6]))[0]
    twin = copy.deepcopy(envs)
    assert np.array_equal(envs.reset(seed=[4, None, 6])[0], [first[0], twin.reset()[0][1], first[2]])


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
def test_a_spec_with_a_path_becomes_json(make):
    path = ROOT / "worlds" / "corridor.yaml"
    text = make(V1, world=path).spec.to_json()
    assert json.loads(text)["kwargs"]["world"] == str(path)
    assert make(EnvSpec.from_json(text)).reset(seed=0)[0].any()


def test_v0_says_once_that_v1_exists(caplog):
    mention_v1.cache_clear()
    gymnasium.make(V1, **SMALL)
    assert not caplog.text
    FleetTrackingEnv("corridor").close(), FleetTrackingEnv("corridor").close()
    assert caplog.text.count("LocalTracking-v1") == 1


def test_the_sb3_environment_plays_the_episodes_of_sb3s_own_vectorising():
    from stable_baselines3.common.vec_env import DummyVecEnv

    ours, theirs = Sb3VecEnv(gymnasium.make_vec(V1, 2, **SMALL)), DummyVecEnv([lambda: gymnasium.make(V1, **SMALL)] * 2)
    ours.seed(3), theirs.seed(3)
    assert np.array_equal(ours.reset(), theirs.reset())
    for actions in np.random.default_rng(0).uniform(-1, 1, (30, 2, 7)):
        (seen, rewards, ended, infos), (_, *expected) = ours.step(actions), theirs.step(actions)
        assert (rewards, ended.tolist()) == (pytest.approx(expected[0]), expected[1].tolist())
    assert (infos[1]["TimeLimit.truncated"], expected[2][1]["TimeLimit.truncated"]) == (True, True)
    assert np.array_equal(infos[1]["terminal_observation"], expected[2][1]["terminal_observation"])
    assert not np.array_equal(seen[1], infos[1]["terminal_observation"])


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        (PPO, {"n_steps": 32}),
        (A2C, {"policy_kwargs": {"activation_fn": torch.nn.ELU}}),
        (SAC, {"buffer_size": 500}),
        (TD3, {"buffer_size": 500}),
    ],
)
def test_an_sb3_model_is_exported_with_its_normalisation(algorithm, settings, tmp_path):
    envs = VecNormalize(
        VecMonitor(Sb3VecEnv(gymnasium.make_vec(V1, 4, **SMALL), lambda _, info: info["covered"][:, 0]))
    )
    model = algorithm("MlpPolicy", envs, seed=0, **settings)
    model.set_logger(Logger(None, []))
    export_sb3(model.learn(200), tmp_path / "p.onnx")
    assert 0 < max(episode["r"] for episode in model.ep_info_buffer) <= 30
    seen, flown = envs.get_original_obs(), argus_core.OnnxPolicy(tmp_path / "p.onnx")
    expected = model.predict(envs.normalize_obs(seen), deterministic=True)[0]
    assert np.array([flown.act(row) for row in seen]) == pytest.approx(expected, abs=1e-3)
    assert argus_core.run(world(policy=str(tmp_path / "p.onnx"), duration=1)).landed


def test_a_model_that_the_file_would_belie_is_refused(tmp_path):
    model = PPO("MlpPolicy", Sb3VecEnv(gymnasium.make_vec(V1, 4, **SMALL)))
    model.policy.action_net.register_forward_hook(lambda _, __, output: output + 0.5)
    with pytest.raises(argus_core.InputError, match=r"file\.py:Class"):
        export_sb3(model, tmp_path / "p.onnx")
    assert list(tmp_path.iterdir()) == []


def test_a_file_with_an_extra_input_says_how_to_fly_it(tmp_path):
    export_policy(tmp_path / "p.onnx", [(np.ones((7, 198)) / 400, np.zeros(7))])
    assert argus_core.OnnxPolicy(tmp_path / "p.onnx").act(np.ones(198)) == pytest.approx([0.495] * 7)
    with pytest.raises(argus_core.InputError, match=r"takes 198 numbers.*OnnxPolicy"):
        argus_core.run(world(policy=str(tmp_path / "p.onnx")))


@pytest.mark.filterwarnings("ignore")  # SuperSuit's own
def test_supersuits_copies_of_a_fleet_differ_and_train():
    import supersuit

    fleet = supersuit.pettingzoo_env_to_vec_env_v1(FleetTrackingEnv(version=1, **SMALL))
    envs = supersuit.concat_vec_envs_v1(fleet, 3, num_cpus=0, base_class="stable_baselines3")
    assert len(np.unique(envs.reset(), axis=0)) == 6
    model = PPO("MlpPolicy", envs, n_steps=32)
    model.set_logger(Logger(None, []))
    assert model.learn(200).num_timesteps == 384


@pytest.mark.filterwarnings("ignore")  # TorchRL's own
def test_torchrl_runs_each_environment():
    from torchrl.envs import GymWrapper, PettingZooWrapper
    from torchrl.envs.utils import check_env_specs

    check_env_specs(GymWrapper(gymnasium.make(V1, **SMALL)))
    for mode in ("SameStep", "Disabled"):
        steps = GymWrapper(gymnasium.make_vec(V1, 4, autoreset_mode=mode, **SMALL)).rollout(
            70, break_when_any_done=False
        )
        assert steps["observation"].shape == (4, 70, 197)
        assert steps["next", "truncated"][0, :, 0].nonzero().ravel().tolist() == [29, 59]
    assert PettingZooWrapper(FleetTrackingEnv(version=1, **SMALL)).rollout(5).shape == (5,)


def test_the_example_trains_its_own_policy_and_flies_it(tmp_path):
    example = ROOT / "examples" / "own_policy.py"
    assert len(example.read_text().splitlines()) < 60
    done = subprocess.run([sys.executable, example, tmp_path, "30000"], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    result = argus_core.load_run(tmp_path / "run").result
    assert (result.policy_share > 0.5, result.policy_fallbacks, result.landed) == (True, 0, True)
    keys = {"policy": f"{example}:Follow", "policy_options.path": str(tmp_path / "policy.onnx"), "duration": 1}
    assert argus_core.run(argus_core.load_world("corridor", keys)).landed
