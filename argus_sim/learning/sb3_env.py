"""Vector environments side by side, under Stable-Baselines3's own conventions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn

from argus_sim.envs.vector import LocalTrackingVectorEnv

SHAPING = 1.0  # coverage is all or nothing, so in training its depth is added, to show the way back to a lost target


class SideBySide(VecEnv):
    """It resets an episode in the step that ends it, and collects the returns of those that end."""

    def __init__(self, parts: Sequence[LocalTrackingVectorEnv], seed: int) -> None:
        super().__init__(
            sum(part.num_envs for part in parts), parts[0].single_observation_space, parts[0].single_action_space
        )
        self._parts, self._seed = parts, seed
        self._actions, self._returns = np.zeros((self.num_envs, 3), np.float32), np.zeros(self.num_envs)
        self.finished: list[float] = []

    def reset(self) -> VecEnvObs:
        self._returns[:] = 0
        return np.concatenate(
            [part.reset(seed=self._seed + n * self.num_envs)[0] for n, part in enumerate(self._parts)]
        )

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        steps = [
            part.step(own) for part, own in zip(self._parts, np.split(self._actions, len(self._parts)), strict=True)
        ]
        observations, rewards, terminated, truncated, depths = map(np.concatenate, zip(*((*step[:4], step[4]["depth"]) for step in steps), strict=True))
        ended, infos = terminated | truncated, [dict[str, Any]() for _ in range(self.num_envs)]
        self._returns += rewards
        self.finished += self._returns[ended].tolist()
        self._returns[ended] = 0
        for number in np.flatnonzero(ended):
            infos[number] = {
                "terminal_observation": observations[number].copy(),
                "TimeLimit.truncated": truncated[number],
            }
        for part, own, seen in zip(
            self._parts, np.split(ended, len(self._parts)), np.split(observations, len(self._parts)), strict=True
        ):
            if own.any():
                seen[:] = part.reset(options={"reset_mask": own})[0]
        return observations, (rewards + SHAPING * depths).astype(np.float32), ended, infos

    def close(self) -> None:
        for part in self._parts:
            part.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(LocalTrackingVectorEnv, attr_name)] * self.num_envs

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        raise AttributeError("the copies are rows of arrays, and have no attributes of their own")

    def env_method(self, method_name: str, *method_args: Any, indices: Any = None, **method_kwargs: Any) -> list[Any]:
        raise AttributeError("the copies are rows of arrays, and have no methods of their own")

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs
