"""Bring your own learner: a few lines of random search on the vector environment, exported for flight.

Any library that speaks Gymnasium fits in the same place. Usage: own_learner.py POLICY.onnx [GENERATIONS]
"""

import sys

import gymnasium
import numpy as np

from argus_sim.learning.export import export_policy

COPIES, SCALE = 256, 0.005


def main(path: str, generations: int) -> None:
    envs = gymnasium.make_vec("argus_sim:Argus/LocalTracking-v1", num_envs=COPIES, randomise=True)
    random = np.random.default_rng(0)
    weights = np.zeros((*envs.single_action_space.shape, *envs.single_observation_space.shape))
    for generation in range(generations):
        tries = random.normal(0, SCALE, (COPIES // 2, *weights.shape))
        candidates = np.concatenate([weights + tries, weights - tries])
        # Each pair of opposite tries plays the same episode.
        observations, _ = envs.reset(seed=2 * list(range(generation * COPIES, generation * COPIES + COPIES // 2)))
        returns, playing = np.zeros(COPIES), np.ones(COPIES, bool)
        while playing.any():
            observations, rewards, terminated, truncated, _ = envs.step(
                np.einsum("nao,no->na", candidates, observations.clip(-10, 10))
            )
            returns += rewards * playing
            playing &= ~(terminated | truncated)
        gains = returns[: COPIES // 2] - returns[COPIES // 2 :]
        weights += 0.5 * np.tensordot(gains, tries, 1) / (len(gains) * gains.std())
        print(f"generation {generation}: mean return {returns.mean():.1f}")
    export_policy(path, [(weights, np.zeros(len(weights)))])


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 100)
