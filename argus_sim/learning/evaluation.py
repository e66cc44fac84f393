"""Compares local policies on PyBullet, episode for episode."""

from collections.abc import Callable, Sequence

import numpy as np

from argus_core.client.policy.energy import FLAT, energy_action
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.flight.limits import Limits
from argus_core.model.arrays import Floats
from argus_core.model.world import World
from argus_core.report.statistics import mean_and_margin
from argus_sim.envs.single import LocalTrackingEnv


def evaluate(
    world: World,
    policies: Sequence[str],
    seeds: range,
    randomise: bool = False,
    on_episode: Callable[[], None] = lambda: None,
) -> dict[str, Floats]:
    """For each of `hover`, `energy`, `learned` or a file, a row a seed: the return, and the mean share covered."""
    watts, reaction = world.fleet.power.coefficients, Limits.of(world.fleet).reaction
    learned = {name: LearnedPolicy(name, world.fleet) for name in policies if name not in ("hover", "energy")}
    env = LocalTrackingEnv(world, randomise=randomise)
    results = {}
    for name in policies:
        rows = []
        for seed in seeds:
            observation = env.reset(seed=seed)[0].astype(float)
            rewards = []
            covered = []
            is_over = False
            while not is_over:
                action = np.zeros(3) if name == "hover" else learned[name](observation) if name in learned else None
                seen, reward, terminated, truncated, info = env.step(
                    energy_action(observation, watts, reaction, FLAT) if action is None else action
                )
                observation = seen.astype(float)
                is_over = terminated or truncated
                rewards.append(reward)
                covered.append(info["coverage"])
            rows.append((sum(rewards), np.mean(covered)))
            on_episode()
        results[name] = np.array(rows)
    env.close()
    return results


def table(results: dict[str, Floats]) -> list[str]:
    """Means with 95% confidence intervals. Differences are paired by seed, which makes their intervals tighter."""
    first = next(iter(results))
    width = max(map(len, [*results, "policy"])) + 2
    lines = [f"{'policy':<{width}}{'return':>16}{'coverage':>18}   return over {first}"]
    for name, rows in results.items():
        figures = (
            *mean_and_margin(rows[:, 0]),
            *mean_and_margin(rows[:, 1]),
            *mean_and_margin(rows[:, 0] - results[first][:, 0]),
        )
        lines.append(f"{name:<{width}}" + "{:9.1f} ± {:4.1f}{:10.3f} ± {:5.3f}{:+9.1f} ± {:4.1f}".format(*figures))
    return lines
