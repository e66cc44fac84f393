"""`argus train` for v1 and for fleets: imitate the teacher by DAgger, then go on by PPO."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import smooth_l1_loss

from argus_core.client.policy.contract import FLEET_V1, LOCAL_V1
from argus_core.model.cores import thread_count
from argus_sim.learning.classroom import Classroom
from argus_sim.learning.curriculum import Lesson
from argus_sim.learning.rollout import SCALES, Flier, Rollout, log_chance
from argus_sim.learning.set_export import export_set_network
from argus_sim.learning.set_network import SetNetwork
from argus_sim.learning.training import Training


class Recipe(NamedTuple):
    period: int  # steps for which an action is held in training
    imitation: float  # the share of all steps on which the teacher advises
    tries: int  # the teacher's, for each decision


LOCAL, FLEET = Recipe(3, 0.012, 40), Recipe(4, 0.006, 50)
FLOWN_PERIOD = 1  # holding an action makes training quicker, but in flight it only adds delay
DRONES, DECISIONS, BATCH_DRONES = 1024, 16, 96  # a round is `DECISIONS` by each drone
LEARNING_RATE, EPOCHS, IMITATION_EPOCHS, RATIO_CLIP = 1.2e-3, 2, 3, 0.2
VALUE_WEIGHT, CURIOSITY = 2.0, 0.004  # the latter pays for exploration's entropy, and fades with the learning rate


class Coaching(Training):
    def __init__(self, lessons: Sequence[Lesson], folder: Path, seed: int, resume: bool, is_fleet: bool) -> None:
        contract, self._recipe = (FLEET_V1, FLEET) if is_fleet else (LOCAL_V1, LOCAL)
        versions = contract.metadata | {"network": "fleet sets" if is_fleet else "sets"}
        super().__init__(folder, versions, resume)
        torch.set_num_threads(thread_count())
        torch.manual_seed(seed + self.steps)
        self._classroom = Classroom(lessons, is_fleet, DRONES, self._recipe.period)
        self._classroom.reset(np.random.default_rng([seed, self.steps]))
        self.network = SetNetwork(contract)
        self._optimizer = torch.optim.Adam(self.network.parameters(), LEARNING_RATE, (0.9, 0.99), fused=True)
        self._flier, self._examples = Flier(self._classroom, self.network), list[Rollout]()
        if self._saved:
            self.network.load_state_dict(self._saved["policy"])
            self._optimizer.load_state_dict(self._saved["optimizer"])

    def _round(self, done: float) -> tuple[int, list[float]]:
        recipe = self._recipe
        if done < recipe.imitation:
            self._imitate(teacher_share=max(0.0, 1 - 2 * done / recipe.imitation))
        else:
            self._refine(pace=min(0.1 + 40 * (done - recipe.imitation), 1.01 - done))
        return recipe.period * DECISIONS * self._classroom.size, self._flier.finished

    def _imitate(self, teacher_share: float) -> None:
        """DAgger: the pupil flies more and more, and learns from all that the teacher has said so far."""
        self._examples.append(self._flier.fly(DECISIONS, self._recipe.tries, teacher_share))
        examples = Rollout._make(torch.cat(parts, 1) for parts in zip(*self._examples, strict=True))
        if not self.steps:
            self.network.fit(examples.observations.flatten(0, 1))

        def loss(batch: Rollout, means: Tensor) -> Tensor:
            misses = smooth_l1_loss(means / SCALES, batch.actions / SCALES, reduction="none", beta=0.5)
            return (misses * batch.matters).sum(-1).mean()

        self._learn(examples, IMITATION_EPOCHS, 1.0, loss)

    def _refine(self, pace: float) -> None:
        self._examples.clear()
        rollout = self._flier.fly(DECISIONS)

        def loss(batch: Rollout, means: Tensor) -> Tensor:
            ratios = (log_chance(self.network, means, batch.actions, batch.matters) - batch.log_chances).exp()
            kept = torch.minimum(ratios * batch.gains, ratios.clamp(1 - RATIO_CLIP, 1 + RATIO_CLIP) * batch.gains)
            return -kept.mean() - CURIOSITY * pace * (self.network.log_spread * batch.matters[0]).sum(-1).mean()

        self._learn(rollout, EPOCHS, pace, loss)

    def _learn(self, rollout: Rollout, epochs: int, pace: float, loss: Callable[[Rollout, Tensor], Tensor]) -> None:
        """`loss` is the actor's; the critic learns alongside."""
        self._optimizer.param_groups[0]["lr"], drones = LEARNING_RATE * pace, rollout.worths.shape[1]
        for _ in range(epochs):
            for chosen in torch.randperm(drones).tensor_split(max(1, drones // BATCH_DRONES)):
                batch = rollout.of_drones(chosen)
                means, thoughts = self.network(batch.observations, batch.memory[0], batch.is_first)
                values = self.network.appraise(thoughts, batch.foresight)
                total = loss(batch, means) + VALUE_WEIGHT * smooth_l1_loss(values, batch.worths)
                self._optimizer.zero_grad()
                torch.autograd.backward(total)
                torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
                self._optimizer.step()

    def _save(self) -> None:
        self._write_checkpoint({"policy": self.network.state_dict(), "optimizer": self._optimizer.state_dict()})
        export_set_network(self.policy_path, self.network, FLOWN_PERIOD)
