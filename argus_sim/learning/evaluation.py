"""Compares local policies, episode for episode."""

from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.world import World
from argus_core.report.statistics import mean_and_margin
from argus_sim.envs.single import LocalFramingEnv, LocalTrackingEnv
from argus_sim.learning.players import network_of, player_of, steps_of

RETURN, COVERAGE = 0, 1  # the columns of a policy's results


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
    images = any(network.takes_images for name in policies if (network := network_of(name, version)))
    with closing((LocalFramingEnv if version else LocalTrackingEnv)(world, images=images, randomise=randomise)) as env:
        for name, play in {name: player_of(name, env) for name in policies}.items():
            rows = []
            for seed in seeds:
                env.reset(seed=seed)
                _, _, rewards, _, _, infos = zip(*steps_of(env, play), strict=True)
                rows.append((sum(rewards), np.mean([info["coverage"] for info in infos])))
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
            *mean_and_margin(rows[:, RETURN]),
            *mean_and_margin(rows[:, COVERAGE]),
            *mean_and_margin(rows[:, RETURN] - results[first][:, RETURN]),
        )
        lines.append(f"{name:<{width}}" + "{:9.1f} ± {:4.1f}{:10.3f} ± {:5.3f}{:+9.1f} ± {:4.1f}".format(*figures))
    return lines
