"""Coverage by strategy, safety under faults, and the speed of the whole loop."""

import math
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from common import arguments, row, scattered_scene
from peer import pyflyt_rate

import argus_core
from argus_core.record.replay import StoredRun
from argus_core.report.export import export_poses

STRATEGIES = ("periodic", "local", "auction", "predictive")
TARGETS = {("street", "predictive"): 0.70, ("square", "predictive"): 0.50}
Job = tuple[Path | str, dict[str, Any]]


def worlds(data: Path) -> dict[str, Job]:
    found: dict[str, Job] = {"plaza": ("plaza", {})}
    if (street := data / "worlds" / "street.yaml").exists():
        eth = {"targets": {"file": str(data / "data/tracks/eth_eth/obsmat.txt"), "fps": 15}, "fleet.pads.0": [-9, 13]}
        found |= {"street": (street, {}), "square": (street.with_name("square.yaml"), {}), "eth": (street, eth)}
    return found


def scored(job: Job) -> argus_core.RunResult:
    """A run, with its coverage recomputed by the independent scorer."""
    import score_run

    world = argus_core.load_world(*job)
    with tempfile.TemporaryDirectory() as folder:
        result = argus_core.run(world, folder)
        export_poses(StoredRun(Path(folder)), Path(folder))
        stated = yaml.safe_load(world.model_dump_json(exclude_none=True))
        return result.model_copy(update={"coverage": score_run.score(stated, Path(folder))["coverage"]})


def flown(job: Job) -> argus_core.RunResult:
    return argus_core.run(argus_core.load_world(*job))


def coverage(pool: ProcessPoolExecutor, data: Path) -> None:
    print("| World | Strategy | Coverage | In 3D | Handovers | Median gap (s) | J per target-second | Near people |")
    for name, (source, keys) in worlds(data).items():
        means = {}
        for strategy in STRATEGIES:
            results = list(
                pool.map(scored, [(source, keys | {"strategy": strategy, "seed": seed}) for seed in range(3)])
            )
            fields = (
                "coverage",
                "coverage_3d",
                "handovers",
                "gap_median_s",
                "joules_per_target_second",
                "near_people_share",
            )
            means[strategy] = [np.mean([getattr(result, field) or 0 for result in results]) for field in fields]
            print(
                "| {} | `{}` | {:.2f} | {:.2f} | {:.0f} | {:.1f} | {:.0f} | {:.2%} |".format(
                    name, strategy, *means[strategy]
                )
            )
        row(f"{name}: predictive coverage", means["predictive"][0], at_least=TARGETS.get((name, "predictive")))
        row(
            f"{name}: predictive over periodic",
            means["predictive"][0] / means["periodic"][0],
            at_least=1.5 if name == "street" else None,
        )


def faulty(seed: int, choices: list[Job]) -> Job:
    random = np.random.default_rng(seed)
    source, keys = choices[seed // 4 % len(choices)]
    events = [
        {"kind": "link_loss", "drone": f"d{random.integers(4)}", "duration": random.uniform(3, 60)},
        {"kind": "overhead_blackout", "duration": random.uniform(2, 12)},
        {"kind": "drone_failure", "drone": f"d{random.integers(4)}"},
    ]
    return source, keys | {
        "seed": seed,
        "duration": 60,
        "strategy": STRATEGIES[seed % 4],
        "events": [event | {"at": random.uniform(5, 55)} for event in events],
        "link": {"latency": random.choice([0, 0.1, 0.2]), "loss": random.uniform(0, 0.2)},
        "twin": {"wind": random.uniform(-2, 2, 2).tolist(), "gusts": random.uniform(0, 1)},
        "tracker": {"miss_rate": random.uniform(0, 0.2), "swap_rate": random.uniform(0, 0.05)},
    }


def faults(pool: ProcessPoolExecutor, data: Path) -> None:
    jobs = [faulty(seed, list(worlds(data).values())) for seed in range(100)]
    results = list(pool.map(flown, jobs))
    row("100 runs with faults: collisions", sum(result.collisions for result in results), at_most=0)
    row(
        "100 runs with faults: least separation [m]", min(r.min_separation_m or math.inf for r in results), at_least=0.6
    )
    row("100 runs with faults: ended on the ground", sum(result.landed for result in results), at_least=100)
    row(
        "100 runs with faults: mean share of flight near people",
        np.mean([r.near_people_share for r in results]),
        at_most=0.01,
    )


def speed(data: Path) -> None:
    still = scattered_scene(16, 55, seed=0, aov_deg=65, max_range=12)
    fleet = {"pads": [[5 * number, -3] for number in range(8)]}
    world = argus_core.World.model_validate(still | {"fleet": fleet, "strategy": "local", "duration": 120})
    rates = []
    for _ in range(4):
        with tempfile.TemporaryDirectory() as folder:
            result = argus_core.run(world, folder)
        rates.append(result.sim_seconds / result.wall_seconds)
    row(f"whole loop with its log, {result.drones_flown} drones flown, times real time", max(rates))
    row("the same, over PyFlyt with 8 bare drones", max(rates) / pyflyt_rate("fleet"), at_least=5)
    if square := worlds(data).get("square"):
        result = flown(square)
        row("predictive on square, times real time", result.sim_seconds / result.wall_seconds, at_least=1)
    for drones, people in ((5, 60), (10, 125), (20, 250), (40, 500)):
        side = 3 * math.sqrt(people)
        crowd = {"region": [[0, 0], [side, 0], [side, side], [0, side]], "people": people}
        pads = [[side * (n // 2) / (drones / 2), side + 4 if n % 2 else -4] for n in range(drones)]
        keys = {"area": None, "obstacles": [], "targets": {"crowd": crowd}, "fleet": {"pads": pads}, "duration": 30}
        result = flown(("plaza", keys))
        row(
            f"predictive, {drones} drones and {people} people: seconds for each of 30 planned", result.wall_seconds / 30
        )


if __name__ == "__main__":
    options = arguments(__doc__, "coverage", "faults", "speed")
    with ProcessPoolExecutor(os.cpu_count()) as workers:
        for part in (coverage, faults):
            if part.__name__ in options.only:
                part(workers, options.data)
    if "speed" in options.only:
        speed(options.data)
