"""Coverage by fleet and by strategy, safety under faults, and the speed of the whole loop."""

import math
import subprocess
import tempfile
from itertools import product, repeat
from pathlib import Path

import numpy as np
from common import ARGUS, ROOT, scattered_scene
from helpers import Flight
from page import listing, mean, share, span, table
from peer import pyflyt_rate
from study import Job, Study, flown
from walks import plain_walk

import argus_core
from argus_core.model.planning import OBJECTIVES
from argus_core.model.signals import TICK
from argus_core.study.ceiling import teleport_ceiling

STRATEGIES = ("periodic", "local", "auction", "predictive")
X500 = {"fleet.airframe": "x500", "fleet.altitude_range": [2.2, 6]}
FLEETS = {
    "Fixed camera at 2.2 m": {},
    "Fixed camera, 1.2 to 4 m": {"fleet.altitude_range": [1.2, 4]},
    "`x500`, 2.2 to 6 m": X500,
    "Fixed camera at 2.2 m, with `planning.rule: flat`": {"planning.rule": "flat"},
}
CEILING_PERIOD = 4  # [s] between its samples
Runs = list[argus_core.RunResult]


def column(runs: Runs, key: str) -> np.ndarray:
    """A figure of each run's summary, where it has one."""
    return np.array([getattr(run, key) for run in runs if getattr(run, key) is not None], float)


def nearest(runs: Runs) -> str:
    return f"{column(runs, 'nearest_person_m').min(initial=math.inf):.2f}"


def collisions(runs: Runs) -> int:
    return sum(run.collisions for run in runs)


def _ceiling(job: Job) -> float:
    return teleport_ceiling(argus_core.load_world(*job), CEILING_PERIOD)


def in_frame(study: Study) -> str:
    seeds, cases = study.seeds(), {}
    for name, (fleet, changes) in product(("street", "square"), FLEETS.items()):
        source, keys = study.recordings()[name]
        cases[name, fleet] = source, study.shortened(keys | changes | {"strategy": "predictive"})
    ceilings = dict(zip(cases, study.map(_ceiling, cases.values()), strict=True))
    rows = [
        [
            *case,
            mean(column(runs, "coverage_3d")),
            mean(column(runs, "coverage")),
            f"{ceilings[case]:.2f}",
            collisions(runs),
        ]
        for case, runs in study.fly(cases, seeds).items()
    ]
    return table(f"Means of {span(seeds)}.", ["World", "Fleet", "In frame", "Flat", "Ceiling", "Collisions"], rows)


def strategies(study: Study) -> str:
    seeds = study.seeds()
    cases = {
        (name, strategy): (source, keys | {"strategy": strategy})
        for (name, (source, keys)), strategy in product(study.recordings().items(), (*STRATEGIES, "learned"))
    }
    results, rows = study.fly(cases, seeds), []
    for (name, strategy), runs in results.items():
        gaps = column(runs, "coverage_3d") - column(results[name, "predictive"], "coverage_3d")
        row = {
            "World": name,
            "Strategy": f"`{strategy}`",
            "In frame": mean(column(runs, "coverage_3d")),
            "Less `predictive`, paired": "" if strategy == "predictive" else mean(gaps, "+.2f"),
            "Flat": mean(column(runs, "coverage")),
            "Handovers": mean(column(runs, "handovers"), ".0f"),
            "Median gap (s)": mean(column(runs, "gap_median_s"), ".1f"),
            "J per target-second": mean(column(runs, "joules_per_target_second"), ".0f"),
            "Nearest (m)": nearest(runs),
            "Collisions": collisions(runs),
        }
        rows.append(row.values())
    return table(f"Means of {span(seeds)}.", list(row), rows)


def objectives(study: Study) -> str:
    seeds, (square, keys) = study.seeds(), study.recordings()["square"]
    cases = {name: (square, keys | X500 | {"planning.objective": name}) for name in OBJECTIVES}
    measures = {"coverage_3d": ".2f", "identified_share": ".2f", "unseen_longest_s": ".1f", "worst_fifth": ".2f"}
    rows = [
        [f"`{name}`", *(mean(column(runs, key), style) for key, style in measures.items()), collisions(runs)]
        for name, runs in study.fly(cases, seeds).items()
    ]
    return table(f"Means of {span(seeds)}.", ["Objective", *(f"`{key}`" for key in measures), "Collisions"], rows)


def flown_walk(seed: int, strategy: str) -> float:
    return argus_core.run(argus_core.World.model_validate(plain_walk(seed) | {"strategy": strategy})).coverage_3d or 0.0


def walks(study: Study) -> str:
    seeds, many, plain = study.seeds(), study.seeds(60), ROOT / "tests" / "worlds" / "plain"
    cases = {
        (path.stem, airframe): (path, {"fleet.airframe": airframe})
        for path, airframe in product(sorted(plain.glob("*.yaml")), ("ardrone2", "x500"))
    }
    results = study.fly(cases, seeds)
    planned, bid = (np.array(study.map(flown_walk, many, repeat(name))) for name in ("predictive", "auction"))
    figures = {
        f"The least in frame on `{name}`": f"{min(column(results[name, 'ardrone2'] + runs, 'coverage_3d')):.2f}"
        for (name, airframe), runs in results.items()
        if airframe == "x500"
    }
    figures |= {
        "The longest unseen on `relay` (s)": f"{column(results['relay', 'x500'], 'unseen_longest_s').max():.1f}",
        "Collisions on those": sum(map(collisions, results.values())),
        "Generated walks: in frame": mean(planned),
        "The least of them": f"{planned.min():.2f}",
        "The same walks under `auction`": mean(bid),
        "The least of `predictive` less `auction`": f"{(planned - bid).min():+.2f}",
    }
    return listing(f"The plain walks on both airframes and {span(seeds)}; generated ones from {span(many)}.", figures)


def _idle_seconds(seed: int, duration: float) -> tuple[float, argus_core.RunResult]:
    flight = Flight(argus_core.load_world("plaza", {"seed": seed, "duration": duration}))
    scored = [step for step in flight.steps if 10 <= step.time < duration]
    return TICK * sum(not any(step.goals) for step in scored), flight.result


def handovers(study: Study) -> str:
    seeds, few = study.seeds(10), study.seeds(2)
    runs = study.fly({"plaza": ("plaza", {})}, seeds)["plaza"]
    idle, long = zip(*study.map(_idle_seconds, few, repeat(study.size(1200, 14))), strict=True)
    figures = {
        "Handovers without a gap": share(
            int(column(runs, "seamless_handovers").sum()), int(column(runs, "handovers").sum())
        ),
        "In 20 minutes, the most time with no drone at work (s)": f"{max(idle):.1f}",
        "In frame over those": f"{column(list(long), 'coverage_3d').mean():.2f}",
        "Collisions": collisions([*runs, *long]),
    }
    return listing(f"`plaza` on {span(seeds)}, and for 20 minutes on {span(few)}.", figures)


def _with_faults(seed: int, worlds: list[Job]) -> Job:
    random = np.random.default_rng(seed)
    source, keys = worlds[seed // len(STRATEGIES) % len(worlds)]
    events = [
        {"kind": "link_loss", "drone": f"d{random.integers(4)}", "duration": random.uniform(3, 60)},
        {"kind": "overhead_blackout", "duration": random.uniform(2, 12)},
        {"kind": "drone_failure", "drone": f"d{random.integers(4)}"},
    ]
    return source, keys | {
        "seed": seed,
        "duration": 60,
        "strategy": STRATEGIES[seed % len(STRATEGIES)],
        "events": [event | {"at": random.uniform(5, 55)} for event in events],
        "link": {"latency": random.choice([0, 0.1, 0.2]), "loss": random.uniform(0, 0.2)},
        "twin": {"wind": random.uniform(-2, 2, 2).tolist(), "gusts": random.uniform(0, 1)},
        "tracker": {"miss_rate": random.uniform(0, 0.2), "swap_rate": random.uniform(0, 0.05)},
    }


def faults(study: Study) -> str:
    seeds, worlds = study.seeds(96), [("plaza", {}), *study.recordings().values()]
    runs = study.map(flown, [_with_faults(seed, worlds) for seed in seeds])
    caption = (
        "Runs of 60 s on `plaza` and the three recordings, under each planned strategy in turn. Each has a link loss, "
        f"a blackout, a drone failure, wind, a poor link and tracker errors: {span(seeds)}."
    )
    figures = {
        "Runs": len(runs),
        "Runs with a collision": share(sum(run.collisions > 0 for run in runs), len(runs)),
        "Runs that ended on the ground": sum(run.landed for run in runs),
        "Least separation (m)": f"{column(runs, 'min_separation_m').min():.2f}",
        "Share of flight near people": mean(column(runs, "near_people_share"), ".3f"),
    }
    return listing(caption, figures)


def radio(study: Study) -> str:
    seeds = study.seeds()
    cases = {
        (f"`{strategy}`", f"`{outages}`"): ("weak-radio", {"strategy": strategy, "planning.outages": outages})
        for strategy, outages in product(STRATEGIES, ("avoid", "accept"))
    }
    rows = [
        [
            *case,
            mean(column(runs, "outage_seconds"), ".1f"),
            mean(column(runs, "roams"), ".1f"),
            mean(column(runs, "coverage_3d")),
            nearest(runs),
            sum(run.failed for run in runs),
        ]
        for case, runs in study.fly(cases, seeds).items()
    ]
    header = ["Strategy", "Outages", "Seconds of outage", "Roams", "In frame", "Nearest (m)", "Runs that failed"]
    return table(f"Means of {span(seeds)}.", header, rows)


def suite(study: Study) -> str:
    """The command's own table. The suite fixes its seeds, so that a user's table compares with this one."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = study.suite or Path(scratch)
        tiny = study.size([], ["--quick", "--seeds", "1"])
        subprocess.run([ARGUS, "benchmark", *tiny, "--workers", str(study.workers), "-o", folder], check=True)
        return (folder / "table.md").read_text("utf-8")


def _pace(run: argus_core.RunResult) -> float:
    return run.sim_seconds / run.wall_seconds


def _eight_drones(seed: int, duration: float) -> argus_core.RunResult:
    still = scattered_scene(16, 55, seed=0, aov_deg=65, max_range=12)
    keys = {"fleet": {"pads": [[5 * number, -3] for number in range(8)]}, "strategy": "local"}
    with tempfile.TemporaryDirectory() as folder:
        return argus_core.run(
            argus_core.World.model_validate(still | keys | {"seed": seed, "duration": duration}), folder
        )


def _crowded(drones: int, people: int) -> dict[str, object]:
    side = 3 * math.sqrt(people)
    crowd = {"region": [[0, 0], [side, 0], [side, side], [0, side]], "people": people}
    pads = [[side * (n // 2) / (drones / 2), side + 4 if n % 2 else -4] for n in range(drones)]
    return {"area": None, "obstacles": [], "targets": {"crowd": crowd}, "fleet": {"pads": pads}, "duration": 30}


def speed(study: Study) -> str:
    seeds, duration = study.seeds(3), study.size(120, 12)
    square, _ = study.recordings()["square"]
    _eight_drones(0, 12)  # these two load the kernels
    flown((square, {"duration": 12}))
    loop = np.array([_pace(_eight_drones(seed, duration)) for seed in seeds])
    figures = {
        "The whole loop with its log, 8 drones and 16 still targets, times real time": mean(loop, ".0f"),
        "The same, over PyFlyt with 8 bare drones": mean(loop / pyflyt_rate("fleet"), ".1f"),
        "`predictive` on square, times real time": mean(
            [_pace(flown((square, {"seed": seed, "duration": duration}))) for seed in seeds], ".1f"
        ),
    }
    for drones, people in study.size([(5, 60), (10, 125), (20, 250), (40, 500)], [(5, 60)]):
        runs = [flown(("plaza", study.shortened(_crowded(drones, people) | {"seed": seed}))) for seed in seeds]
        label = f"`predictive`, seconds for each second planned, with {drones} drones and {people} people"
        figures[label] = mean(column(runs, "wall_seconds") / 30)
    return listing(f"Means of {span(seeds)}, one run at a time, over PyFlyt's best of three.", figures)
