"""Starts a policy off as a copy of the energy rule. From scratch, PPO settles on worse habits than the rule's."""

from typing import Any

import numpy as np
import torch

from argus_core.fleet.energy import Coefficients
from argus_core.fleet.onboard.energy_policy import energy_action
from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Floats

STEPS_PER_LESSON = 60
BATCHES_PER_LESSON, BATCH = 600, 512


def imitate_the_rule(policy: Any, env: Any, watts: Coefficients, lessons: int) -> None:
    """DAgger: the learner flies more and more, and the rule says what it would have done. `env` is a VecNormalize."""
    optimizer, seen, wanted = torch.optim.Adam(policy.parameters(), 1e-3), [], []
    observations = env.reset()
    for lesson in range(lessons):
        for _ in range(STEPS_PER_LESSON):
            seen.append(env.get_original_obs())
            wanted.append(_rule_actions(seen[-1].astype(float), watts).astype(np.float32))
            observations = env.step(policy.predict(observations, deterministic=True)[0] if lesson > 1 else wanted[-1])[
                0
            ]
        inputs, actions = torch.tensor(env.normalize_obs(np.concatenate(seen))), torch.tensor(np.concatenate(wanted))
        for _ in range(BATCHES_PER_LESSON):
            batch = torch.randint(len(inputs), (BATCH,))
            optimizer.zero_grad()
            torch.nn.functional.mse_loss(policy.get_distribution(inputs[batch]).mode(), actions[batch]).backward()
            optimizer.step()


@kernel
def _rule_actions(observations: Floats, watts: Coefficients) -> Floats:
    actions = np.empty((len(observations), 3))
    for row in range(len(observations)):
        actions[row] = energy_action(observations[row], watts)
    return actions
