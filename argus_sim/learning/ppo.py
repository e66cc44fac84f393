"""`argus train`: PPO on the vector environment, with checkpoints and a learning curve."""

import pickle
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.running_mean_std import RunningMeanStd
from stable_baselines3.common.vec_env import VecNormalize

from argus_core.client.policy.learned import METADATA
from argus_core.formats.csv_out import csv_rows
from argus_core.formats.writing import replacing
from argus_core.model.errors import InputError
from argus_core.report.style import colour, new_figure, save, tidy
from argus_sim.envs.vector import LocalTrackingVectorEnv
from argus_sim.learning.curriculum import Lesson
from argus_sim.learning.export import CLIP, export_policy
from argus_sim.learning.sb3_env import HOLD, SideBySide

COPIES, ROLLOUT = 1024, 32
LEARNING_RATE, DISCOUNT = 1e-3, 0.94
LEAST_VARIANCE = 0.01  # or a field that never varied in training would be magnified in another world
ROUNDS_PER_CHECKPOINT = 40
WIDTHS = [192, 192]
VERSIONS = METADATA | {"network": f"relu {WIDTHS}"}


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
        self._folder, self._checkpoint = folder, folder / "checkpoint.pt"
        if resume and not self._checkpoint.exists():
            raise InputError(f"{folder}: holds no checkpoint to resume")
        if self._checkpoint.exists() and not resume:
            raise InputError(f"{folder}: holds a training already; give --resume, or another folder")
        saved = self._read_checkpoint() if resume else None
        self.curve: list[tuple[int, float]] = saved["curve"] if saved else []  # steps, and the mean return
        parts = [LocalTrackingVectorEnv(COPIES // len(lessons), world, randomise=varied) for world, varied in lessons]
        self._episodes = SideBySide(parts, seed + self.steps)
        self._env = VecNormalize(self._episodes, norm_reward=False, clip_obs=CLIP, epsilon=LEAST_VARIANCE)
        self._seen = cast(RunningMeanStd, self._env.obs_rms)
        self._model = _new_learner(self._env, seed)
        if saved:
            self._model.policy.load_state_dict(saved["policy"])
            self._model.policy.optimizer.load_state_dict(saved["optimizer"])
            self._seen.mean, self._seen.var, self._seen.count = (tensor.numpy() for tensor in saved["observations"])

    @property
    def steps(self) -> int:
        return self.curve[-1][0] if self.curve else 0

    def run(self, total: int, after_round: Callable[[int], bool]) -> None:
        """Train until `total` steps in all, or until `after_round` says to stop."""
        while self.steps < total:
            rate = LEARNING_RATE * max(0.03, 1 - self.steps / total)
            self._model.lr_schedule = lambda _, rate=rate: rate  # type: ignore[misc]
            self._model.learn(ROLLOUT * self._env.num_envs, reset_num_timesteps=False)
            returns, self._episodes.finished = self._episodes.finished, []
            self.curve.append(
                (self.steps + HOLD * ROLLOUT * self._env.num_envs, float(np.mean(returns)) if returns else np.nan)
            )
            if after_round(self.steps):
                break
            if len(self.curve) % ROUNDS_PER_CHECKPOINT == 0:
                self._save()
        self._save()

    def _read_checkpoint(self) -> dict[str, Any]:
        try:
            saved: dict[str, Any] = torch.load(self._checkpoint, weights_only=True)
        except (RuntimeError, EOFError, pickle.UnpicklingError):
            raise InputError(f"{self._checkpoint}: is damaged, or is not a checkpoint of Argus") from None
        if saved.get("versions") != VERSIONS:
            raise InputError(
                f"{self._checkpoint}: was written for {saved.get('versions')}, and this Argus needs {VERSIONS}"
            )
        return saved

    def _save(self) -> None:
        policy, seen = self._model.policy, self._seen
        state = {
            "versions": VERSIONS,
            "curve": self.curve,
            "observations": [torch.tensor(np.asarray(part, float)) for part in (seen.mean, seen.var, seen.count)],
            "policy": policy.state_dict(),
            "optimizer": policy.optimizer.state_dict(),
        }
        with replacing(self._checkpoint) as partial:
            torch.save(state, partial)
        layers = [
            (layer.weight.detach().numpy(), layer.bias.detach().numpy())
            for layer in (*policy.mlp_extractor.policy_net, policy.action_net)
            if isinstance(layer, torch.nn.Linear)
        ]
        export_policy(
            self._folder / "policy.onnx", layers, seen.mean, np.sqrt(seen.var + LEAST_VARIANCE), activation="relu"
        )
        self._save_curve()

    def _save_curve(self) -> None:
        with csv_rows(self._folder / "curve.csv", ("steps", "mean_return")) as write:
            for point in self.curve:
                write(point)
        figure, (steps, returns) = new_figure(7, 4), np.transpose(self.curve)
        figure.add_subplot().plot(steps / 1e6, returns, color=colour(0), linewidth=1)
        tidy(figure.axes[0], "millions of steps", "mean return", "Learning curve")
        save(figure, self._folder / "curve.png")
