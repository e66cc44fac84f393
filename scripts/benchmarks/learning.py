"""The environments' speed beside PyFlyt's, and the shipped policies on recordings that they never trained on."""

import time
from contextlib import ExitStack
from itertools import product, repeat
from unittest import mock

import gymnasium
import numpy as np
from common import ROOT
from field import over_the_wire
from missions import collisions, column, flown_walk
from page import mean, span, table
from peer import pyflyt_rate
from study import Job, Study

import argus_core
from argus_core.central.strategies.auction import Auction
from argus_core.central.strategies.predictive.strategy import Predictive
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.model.cores import thread_count
from argus_sim.learning.evaluation import evaluate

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
    "`field`, with `strategy: learned`": ("field", {"strategy": "learned"}, 3),
    "`field`, with `strategy: local` and `policy: learned`": ("field", {"strategy": "local", "policy": "learned"}, 10),
    "`lab`: an AR.Drone that is cut off follows a face, with `policy: learned`": ("lab", CUT_OFF, 3),
}


def single_rate(env: gymnasium.Env, steps: int) -> float:
    actions = np.random.default_rng(0).uniform(-1, 1, (steps, *env.action_space.shape)).astype(np.float32)
    began = time.perf_counter()
    for action in actions:
        if any(env.step(action)[2:4]):
            env.reset()
    return len(actions) / (time.perf_counter() - began)


def vector_rate(envs: gymnasium.vector.VectorEnv, steps: int) -> float:
    actions = np.random.default_rng(0).uniform(-1, 1, (steps, *envs.action_space.shape)).astype(np.float32)
    began = time.perf_counter()
    for batch in actions:
        envs.step(batch)
    return envs.num_envs * len(actions) / (time.perf_counter() - began)


def speed(study: Study) -> str:
    peer, seed, rows = pyflyt_rate("hover"), study.seeds()[0], []
    repeats, steps = study.size((5, 500), (2, 10))
    for version in ("v1", "v0"):
        name = f"argus_sim:Argus/LocalTracking-{version}"
        cases = [(single_rate, gymnasium.make(name), 6 * steps)]
        cases += [(vector_rate, gymnasium.make_vec(name, num_envs=copies), steps) for copies in (256, 1024)]
        rows.append([version])
        for rate, env, count in cases:
            env.reset(seed=seed)
            rate(env, count // 5)  # loads the kernels
            ratios = [rate(env, count) / peer for _ in range(repeats)]
            rows[-1].append(mean(ratios, ".1f" if rate is single_rate else ".0f"))
            env.close()
    caption = (
        f"Means of {repeats} timings, with the copies on {thread_count()} threads, "
        f"over PyFlyt's best of three, which was {peer:,.0f} steps a second."
    )
    return table(caption, ["Environment", "Single", "256 copies", "1,024 copies"], rows)


def _returns(job: Job, policies: list[str], seeds: range, randomise: bool, version: int) -> dict[str, np.ndarray]:
    results = evaluate(argus_core.load_world(*job), policies, seeds, randomise, version=version)
    return {name: rows[:, 0] for name, rows in results.items()}


def _worlds(study: Study) -> dict[str, Job]:
    return study.size(
        study.recordings() | {"plaza": ("plaza", {}), "field": ("field", {})}, {"street": study.recordings()["street"]}
    )


def policy(study: Study) -> str:
    seeds, few, rows = study.seeds(300), study.seeds(50), []
    cases = (
        (["hover", "energy", "learned"], seeds, False),
        (["energy", "learned"], seeds, True),
        (["teacher"], few, False),
    )
    played = {
        name: [study.pool.submit(_returns, job, *case, version=1) for case in cases]
        for name, job in _worlds(study).items()
    }
    for name, futures in played.items():
        plain, randomised, taught = (future.result() for future in futures)
        gains = (
            plain["learned"] - plain["energy"],
            randomised["learned"] - randomised["energy"],
            taught["teacher"] - plain["energy"][: len(few)],
        )
        rows.append([name, *(mean(each, ".1f") for each in plain.values()), *(mean(gain, "+.1f") for gain in gains)])
    header = ["World", "`hover`", "`energy`", "`learned`", "`learned` less `energy`", "The same, randomised"]
    caption = f"Paired episodes, on {span(seeds)}. The teacher flew the first {len(few)}."
    return table(caption, [*header, "The teacher less `energy`"], rows)


def following(study: Study) -> str:
    seeds, recorded = study.seeds(), study.recordings()
    worlds = {"street": recorded["street"], "eth": recorded["eth"], "field": ("field", {})}
    rows, strategies = [], ("predictive", "local")
    for strategy, (name, (source, keys)) in product(strategies, worlds.items()):
        two_tiers = keys | {"strategy": strategy, "planning.following": "policy"}
        runs = study.fly({each: (source, two_tiers | {"policy": each}) for each in ("energy", "learned")}, seeds)
        rule, learned = (column(each, "coverage_3d") for each in runs.values())
        share = f"{column(runs['learned'], 'policy_share').mean():.2f}"
        hits = sum(map(collisions, runs.values()))
        rows.append([f"`{strategy}`", name, mean(rule), mean(learned), mean(learned - rule, "+.3f"), share, hits])
    header = [
        "Strategy",
        "World",
        "`energy`",
        "`learned`",
        "`learned` less `energy`, paired",
        "Its `policy_share`",
        "Collisions",
    ]
    return table(f"In frame, as means of {span(seeds)}.", header, rows)


def fleet_walks(study: Study) -> str:
    seeds, many = study.seeds(), study.seeds(60)
    paths = sorted((ROOT / "tests" / "worlds" / "plain").glob("*.yaml"))
    results = study.fly({f"`{path.stem}`": (path, {"strategy": "learned"}) for path in paths}, seeds)
    scores = {name: column(runs, "coverage_3d") for name, runs in results.items()}
    scores["Generated"] = np.array(study.map(flown_walk, many, repeat("learned")))
    rows = [[name, mean(each), f"{each.min():.2f}"] for name, each in scores.items()]
    return table(
        f"The plain walks on {span(seeds)}; generated ones from {span(many)}.", ["Walk", "In frame", "The least"], rows
    )


def policy_v0(study: Study) -> str:
    seeds, rows = study.seeds(500), []
    played = {
        name: study.pool.submit(_returns, job, ["energy", "learned"], seeds, False, version=0)
        for name, job in _worlds(study).items()
    }
    for name, future in played.items():
        rule, learned = future.result().values()
        rows.append([name, mean(rule, ".1f"), mean(learned - rule, "+.1f")])
    return table(f"Paired episodes, on {span(seeds)}.", ["World", "`energy`", "`learned-v0` less `energy`"], rows)


def planning_seconds(job: Job, strategy: str) -> float:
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


def planning_time(study: Study) -> str:
    seeds, rows = study.seeds(3, tiny=1), []
    for strategy in PLANNERS:
        planning_seconds(("plaza", {"duration": 15}), strategy)  # loads the kernels
    for name in ("street", "square"):
        source, keys = study.recordings()[name]
        jobs = [(source, study.shortened(keys | {"seed": seed})) for seed in seeds]
        rows.append(
            [name, mean([planning_seconds(job, "learned") / planning_seconds(job, "predictive") for job in jobs])]
        )
    return table(f"Means of {span(seeds)}.", ["World", "Planning time, over `predictive`'s"], rows)


def wire(study: Study) -> str:
    """Against the emulator, in real time."""
    rows = []
    for label, (name, keys, count) in list(WIRED.items())[: study.size(None, 1)]:
        jobs = [study.shortened(keys | {"seed": seed}) for seed in study.seeds(count, tiny=1)]
        twin = np.array([argus_core.run(argus_core.load_world(name, job)).coverage_3d for job in jobs])
        flights = [over_the_wire(name, job) for job in jobs]
        wired = np.array([flight.summary["coverage_3d"] for flight in flights])
        collisions = sum(len(flight.truths[-1]["collisions"]) for flight in flights)
        late = sum(flight.summary["policy_fallbacks"] for flight in flights)
        gaps = mean(wired - twin, "+.2f"), f"{np.abs(wired - twin).max():.2f}"
        rows.append([label, len(jobs), mean(twin), mean(wired), *gaps, collisions, late])
    header = [
        "Flight",
        "Seeds",
        "Twin",
        "Wire",
        "Less the twin, paired",
        "Furthest apart",
        "Collisions",
        "Late answers",
    ]
    return table(f"In frame, as means of the seeds from {study.seeds()[0]}.", header, rows)
