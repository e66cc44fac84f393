"""Camera counts, proofs, and solve times as ratios to the compiled one-thread baseline in the same run."""

import csv
import json
import resource
from functools import partial
from pathlib import Path

import numpy as np
from common import SCENES, scattered_scene, timings
from page import listing, mean, span, table
from study import Study

import argus_core
from argus_core.model.cluster import dask_client

LARGE = SCENES / "large1400.json"
FULL_SIZE = sorted(SCENES.glob("paper140-*.json"))


def checked(path: Path, method: str, **options: float) -> argus_core.Plan:
    import check_plan

    plan = argus_core.solve(argus_core.load_scene(path), method, **options)
    if plan.uncovered or check_plan.faults(json.loads(path.read_text()), plan.model_dump()):
        raise RuntimeError(f"{path.name}: the {method} plan is broken or incomplete")
    return plan


def _total(paths: list[Path], method: str) -> int:
    return sum(len(checked(path, method).cameras) for path in paths)


def _baseline(paths: list[Path]) -> int:
    with (SCENES / "counts.csv").open() as file:
        counts = {row["scene"]: int(row["paper_greedy"]) for row in csv.DictReader(file)}
    return sum(counts[path.stem] for path in paths)


def cameras(study: Study) -> str:
    small = sorted([*SCENES.glob("paper*.json"), *SCENES.glob("walls*.json")])
    galleries = sorted(study.file("scenes").glob("gallery-*.json"))
    small, galleries, large = study.size((small, galleries, LARGE), (small[4:5], galleries[1:2], small[4]))
    proven = sum(checked(path, "exact").lower_bound for path in small)
    patient = checked(large, "auto", time_limit=study.size(60, 1), bound=True)
    beside = "", _baseline([large]), patient.lower_bound
    rows = [
        ["The 16 `paper*` and `walls*` scenes", _total(small, "auto"), _total(small, "bcpf"), _baseline(small), proven],
        ["Seven art galleries", _total(galleries, "auto"), "", "", ""],
        ["1,400 targets", _total([large], "auto"), *beside],
        ["1,400 targets, with `--time-limit 60`", len(patient.cameras), *beside],
    ]
    header = ["Scenes", "`auto`", "`bcpf`", "The baseline", "Proven to be needed"]
    return table("Cameras in all, on fixed scenes.", header, rows)


def proofs(study: Study) -> str:
    seeds, rows = study.seeds(8), []
    seeded = [scattered_scene(study.size(140, 20), 100, seed) for seed in seeds]
    for name, scenes in {
        "`paper140-*`": [argus_core.load_scene(path) for path in study.size(FULL_SIZE, [SCENES / "paper30-0.json"])],
        f"Of the same kind, from {span(seeds)}": [argus_core.Scene.model_validate(scene) for scene in seeded],
    }.items():
        argus_core.solve(argus_core.load_scene(SCENES / "paper80-0.json"), "exact")  # loads the kernels
        plans = [argus_core.solve(scene, "exact") for scene in scenes]
        quick = [len(argus_core.solve(scene).cameras) for scene in scenes]
        seconds = [plan.seconds for plan in plans]
        proven = sum(plan.lower_bound == len(plan.cameras) for plan in plans)
        matched = sum(count == plan.lower_bound for count, plan in zip(quick, plans, strict=True))
        rows.append([name, len(plans), proven, f"{min(seconds):.0f}", f"{max(seconds):.0f}", matched])
    header = ["Scenes", "Number", "Proven", "Quickest (s)", "Slowest (s)", "`auto` had the fewest"]
    return table("`exact` at 140 targets, once a scene.", header, rows)


def speed(study: Study) -> str:
    import baseline

    repeats, large = study.size((5, LARGE), (2, FULL_SIZE[0]))

    def solving(path: Path, method: str) -> np.ndarray:
        return timings(partial(argus_core.solve, argus_core.load_scene(path), method), repeats)

    base = np.mean(
        [timings(partial(baseline.count_cameras, json.loads(path.read_text())), repeats) for path in FULL_SIZE], 0
    )
    bcpf, auto = (np.mean([solving(path, method) for path in FULL_SIZE], 0) for method in ("bcpf", "auto"))
    bounded = argus_core.solve(argus_core.load_scene(large), bound=True)
    figures = {
        "The baseline at 140 targets (s)": mean(base),
        "`bcpf` there, times as fast as the baseline": mean(base / bcpf, ".1f"),
        "`auto` there, over the baseline's time": mean(auto / base),
        "`auto` at 1,400 targets, over its time at 140": mean(solving(large, "auto") / auto, ".1f"),
        "`--bound` at 1,400 targets, once (s)": f"{bounded.seconds:.0f}",
    }
    return listing(f"Means of {repeats} timings.", figures)


def _on_workers(scene: argus_core.Scene, workers: int) -> tuple[argus_core.Plan, float]:
    """The plan, and the most memory that any worker held, in GB."""
    with dask_client(None, workers, workers) as client:
        plan = argus_core.solve(scene, scheduler=client.scheduler.address)
        peaks = client.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    return plan, max(peaks.values())


def city(study: Study) -> str:
    seed = study.seeds()[0]
    sizes = study.size([(14_000, 1000), (140_000, 3162)], [(100, 100), (200, 150)])
    town, large = (argus_core.Scene.model_validate(scattered_scene(count, side, seed)) for count, side in sizes)
    whole, (tiled, _) = argus_core.solve(town), _on_workers(town, 2)
    (two, memory), (one, memory_alone) = _on_workers(large, 2), _on_workers(large, 1)
    if two.uncovered or argus_core.check(large, two):
        raise RuntimeError("the largest plan is broken or incomplete")
    figures = {
        "14,000 targets: cameras in tiles": f"{len(tiled.cameras):,}",
        "Cameras untiled": f"{len(whole.cameras):,}",
        "Time untiled (s)": f"{whole.seconds:.0f}",
        "140,000 targets: time on two workers (s)": f"{two.seconds:.0f}",
        "One worker's time, over that": f"{one.seconds / two.seconds:.1f}",
        "The most memory in a worker (GB)": f"{max(memory, memory_alone):.2f}",
    }
    return listing(f"Single runs, on scenes from seed {seed}.", figures)
