"""Train with your own reward and one extra input, and fly the result. Usage: own_policy.py FOLDER [STEPS]"""

import sys
from pathlib import Path

import gymnasium
import numpy as np
from gymnasium.wrappers.vector import TransformObservation

import argus_core


def with_range(observation: np.ndarray) -> np.ndarray:
    """The extra input is the distance to the nearest of the drone's people. This takes one observation, or many."""
    people = argus_core.NamedObservation(observation).targets
    return np.concatenate([observation, np.hypot(people.forward, people.left)[..., :1]], axis=-1)


def reward(_: np.ndarray, info: dict[str, np.ndarray]) -> np.ndarray:
    """A point for each person in the picture, and no thought for the battery."""
    return info["covered"].sum(axis=1) + info["safety"]


class Follow(argus_core.OnnxPolicy):
    """A world names it as `policy: own_policy.py:Follow`, with `policy_options: {path: policy.onnx}`."""

    def act(self, observation: np.ndarray) -> np.ndarray:
        return super().act(with_range(observation))


def train(path: Path, steps: int) -> None:
    from stable_baselines3 import PPO  # flying needs none of these
    from stable_baselines3.common.vec_env import VecNormalize

    from argus_sim.learning.sb3 import Sb3VecEnv, export_sb3

    envs = gymnasium.make_vec("argus_sim:Argus/LocalTracking-v1", num_envs=256, world="plaza", moving_posts=True)
    space = gymnasium.spaces.Box(-100, 100, (envs.single_observation_space.shape[0] + 1,))
    envs = TransformObservation(envs, with_range, single_observation_space=space)
    normalised = VecNormalize(Sb3VecEnv(envs, reward), epsilon=0.01)
    settings = {"n_steps": 32, "batch_size": 1024, "n_epochs": 3, "learning_rate": 1e-3, "gamma": 0.97}
    model = PPO("MlpPolicy", normalised, policy_kwargs={"log_std_init": -1.5}, seed=0, **settings)
    export_sb3(model.learn(steps), path)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    train(folder / "policy.onnx", int(sys.argv[2]) if len(sys.argv) > 2 else 2_000_000)
    keys = {"planning.following": "policy", "seed": 1, "duration": 180, "fleet.size": 2, "targets.crowd.people": 20}
    world = argus_core.load_world("plaza", keys)
    result = argus_core.run(world, folder / "run", policy=Follow(folder / "policy.onnx"))
    print(f"It steered for {result.policy_share:.0%} of flying time, and {result.coverage_3d:.0%} was covered.")
