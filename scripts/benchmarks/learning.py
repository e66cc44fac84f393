"""The environments' speed beside PyFlyt's, and the shipped policy on recordings that it never trained on."""

import time
from pathlib import Path

import gymnasium
import numpy as np
from common import arguments, row
from missions import worlds
from peer import pyflyt_rate

import argus_core
from argus_core.report.statistics import mean_and_margin
from argus_sim.learning.evaluation import evaluate, table

NAME = "argus_sim:Argus/LocalTracking-v0"


def single_rate(env: gymnasium.Env) -> float:
    actions = np.random.default_rng(0).uniform(-1, 1, (3000, 3)).astype(np.float32)
    began = time.perf_counter()
    for action in actions:
        if any(env.step(action)[2:4]):
            env.reset()
    return len(actions) / (time.perf_counter() - began)


def vector_rate(envs: gymnasium.vector.VectorEnv) -> float:
    actions = np.random.default_rng(0).uniform(-1, 1, (1000, 256, 3)).astype(np.float32)
    began = time.perf_counter()
    for batch in actions:
        envs.step(batch)
    return 256 * len(actions) / (time.perf_counter() - began)


def speed() -> None:
    env = gymnasium.make(NAME)
    envs = gymnasium.make_vec(NAME, num_envs=256)
    peer = pyflyt_rate("hover")
    env.reset(seed=0)
    envs.reset(seed=0)
    row("PyFlyt QuadX-Hover-v4 [steps/s]", peer)
    row("the single environment, over PyFlyt", max(single_rate(env) for _ in range(3)) / peer, at_least=2)
    row(
        "the vector environment with 256 copies, over PyFlyt",
        max(vector_rate(envs) for _ in range(3)) / peer,
        at_least=200,
    )


def policy(data: Path) -> None:
    for name, job in worlds(data).items():
        results = evaluate(argus_core.load_world(*job), ["energy", "hover", "learned"], range(1000, 2000))
        print(name, *table(results), sep="\n")
        for rival in ("hover", "energy"):
            gain, margin = mean_and_margin(results["learned"][:, 0] - results[rival][:, 0])
            row(f"{name}: the lower end of the interval of its gain over {rival}", gain - margin, at_least=0)


if __name__ == "__main__":
    options = arguments(__doc__, "speed", "policy")
    if "speed" in options.only:
        speed()
    if "policy" in options.only:
        policy(options.data)
