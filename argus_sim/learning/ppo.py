"""`argus train --env v0`: Stable-Baselines3's PPO on the vector environment."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import cast

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.running_mean_std import RunningMeanStd
from stable_baselines3.common.vec_env import VecNormalize

from argus_core.client.policy.contract import LOCAL_V0
from argus_sim.envs.vector import LocalTrackingVectorEnv
from argus_sim.learning.curriculum import Lesson
from argus_sim.learning.export import CLIP, export_policy
from argus_sim.learning.progress import Progress
from argus_sim.learning.sb3_env import HOLD, SideBySide

COPIES, ROLLOUT = 1024, 32
LEARNING_RATE, DISCOUNT = 1e-3, 0.94
LEAST_VARIANCE = 0.01  # or a field that never varied in training would be magnified in another world
WIDTHS = [192, 192]
VERSIONS = LOCAL_V0.metadata | {"network": f"relu {WIDTHS}"}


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


class Training:
    def __init__(self, lessons: Sequence[Lesson], folder: Path, seed: int, resume: bool) -> None:
        self.progress = progress = Progress(folder, VERSIONS, resume)
        parts = [LocalTrackingVectorEnv(COPIES // len(lessons), world, randomise=varied) for world, varied in lessons]
        self._episodes = SideBySide(parts, seed + progress.steps)
        self._env = VecNormalize(self._episodes, norm_reward=False, clip_obs=CLIP, epsilon=LEAST_VARIANCE)
        self._seen = cast(RunningMeanStd, self._env.obs_rms)
        self._model = _new_learner(self._env, seed)
        if saved := progress.saved:
            self._model.policy.load_state_dict(saved["policy"])
            self._model.policy.optimizer.load_state_dict(saved["optimizer"])
            self._seen.mean, self._seen.var, self._seen.count = (tensor.numpy() for tensor in saved["observations"])

    def run(self, total: int, after_round: Callable[[int], bool]) -> None:
        self.progress.train(total, self._round, self._save, after_round)

    def _round(self, done: float) -> tuple[int, list[float]]:
        self._model.lr_schedule = lambda _: LEARNING_RATE * max(0.03, 1 - done)
        self._episodes.finished = []
        self._model.learn(ROLLOUT * self._env.num_envs, reset_num_timesteps=False)
        return HOLD * ROLLOUT * self._env.num_envs, self._episodes.finished

    def _save(self) -> None:
        policy, seen = self._model.policy, self._seen
        scales = [torch.tensor(np.asarray(part, float)) for part in (seen.mean, seen.var, seen.count)]
        self.progress.save(
            {"observations": scales, "policy": policy.state_dict(), "optimizer": policy.optimizer.state_dict()}
        )
        layers = [
            (layer.weight.detach().numpy(), layer.bias.detach().numpy())
            for layer in (*policy.mlp_extractor.policy_net, policy.action_net)
            if isinstance(layer, torch.nn.Linear)
        ]
        deviation = np.sqrt(seen.var + LEAST_VARIANCE)
        export_policy(self.progress.policy_path, layers, seen.mean, deviation, activation="relu")
