"""`argus train`: PPO on the vector environment, with checkpoints and a learning curve.

It learns a correction to the `energy` rule, so that even a short training gives a policy that tracks.
"""

import pickle
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

from argus_core.formats.csv_out import csv_rows
from argus_core.formats.writing import replacing
from argus_core.mission.learned_policy import METADATA
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_core.report.style import colour, new_figure, save, tidy
from argus_sim.envs.vector import LocalTrackingVectorEnv
from argus_sim.learning.export import CLIP, export_policy
from argus_sim.learning.sb3_env import HOLD, SideBySide

COPIES, ROLLOUT = 512, 32
LEARNING_RATE, DISCOUNT, GAE_LAMBDA = 4e-4, 0.93, 0.75
ROUNDS_PER_CHECKPOINT = 20


class Training:
    def __init__(self, worlds: Sequence[World], folder: Path, seed: int, resume: bool) -> None:
        self._folder, self._checkpoint = folder, folder / "checkpoint.pt"
        if self._checkpoint.exists() != resume:
            raise InputError(
                f"{folder}: "
                + (
                    "holds no checkpoint to resume"
                    if resume
                    else "holds a training already; give --resume, or another folder"
                )
            )
        saved = self._read_checkpoint() if resume else None
        self.curve: list[tuple[int, float]] = saved["curve"] if saved else []  # steps, and the mean return
        torch.set_num_threads(1)  # the networks are too small for more to pay
        parts = [LocalTrackingVectorEnv(COPIES // len(worlds), world, randomise=True) for world in worlds]
        self._episodes = SideBySide(parts, seed + self.steps)
        self._env = VecNormalize(self._episodes, clip_obs=CLIP, gamma=DISCOUNT)
        network = {"net_arch": [128, 128], "log_std_init": -1.6}
        self._model = PPO(
            "MlpPolicy",
            self._env,
            LEARNING_RATE,
            ROLLOUT,
            2048,
            3,
            DISCOUNT,
            GAE_LAMBDA,
            policy_kwargs=network,
            seed=seed,
            device="cpu",
        )
        if saved:
            self._model.policy.load_state_dict(saved["policy"])
            self._model.policy.optimizer.load_state_dict(saved["optimizer"])
            for name, statistics in self._statistics.items():
                statistics.mean, statistics.var, statistics.count = (tensor.numpy() for tensor in saved[name])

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

    @property
    def _statistics(self) -> dict[str, Any]:
        return {"observations": self._env.obs_rms, "returns": self._env.ret_rms}

    def _read_checkpoint(self) -> dict[str, Any]:
        try:
            saved: dict[str, Any] = torch.load(self._checkpoint, weights_only=True)
        except (RuntimeError, EOFError, pickle.UnpicklingError):
            raise InputError(f"{self._checkpoint}: is damaged, or is not a checkpoint of Argus") from None
        if saved.get("versions") != METADATA:
            raise InputError(
                f"{self._checkpoint}: was written for {saved.get('versions')}, and this Argus needs {METADATA}"
            )
        return saved

    def _save(self) -> None:
        policy, seen = self._model.policy, self._statistics["observations"]
        state = {
            name: [torch.tensor(np.asarray(v, float)) for v in (s.mean, s.var, s.count)]
            for name, s in self._statistics.items()
        }
        whole = state | {
            "versions": METADATA,
            "curve": self.curve,
            "policy": policy.state_dict(),
            "optimizer": policy.optimizer.state_dict(),
        }
        with csv_rows(self._folder / "curve.csv", ("steps", "mean_return")) as write:
            for point in self.curve:
                write(point)
        with replacing(self._checkpoint) as partial:
            torch.save(whole, partial)
        linears = [
            layer
            for layer in (*policy.mlp_extractor.policy_net, policy.action_net)
            if isinstance(layer, torch.nn.Linear)
        ]
        layers = [(layer.weight.detach().numpy(), layer.bias.detach().numpy()) for layer in linears]
        export_policy(
            self._folder / "policy.onnx", layers, seen.mean, np.sqrt(seen.var + self._env.epsilon), corrects_rule=True
        )
        figure = new_figure(7, 4)
        figure.add_subplot().plot(
            [steps / 1e6 for steps, _ in self.curve], [mean for _, mean in self.curve], color=colour(0), linewidth=1
        )
        tidy(figure.axes[0], "millions of steps", "mean return", "Learning curve")
        save(figure, self._folder / "curve.png")
