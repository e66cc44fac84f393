"""Compares local policies, episode for episode."""

from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.world import World
from argus_core.report.statistics import mean_and_margin
from argus_sim.envs.single import LocalFramingEnv, LocalTrackingEnv
from argus_sim.learning.players import network_of, player_of


def environment_for(world: World, policies: Sequence[str], version: int, randomise: bool) -> LocalTrackingEnv:
    """With images, if any of the policies looks at them."""
    images = any(network.takes_images for name in policies if (network := network_of(name, version)))
    return (LocalFramingEnv if version else LocalTrackingEnv)(world, images=images, randomise=randomise)


def evaluate(
    world: World,
    policies: Sequence[str],
    seeds: range,
    randomise: bool = False,
    on_episode: Callable[[], None] = lambda: None,
    version: int = 0,
) -> dict[str, Floats]:
    """For each of `hover`, `energy`, `teacher`, `learned` or a file, a row a seed: the return and the coverage."""
    results = {}
    with closing(environment_for(world, policies, version, randomise)) as env:
        for name, play in {name: player_of(name, env) for name in policies}.items():
            rows = []
            for seed in seeds:
                env.reset(seed=seed)
                steps, is_over = [], False
                while not is_over:
                    _, reward, terminated, truncated, info = env.step(play())
                    steps.append((reward, info["coverage"]))
                    is_over = terminated or truncated
                rewards, covered = zip(*steps, strict=True)
                rows.append((sum(rewards), np.mean(covered)))
                on_episode()
            results[name] = np.array(rows)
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
