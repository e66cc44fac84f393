"""Coverage by fleet and by strategy, safety under faults, and the speed of the whole loop."""

import math
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, one_thread, row, scattered_scene
from peer import pyflyt_rate

import argus_core
from argus_core.study.ceiling import teleport_ceiling

STRATEGIES = ("periodic", "local", "auction", "predictive")
FLEETS = {  # and the least in frame that is asked of each, on the street and on the square
    "fixed camera, 2.2 m": ({}, {"street": 0.70, "square": 0.46}),
    "fixed camera, 1.2 to 4 m": ({"fleet.altitude_range": [1.2, 4]}, {"street": 0.80, "square": 0.52}),
    "x500, 2.2 to 6 m": (
        {"fleet.airframe": "x500", "fleet.altitude_range": [2.2, 6]},
        {"street": 0.86, "square": 0.62},
    ),
    "planning.rule: flat": ({"planning.rule": "flat"}, {}),
}
Job = tuple[Path | str, dict[str, Any]]


def worlds(data: Path) -> dict[str, Job]:
    found: dict[str, Job] = {"plaza": ("plaza", {})}
    if (street := data / "worlds" / "street.yaml").exists():
        eth = {"targets": {"file": str(data / "data/tracks/eth_eth/obsmat.txt"), "fps": 15}, "fleet.pads.0": [-9, 13]}
        found |= {"street": (street, {}), "square": (street.with_name("square.yaml"), {}), "eth": (street, eth)}
    return found


def scored(job: Job) -> argus_core.RunResult:
    """A run, with its share in frame and its nearest person recomputed by the independent scorer."""
    import score_run_3d

    world = argus_core.load_world(*job)
    with tempfile.TemporaryDirectory() as folder:
        result = argus_core.run(world, folder)
        figures = score_run_3d.score(world.model_dump(mode="json", exclude_none=True), Path(folder))
    return result.model_copy(update={key: figures[key] for key in ("coverage_3d", "nearest_person_m")})


def ceiling(job: Job) -> float:
    return teleport_ceiling(argus_core.load_world(*job), period=4)


def fleets(pool: ProcessPoolExecutor, data: Path) -> None:
    for name, (source, keys) in worlds(data).items():
        for label, (changes, least) in FLEETS.items():
            best = pool.submit(ceiling, (source, keys | changes))
            results = list(pool.map(scored, [(source, keys | changes | {"seed": seed}) for seed in range(3)]))
            flat, collisions = np.mean([r.coverage for r in results]), sum(r.collisions for r in results)
            beside = f"flat {flat:.3f}, ceiling {best.result():.2f}, {collisions} collisions"
            row(f"{name}, {label} ({beside})", np.mean([r.coverage_3d for r in results]), at_least=least.get(name))


def flown(job: Job) -> argus_core.RunResult:
    return argus_core.run(argus_core.load_world(*job))


def coverage(pool: ProcessPoolExecutor, data: Path) -> None:
    print("| World | Strategy | In frame | Flat | Handovers | Median gap (s) | J per target-second | Nearest (m) |")
    fields = "coverage_3d", "coverage", "handovers", "gap_median_s", "joules_per_target_second"
    for (name, (source, keys)), strategy in product(worlds(data).items(), STRATEGIES):
        results = list(pool.map(scored, [(source, keys | {"strategy": strategy, "seed": seed}) for seed in range(5)]))
        means = [np.mean([getattr(result, field) or 0 for result in results]) for field in fields]
        means.append(min(result.nearest_person_m for result in results))
        print(
            "| {} | `{}` | {:.2f} | {:.2f} | {:.0f} | {:.1f} | {:.0f} | {:.2f} |".format(name, strategy, *means),
            flush=True,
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


def radio(pool: ProcessPoolExecutor, data: Path) -> None:
    print("| Strategy | Outages | Seconds of outage | Roams | In frame | Nearest (m) |")
    for strategy, outages in product(STRATEGIES, ("avoid", "accept")):
        keys = {"strategy": strategy, "planning.outages": outages}
        results = list(pool.map(flown, [("weak-radio", keys | {"seed": seed}) for seed in range(10)]))
        means = [np.mean([getattr(r, field) for r in results]) for field in ("outage_seconds", "roams", "coverage_3d")]
        failed = sum(result.failed for result in results)
        figures = " | ".join(f"{figure:.2f}" for figure in (*means, min(r.nearest_person_m for r in results)))
        print(f"| {strategy} | {outages} | {figures} |{f' {failed} failed' * bool(failed)}")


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
        row("predictive on square, times real time", result.sim_seconds / result.wall_seconds, at_least=3)
    for drones, people in ((5, 60), (10, 125), (20, 250), (40, 500)):
        side = 3 * math.sqrt(people)
        crowd = {"region": [[0, 0], [side, 0], [side, side], [0, side]], "people": people}
        pads = [[side * (n // 2) / (drones / 2), side + 4 if n % 2 else -4] for n in range(drones)]
        keys = {"area": None, "obstacles": [], "targets": {"crowd": crowd}, "fleet": {"pads": pads}, "duration": 30}
        result = flown(("plaza", keys))
        row(
            f"predictive, {drones} drones and {people} people: seconds for each of 30 planned",
            result.wall_seconds / 30,
            at_most=1,
        )


if __name__ == "__main__":
    options = arguments(__doc__, "fleets", "coverage", "faults", "radio", "speed")
    with ProcessPoolExecutor(os.cpu_count(), initializer=one_thread) as workers:
        for part in (fleets, coverage, faults, radio):
            if part.__name__ in options.only:
                part(workers, options.data)
    if "speed" in options.only:
        speed(options.data)
