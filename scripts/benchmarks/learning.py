"""The environments' speed beside PyFlyt's, and the shipped policies on recordings that they never trained on."""

import time
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import gymnasium
import numpy as np
from common import arguments, row
from field import over_the_wire
from missions import flown, worlds
from peer import pyflyt_rate

import argus_core
from argus_core.central.strategies.auction import Auction
from argus_core.central.strategies.predictive.strategy import Predictive
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.report.statistics import mean_and_margin
from argus_sim.learning.evaluation import evaluate, table

SEEDS, TEACHER_SEEDS = range(1000, 1500), range(1000, 1200)
# What decides where a fleet flies: on the ground, or on every drone together.
PLANNERS = {"predictive": [(Predictive, "plan")], "learned": [(Auction, "plan"), (LearnedPolicy, "step")]}
SLIDE = [{"t": 13, "x": 3, "y": 2.6, "facing_deg": -90}, {"t": 22, "x": 4.1, "y": 2.6, "facing_deg": -110}]
CUT_OFF = {  # the policy alone follows a box, by its face
    "policy": "learned",
    "targets": [{"id": "a", "width": 0.3, "height": 1.3, "feature_height": 0.3, "waypoints": SLIDE}],
    "events": [{"at": 12, "kind": "link_loss", "drone": "d0", "duration": 10}],
    "fleet.size": 1,
    "overhead.rate_hz": 10,
    "score_from": 13,
    "duration": 24,
}
WIRED = {  # the world, its keys, and how many seeds: the runs of `local` differ widely
    "fleet": ("field", {"strategy": "learned"}, 3),
    "local": ("field", {"strategy": "local", "policy": "learned"}, 10),
    "cut off": ("lab", CUT_OFF, 3),
}


def single_rate(env: gymnasium.Env) -> float:
    actions = np.random.default_rng(0).uniform(-1, 1, (3000, *env.action_space.shape)).astype(np.float32)
    began = time.perf_counter()
    for action in actions:
        if any(env.step(action)[2:4]):
            env.reset()
    return len(actions) / (time.perf_counter() - began)


def vector_rate(envs: gymnasium.vector.VectorEnv) -> float:
    actions = np.random.default_rng(0).uniform(-1, 1, (1000, *envs.action_space.shape)).astype(np.float32)
    began = time.perf_counter()
    for batch in actions:
        envs.step(batch)
    return envs.num_envs * len(actions) / (time.perf_counter() - began)


def speed() -> None:
    peer = pyflyt_rate("hover")
    row("PyFlyt QuadX-Hover-v4 [steps/s]", peer)
    for version, single, vector in ((0, 2, 200), (1, 5, 400)):
        env = gymnasium.make(name := f"argus_sim:Argus/LocalTracking-v{version}")
        env.reset(seed=0)
        row(f"v{version}, single, over PyFlyt", max(single_rate(env) for _ in range(3)) / peer, at_least=single)
        for copies in (256, 1024):
            envs = gymnasium.make_vec(name, num_envs=copies)
            envs.reset(seed=0)
            rate = max(vector_rate(envs) for _ in range(3))
            row(f"v{version}, {copies} copies, over PyFlyt", rate / peer, at_least=vector)


def policy(data: Path) -> None:
    for name, job in worlds(data).items():
        world = argus_core.load_world(*job)
        for randomise in (False, True):
            results = evaluate(world, ["energy", "hover", "learned"], SEEDS, randomise, version=1)
            print(name + ", randomised" * randomise, *table(results), sep="\n")
            gain, margin = mean_and_margin(results["learned"][:, 0] - results["energy"][:, 0])
            row("its gain over the rule's return, at the least", (gain - margin) / results["energy"][:, 0].mean(), 0.1)


def ceiling(data: Path) -> None:
    for name, job in worlds(data).items():
        results = evaluate(argus_core.load_world(*job), ["energy", "learned", "teacher"], TEACHER_SEEDS, version=1)
        print(name, *table(results), sep="\n", flush=True)


def flat(data: Path) -> None:
    for name, job in worlds(data).items():
        results = evaluate(argus_core.load_world(*job), ["energy", "learned"], range(1000, 2000))
        print(f"{name}, v0", *table(results), sep="\n", flush=True)


def planning_seconds(job: tuple, strategy: str) -> float:
    spent = [0.0]

    def timed(method):
        def call(*given):
            began = time.perf_counter()
            result = method(*given)
            spent[0] += time.perf_counter() - began
            return result

        return call

    with ExitStack() as patches:
        for owner, name in PLANNERS[strategy]:
            patches.enter_context(mock.patch.object(owner, name, timed(getattr(owner, name))))
        argus_core.run(argus_core.load_world(job[0], job[1] | {"strategy": strategy}))
    return spent[0]


def fleet(data: Path) -> None:
    for name, (source, keys) in worlds(data).items():
        means = {}
        for strategy in ("auction", "learned"):
            runs = [flown((source, keys | {"strategy": strategy, "seed": seed})) for seed in range(5)]
            means[strategy], margin = mean_and_margin(np.array([run.coverage_3d for run in runs]))
            nearest = min(run.nearest_person_m for run in runs)
            print(f"{name}, {strategy}: {means[strategy]:.3f} ± {margin:.3f}, nearest person {nearest:.2f} m")
            row("collisions", sum(run.collisions for run in runs), at_most=0)
        row(f"{name}: learned, less auction", means["learned"] - means["auction"], at_least=0.05)
        planned, learned = (min(planning_seconds((source, keys), each) for _ in range(2)) for each in PLANNERS)
        row(f"{name}: its planning time over predictive's {planned:.2f} s", learned / planned, at_most=0.1)


def wire() -> None:
    """Against the emulator, in real time."""
    for label, (name, keys, seeds) in WIRED.items():
        differences = []
        for seed in range(seeds):
            twin = argus_core.run(argus_core.load_world(name, keys | {"seed": seed})).coverage_3d
            flown = over_the_wire(name, keys | {"seed": seed})
            wired, collisions = argus_core.RunResult(**flown.summary), flown.truths[-1]["collisions"] or "no collisions"
            figures = f"twin {twin:.3f}, wire {wired.coverage_3d:.3f}, {wired.policy_fallbacks} fallbacks, {collisions}"
            row(f"{label}, seed {seed}: {figures}", abs(wired.coverage_3d - twin), at_most=0.05)
            differences.append(wired.coverage_3d - twin)
        mean, margin = mean_and_margin(np.array(differences))
        row(f"{label}: wire less twin, {mean:+.3f} ± {margin:.3f}", abs(mean), at_most=0.05)


if __name__ == "__main__":
    options = arguments(__doc__, "speed", "policy", "ceiling", "flat", "fleet", "wire")
    for part in (speed, wire):
        if part.__name__ in options.only:
            part()
    for part in (policy, ceiling, flat, fleet):
        if part.__name__ in options.only:
            part(options.data)
