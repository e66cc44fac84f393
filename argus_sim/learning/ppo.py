"""`argus train --env v0`: Stable-Baselines3's PPO on the vector environment."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.running_mean_std import RunningMeanStd
from stable_baselines3.common.vec_env import VecNormalize
from stable_baselines3.common.vec_env.base_vec_env import VecEnvObs, VecEnvStepReturn

from argus_core.client.policy.contract import LOCAL_V0
from argus_core.client.policy.observation import OBSERVATION_SIZE
from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Bools, Floats
from argus_sim.envs.vector import LocalTrackingVectorEnv, Observations
from argus_sim.learning.curriculum import Lesson
from argus_sim.learning.export import CLIP, export_policy
from argus_sim.learning.sb3 import RowsVecEnv
from argus_sim.learning.training import Training

COPIES, ROLLOUT = 1024, 32
LEARNING_RATE, DISCOUNT = 1e-3, 0.94
LEAST_VARIANCE = 0.01  # or a field that never varied in training would be magnified in another world
WIDTHS = [192, 192]
VERSIONS = LOCAL_V0.metadata | {"network": f"relu {WIDTHS}"}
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


class SideBySide(RowsVecEnv):
    """Vector environments under Stable-Baselines3's conventions: an episode is reset in the step that ends it."""

    def __init__(self, parts: Sequence[LocalTrackingVectorEnv], seed: int) -> None:
        super().__init__(parts[0], sum(part.num_envs for part in parts))
        self._parts, self._seed = parts, seed
        self._returns = np.zeros(self.num_envs)
        self.finished: list[float] = []

    def reset(self) -> VecEnvObs:
        self._returns[:] = 0
        return np.concatenate(
            [part.reset(seed=self._seed + n * self.num_envs)[0] for n, part in enumerate(self._parts)]
        )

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


def _new_learner(env: VecNormalize, seed: int) -> PPO:
    learner = PPO(
        "MlpPolicy",
        env,
        learning_rate=LEARNING_RATE,
        n_steps=ROLLOUT,
        batch_size=2048,
        n_epochs=2,
        gamma=DISCOUNT,
        gae_lambda=0.8,
        vf_coef=1.0,
        policy_kwargs={"net_arch": WIDTHS, "activation_fn": torch.nn.ReLU, "log_std_init": -1.0},
        seed=seed,
        device="cpu",
    )
    learner.set_logger(Logger(None, []))  # its own would leave a temporary folder behind for every round
    return learner


class FlatTraining(Training):
    def __init__(self, lessons: Sequence[Lesson], folder: Path, seed: int, resume: bool) -> None:
        super().__init__(folder, VERSIONS, resume)
        parts = [
            LocalTrackingVectorEnv(COPIES // len(lessons), world, randomise=varied) for world, varied, _ in lessons
        ]
        self._episodes = SideBySide(parts, seed + self.steps)
        self._env = VecNormalize(self._episodes, norm_reward=False, clip_obs=CLIP, epsilon=LEAST_VARIANCE)
        self._seen = cast(RunningMeanStd, self._env.obs_rms)
        self._model = _new_learner(self._env, seed)
        if saved := self._saved:
            self._model.policy.load_state_dict(saved["policy"])
            self._model.policy.optimizer.load_state_dict(saved["optimizer"])
            self._seen.mean, self._seen.var, self._seen.count = (tensor.numpy() for tensor in saved["observations"])

    def _round(self, done: float) -> tuple[int, list[float]]:
        self._model.lr_schedule = lambda _: LEARNING_RATE * max(0.03, 1 - done)
        self._episodes.finished = []
        self._model.learn(ROLLOUT * self._env.num_envs, reset_num_timesteps=False)
        return HOLD * ROLLOUT * self._env.num_envs, self._episodes.finished

    def _save(self) -> None:
        policy, seen = self._model.policy, self._seen
        scales = [torch.tensor(np.asarray(part, float)) for part in (seen.mean, seen.var, seen.count)]
        self._write_checkpoint(
            {"observations": scales, "policy": policy.state_dict(), "optimizer": policy.optimizer.state_dict()}
        )
        layers = [
            (layer.weight.detach().numpy(), layer.bias.detach().numpy())
            for layer in (*policy.mlp_extractor.policy_net, policy.action_net)
            if isinstance(layer, torch.nn.Linear)
        ]
        deviation = np.sqrt(seen.var + LEAST_VARIANCE)
        export_policy(self.policy_path, layers, seen.mean, deviation, activation="relu")
