"""Stable-Baselines3 on the fast environment, and its models as policy files."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from numpy.typing import ArrayLike
from stable_baselines3 import SAC, TD3
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.running_mean_std import RunningMeanStd
from stable_baselines3.common.vec_env import VecEnv, VecNormalize
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvObs, VecEnvStepReturn
from torch import nn

from argus_core.client.policy.network import Network
from argus_core.formats.writing import replacing
from argus_core.model.errors import InputError
from argus_sim.learning.export import Graph, save_for_flight

Reward = Callable[[np.ndarray, dict[str, np.ndarray]], ArrayLike]
TOLERANCE = 0.01  # of an action, between a model and its file
_OR_ELSE = "fly the model itself, from a class that is named as policy: file.py:Class"


class RowsVecEnv(VecEnv):
    """One whose copies are rows of the arrays of `shared`, and so have its attributes and no others."""

    def __init__(self, shared: VectorEnv[Any, Any, Any], num_envs: int) -> None:
        self._shared = shared
        self._actions = np.zeros(0, np.float32)
        super().__init__(num_envs, shared.single_observation_space, shared.single_action_space)

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def close(self) -> None:
        self._shared.close()

    def get_images(self) -> list[np.ndarray | None]:
        frames: Any = self._shared.render()
        return list(frames or ())

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self._shared.unwrapped, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise AttributeError("the copies are rows of arrays, and have no attributes of their own")

    def env_method(self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any) -> list[Any]:
        raise AttributeError("the copies are rows of arrays, and have no methods of their own")

    def env_is_wrapped(self, wrapper_class: Any, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


class Sb3VecEnv(RowsVecEnv):
    """A Stable-Baselines3 `VecEnv` over `gymnasium.make_vec`. An episode is reset in the step that ends it.

    Args:
        envs: From `make_vec`, with any of Gymnasium's vector wrappers round it.
        reward: Makes your own, (copies,), from the environment's rewards and its `info`, which holds arrays.
    """

    def __init__(self, envs: VectorEnv[Any, Any, Any], reward: Reward | None = None) -> None:
        if envs.metadata.get("autoreset_mode") == AutoresetMode.SAME_STEP:
            raise InputError("autoreset_mode: leave it at its default, since this resets each copy itself")
        super().__init__(envs, envs.num_envs)
        self._reward = reward

    def reset(self) -> VecEnvObs:
        seeds: Any = None if all(seed is None for seed in self._seeds) else list(self._seeds)
        self._reset_seeds()
        observations: VecEnvObs = self._shared.reset(seed=seeds)[0]
        return observations

    def step_wait(self) -> VecEnvStepReturn:
        seen, rewards, terminated, truncated, info = self._shared.step(self._actions)
        if self._reward:
            rewards = np.asarray(self._reward(rewards, info))
            if rewards.shape != (self.num_envs,):
                raise InputError(f"reward: should give one number a copy, ({self.num_envs},), not {rewards.shape}")
        keys = [key for key, values in info.items() if isinstance(values, np.ndarray) and not key.startswith("_")]
        infos = [{key: info[key][number] for key in keys} for number in range(self.num_envs)]
        ended = terminated | truncated
        for number in np.flatnonzero(ended).tolist():
            last = (
                {key: part[number].copy() for key, part in seen.items()}
                if isinstance(seen, dict)
                else seen[number].copy()
            )
            infos[number] |= {"terminal_observation": last, "TimeLimit.truncated": not terminated[number]}
        if ended.any():
            seen = self._shared.reset(options={"reset_mask": ended.copy()})[0]
        return seen, rewards.astype(np.float32), ended, infos


def export_sb3(
    model: BaseAlgorithm, path: str | Path, normalisation: VecNormalize | None = None, period: int = 1
) -> None:
    """Write a model with an `MlpPolicy`, of PPO, A2C, SAC, TD3 or DDPG, as a policy file, and check that the two agree.

    Args:
        model: If its inputs are not just the observation, fly the file through an `OnnxPolicy` that makes them.
        path: Of the ONNX file.
        normalisation: By default the model's own `VecNormalize`. Give it for a model that was loaded without one.
        period: The steps of 0.1 s for which each action is held.
    """
    normalisation = normalisation or model.get_vec_normalize_env()
    shape, actions = model.observation_space.shape, model.action_space.shape
    if shape is None or len(shape) != 1 or not actions:
        raise InputError(f"{path}: the model's observations and actions should be flat boxes; {_OR_ELSE}")
    graph, rows = Graph(), "observation"
    trials = inputs = np.random.default_rng(0).normal(size=(8, *shape)).astype(np.float32)
    if normalisation and normalisation.norm_obs and isinstance(seen := normalisation.obs_rms, RunningMeanStd):
        deviation = np.sqrt(seen.var + normalisation.epsilon)
        rows = graph.standardised(rows, seen.mean, deviation, normalisation.clip_obs)
        trials = (seen.mean + deviation * trials).astype(np.float32)
        inputs = np.asarray(normalisation.normalize_obs(trials))
    for layer in _actor_of(model):
        rows = _added(graph, rows, layer)
    graph.add("Clip", rows, -1.0, 1.0, name="action")
    with replacing(Path(path)) as partial:
        save_for_flight(graph, partial, shape[0], actions[0], period)
        network = Network(partial, is_wrapped=True)
        exported = np.array([network.infer(trial, None) for trial in trials])
        if not np.allclose(exported, model.predict(inputs, deterministic=True)[0], atol=TOLERANCE):
            raise InputError(f"{path}: the model does more than its layers show; {_OR_ELSE}")


def _actor_of(model: BaseAlgorithm) -> Iterator[nn.Module]:
    policy: Any = model.policy
    if isinstance(policy, ActorCriticPolicy):
        parts = [policy.pi_features_extractor, policy.mlp_extractor.policy_net, policy.action_net]
        parts += [nn.Tanh()] * policy.squash_output
    elif isinstance(model, SAC):
        parts = [policy.actor.features_extractor, policy.actor.latent_pi, policy.actor.mu, nn.Tanh()]
    elif isinstance(model, TD3):
        parts = [policy.actor.features_extractor, policy.actor.mu]
    else:
        raise InputError(f"{type(model).__name__} cannot be exported; {_OR_ELSE}")
    for part in parts:
        yield from (layer for layer in part.modules() if not any(True for _ in layer.children()))


def _added(graph: Graph, rows: str, layer: nn.Module) -> str:
    match layer:
        case nn.Linear():
            numbers = (each.detach().cpu().numpy() for each in (layer.weight, layer.bias) if each is not None)
            return graph.add("Gemm", rows, *numbers, transB=1)
        case nn.Tanh() | nn.ReLU() | nn.Sigmoid():
            return graph.add(type(layer).__name__.capitalize(), rows)
        case nn.ELU():
            return graph.add("Elu", rows, alpha=float(layer.alpha))
        case nn.LeakyReLU():
            return graph.add("LeakyRelu", rows, alpha=float(layer.negative_slope))
        case nn.SiLU():
            return graph.add("Mul", rows, graph.add("Sigmoid", rows))
        case nn.Hardtanh():
            return graph.add("Clip", rows, layer.min_val, layer.max_val)
        case nn.Flatten() | nn.Identity() | nn.Dropout() | nn.Sequential():
            return rows
    raise InputError(f"the model's {type(layer).__name__} layer cannot be exported; {_OR_ELSE}")
