"""What every training does: rounds of learning, and a folder with its checkpoint, policy and learning curve."""

import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import torch

from argus_core.formats.csv_out import csv_rows
from argus_core.formats.writing import replacing
from argus_core.model.errors import InputError
from argus_core.report.style import colour, new_figure, save, tidy

ROUNDS_PER_CHECKPOINT = 40


class Training(ABC):
    def __init__(self, folder: Path, versions: dict[str, str], resume: bool) -> None:
        self._folder, self._checkpoint, self._versions = folder, folder / "checkpoint.pt", versions
        if resume and not self._checkpoint.exists():
            raise InputError(f"{folder}: holds no checkpoint to resume")
        if self._checkpoint.exists() and not resume:
            raise InputError(f"{folder}: holds a training already; give --resume, or another folder")
        self._saved = self._read() if resume else {}
        self.curve: list[tuple[int, float]] = self._saved.get("curve", [])  # steps, and the mean return
        self.policy_path = folder / "policy.onnx"

    @property
    def steps(self) -> int:
        return self.curve[-1][0] if self.curve else 0

    def run(self, total: int, after_round: Callable[[int], bool]) -> None:
        """Until `total` steps in all, or until `after_round` says to stop."""
        while self.steps < total:
            steps, returns = self._round(self.steps / total)
            self.curve.append((self.steps + steps, float(np.mean(returns)) if returns else np.nan))
            if after_round(self.steps):
                break
            if len(self.curve) % ROUNDS_PER_CHECKPOINT == 0:
                self._save()
        self._save()

    @property
    def latest_return(self) -> float | None:
        """Of the last round in which an episode ended."""
        return next((mean for _, mean in reversed(self.curve) if not np.isnan(mean)), None)

    @abstractmethod
    def _round(self, done: float) -> tuple[int, list[float]]:
        """From the share of the training that is done, to the round's steps and the returns of its ended episodes."""

    @abstractmethod
    def _save(self) -> None:
        """Write the checkpoint, and then the policy."""

    def _write_checkpoint(self, state: dict[str, Any]) -> None:
        with replacing(self._checkpoint) as partial:
            torch.save({"versions": self._versions, "curve": self.curve} | state, partial)
        with csv_rows(self._folder / "curve.csv", ("steps", "mean_return")) as write:
            for point in self.curve:
                write(point)
        figure, (steps, returns) = new_figure(7, 4), np.transpose(self.curve)
        figure.add_subplot().plot(steps / 1e6, returns, color=colour(0), linewidth=1)
        tidy(figure.axes[0], "millions of steps", "mean return", "Learning curve")
        save(figure, self._folder / "curve.png")

    def _read(self) -> dict[str, Any]:
        try:
            saved: dict[str, Any] = torch.load(self._checkpoint, weights_only=True)
        except (RuntimeError, EOFError, pickle.UnpicklingError):
            raise InputError(f"{self._checkpoint}: is damaged, or is not a checkpoint of Argus") from None
        if saved.get("versions") != self._versions:
            raise InputError(
                f"{self._checkpoint}: was written for {saved.get('versions')}, and this training needs "
                f"{self._versions}; give the --env that it began with"
            )
        return saved
