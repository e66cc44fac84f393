"""Vector environments side by side, under Stable-Baselines3's own conventions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn

from argus_core.client.policy.observation import OBSERVATION_SIZE
from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Bools, Floats
from argus_sim.envs.vector import LocalTrackingVectorEnv, Observations

HOLD = 3  # steps for which an action is held in training: one step's trial moves the airframe too little to judge
# Coverage is all or nothing, so its depth is added to show the way back to a lost target, unless that is far.
SHAPING, HOPELESS_DEPTH = 0.6, -0.25
REWARD_SCALE = 0.06  # so that values are near 1


class Held(NamedTuple):
    last: Observations  # in the episode
    next: Observations  # after a reset, where the episode has ended
    rewards: Floats
    depths: Floats
    ended: Bools
    truncated: Bools


def _hold(env: LocalTrackingVectorEnv, actions: Observations) -> Held:
    last = np.empty((len(actions), OBSERVATION_SIZE), np.float32)
    sums = np.zeros((2, len(actions)))
    live, truncated = np.ones(len(actions), bool), np.zeros(len(actions), bool)
    for _ in range(HOLD):
        seen, rewards, has_stopped, has_run_out, info = env.step(actions)
        last[live] = seen[live]
        sums += live * np.array([rewards, np.maximum(info["depth"], HOPELESS_DEPTH)])
        truncated |= live & has_run_out
        live &= ~(has_stopped | has_run_out)
    following = last if live.all() else env.reset(options={"reset_mask": ~live})[0]
    return Held(last, following, sums[0], sums[1], ~live, truncated)


class SideBySide(VecEnv):
    """It resets an episode in the step that ends it, and collects the returns."""

    def __init__(self, parts: Sequence[LocalTrackingVectorEnv], seed: int) -> None:
        super().__init__(
            sum(part.num_envs for part in parts), parts[0].single_observation_space, parts[0].single_action_space
        )
        self._parts, self._seed = parts, seed
        self._actions = np.zeros((self.num_envs, 3), np.float32)
        self._returns = np.zeros(self.num_envs)
        self.finished: list[float] = []

    def reset(self) -> VecEnvObs:
        self._returns[:] = 0
        return np.concatenate(
            [part.reset(seed=self._seed + n * self.num_envs)[0] for n, part in enumerate(self._parts)]
        )

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        parts = zip(self._parts, np.split(self._actions, len(self._parts)), strict=True)
        held = Held(*map(np.concatenate, zip(*in_parallel(lambda part: _hold(*part), parts), strict=True)))
        infos = [dict[str, Any]() for _ in range(self.num_envs)]
        self._returns += held.rewards
        self.finished += self._returns[held.ended].tolist()
        self._returns[held.ended] = 0
        for number in np.flatnonzero(held.ended):
            infos[number] = {"terminal_observation": held.last[number], "TimeLimit.truncated": held.truncated[number]}
        return held.next, REWARD_SCALE * (held.rewards + SHAPING * held.depths), held.ended, infos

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
