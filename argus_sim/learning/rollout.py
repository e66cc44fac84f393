"""Lets a network fly a classroom's episodes for a while, and keeps what there is to learn from."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from argus_sim.learning.classroom import Classroom
from argus_sim.learning.set_network import ACTION_SCALES, MEMORY_WIDTH, SetNetwork

DISCOUNT, TRACE = 0.955, 0.8  # for each decision
REWARD_SCALE = 0.2  # so that values vary by about 1
SCALES = torch.tensor(ACTION_SCALES)


class Rollout(NamedTuple):
    """Each is (time, drone, ...)."""

    observations: Tensor
    foresight: Tensor
    is_first: Tensor
    memory: Tensor  # before the decision
    matters: Tensor  # which parts of the action do anything
    actions: Tensor  # the teacher's, while there is one
    log_chances: Tensor
    worths: Tensor  # what the critic should have said
    gains: Tensor  # advantages, standardised within each lesson so that all lessons count alike

    def of_drones(self, chosen: Tensor) -> "Rollout":
        return Rollout._make(part[:, chosen] for part in self)


def log_chance(network: SetNetwork, means: Tensor, actions: Tensor, matters: Tensor) -> Tensor:
    misses = (actions - means) / (SCALES * network.log_spread.exp())
    return -((misses.square() / 2 + network.log_spread) * matters).sum(-1)


class Flier:
    def __init__(self, classroom: Classroom, network: SetNetwork) -> None:
        self._classroom, self._network, size = classroom, network, classroom.size
        self._memory, self._is_first = torch.zeros(size, MEMORY_WIDTH), torch.ones(size, dtype=torch.bool)
        self._matters, self._returns = torch.from_numpy(classroom.matters), np.zeros(size)
        self.finished: list[float] = []  # the returns of the episodes that ended in the latest rollout

    @torch.no_grad()
    def fly(self, decisions: int, tries: int = 0, teacher_share: float = 0.0) -> Rollout:
        """With `tries`, the teacher advises on every decision, and flies that share of the drones itself."""
        rows, rewards, self.finished = [], [], []
        is_taught = torch.rand(self._classroom.size, 1) < teacher_share
        for _ in range(decisions):
            seen, foresight, means, memory, values = self._think()
            spread = SCALES * self._network.log_spread.exp() * (0.5 if tries else 1.0)
            flown = actions = means + spread * torch.randn_like(means)
            if tries:
                actions = torch.from_numpy(self._classroom.advice(tries))
                flown = torch.where(is_taught, actions, flown)
            chances = log_chance(self._network, means, actions, self._matters)
            rows.append((seen, foresight, self._is_first, self._memory, self._matters, actions, chances, values))
            outcome = self._classroom.decide(flown.numpy())
            self._memory, self._is_first = memory, torch.from_numpy(outcome.ended)
            reward = torch.from_numpy(outcome.rewards).float() * REWARD_SCALE / self._classroom.period
            rewards.append((reward, ~self._is_first))
            self._returns += outcome.returns
            self.finished += self._returns[outcome.ended].tolist()
            self._returns[outcome.ended] = 0
        *recorded, values = map(torch.stack, zip(*rows, strict=True))
        # Generalised advantages. The critic knows how long is left, so nothing is owed after any end.
        following, advantage, advantages = self._think()[-1], torch.zeros(()), torch.empty_like(values)
        for step, (reward, goes_on) in reversed(list(enumerate(rewards))):
            advantages[step] = advantage = reward + DISCOUNT * goes_on * (following + TRACE * advantage) - values[step]
            following = values[step]
        gains = [
            (each - each.mean()) / (each.std() + 1e-6) for each in torch.split(advantages, self._classroom.sizes, 1)
        ]
        return Rollout._make([*recorded, values + advantages, torch.cat(gains, 1)])

    def _think(self) -> tuple[Tensor, Tensor, Tensor, Tensor, Tensor]:
        seen, foresight = map(torch.from_numpy, (self._classroom.observations(), self._classroom.foresight()))
        (means,), (thoughts,) = self._network(seen[None], self._memory, self._is_first[None])
        return seen, foresight, means, thoughts[:, -MEMORY_WIDTH:], self._network.appraise(thoughts, foresight)
