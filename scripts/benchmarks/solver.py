"""Camera counts, and solve times as ratios to the compiled one-thread baseline in the same run."""

import json
import resource
from functools import partial
from pathlib import Path

from common import SCENES, arguments, fastest, row, scattered_scene

import argus_core
from argus_core.model.cluster import dask_client


def checked(path: Path, method: str, **options: float) -> argus_core.Plan:
    import check_plan

    plan = argus_core.solve(argus_core.load_scene(path), method, **options)
    if plan.uncovered or check_plan.faults(json.loads(path.read_text()), plan.model_dump()):
        raise SystemExit(f"{path.name}: the {method} plan is broken or incomplete")
    return plan


def total(paths: list[Path], method: str, **options: float) -> int:
    return sum(len(checked(path, method, **options).cameras) for path in paths)


def counts(data: Path) -> None:
    small = sorted([*SCENES.glob("paper*.json"), *SCENES.glob("walls*.json")])
    proofs = [checked(path, "exact") for path in small]
    row("exact, scenes proven of 16", sum(plan.lower_bound == len(plan.cameras) for plan in proofs), at_least=16)
    print("at 140 targets [s]:", *(f"{plan.seconds:.1f}" for plan in proofs[:4]))
    row("exact, longest proof [s]", max(plan.seconds for plan in proofs), at_most=60)
    row("auto, cameras on paper* and walls*", total(small, "auto"), at_most=sum(len(plan.cameras) for plan in proofs))
    row("bcpf, cameras on paper* and walls*", total(small, "bcpf"), at_most=336)
    if galleries := sorted(data.glob("scenes/gallery-*.json")):
        row("auto, cameras on gallery-*", total(galleries, "auto"), at_most=47)
    row("auto, cameras on large1400", total([large := SCENES / "large1400.json"], "auto"), at_most=169)
    row("the same with --bound [s]", checked(large, "auto", bound=True).seconds)
    patient = checked(large, "auto", time_limit=60, bound=True)
    row(f"with --time-limit 60, in {patient.seconds:.0f} s", len(patient.cameras), at_most=166)
    row(f"over its bound of {patient.lower_bound}", len(patient.cameras) / patient.lower_bound, at_most=1.1)


def fresh() -> None:
    """Scenes of the paper's kind on which nothing was tuned."""
    for seed in range(100, 108):
        scene = argus_core.Scene.model_validate(scattered_scene(140, 100, seed))
        quick, proof = argus_core.solve(scene), argus_core.solve(scene, "exact")
        figures = f"auto {len(quick.cameras)}, exact {len(proof.cameras)} in {proof.seconds:.1f} s"
        row(f"seed {seed}: {figures}; over its bound by", len(proof.cameras) - proof.lower_bound, at_most=0)


def speed() -> None:
    import baseline

    seconds = dict.fromkeys(("baseline", "bcpf", "auto"), 0.0)
    for path in SCENES.glob("paper140-*.json"):
        seconds["baseline"] += fastest(partial(baseline.count_cameras, json.loads(path.read_text()))) / 4
        for method in ("bcpf", "auto"):
            seconds[method] += fastest(partial(argus_core.solve, argus_core.load_scene(path), method)) / 4
    large = fastest(partial(argus_core.solve, argus_core.load_scene(SCENES / "large1400.json")), 3)
    row("baseline at 140 targets [s]", seconds["baseline"])
    row("bcpf at 140, times as fast as the baseline", seconds["baseline"] / seconds["bcpf"], at_least=15)
    row("auto at 140, over the baseline's time", seconds["auto"] / seconds["baseline"], at_most=1)
    row("auto at 1,400, over its time at 140", large / seconds["auto"], at_most=12)


def on_workers(scene: argus_core.Scene, workers: int) -> tuple[argus_core.Plan, float]:
    """The plan, and the most memory that any worker held, in GB."""
    with dask_client(None, workers, workers) as client:
        plan = argus_core.solve(scene, scheduler=client.scheduler.address)
        peaks = client.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    return plan, max(peaks.values())


def city() -> None:
    town = argus_core.Scene.model_validate(scattered_scene(14_000, 1000, seed=0))
    whole, tiled = argus_core.solve(town), on_workers(town, 2)[0]
    row(f"14,000 targets: untiled, in {whole.seconds:.0f} s", len(whole.cameras))
    row(f"tiled, {len(tiled.cameras)} cameras, over that", len(tiled.cameras) / len(whole.cameras), at_most=1.02)
    scene = argus_core.Scene.model_validate(scattered_scene(140_000, 3162, seed=0))
    (two, memory), (one, alone) = on_workers(scene, 2), on_workers(scene, 1)
    row("140,000 targets: cameras", len(two.cameras))
    row("claims that do not hold", len(argus_core.check(scene, two)) + len(two.uncovered), at_most=0)
    row("a worker's peak memory [GB]", max(memory, alone), at_most=2)
    row(f"two workers, in {two.seconds:.0f} s, over one", one.seconds / two.seconds, at_least=1.7)


if __name__ == "__main__":
    options = arguments(__doc__, "counts", "fresh", "speed", "city")
    if "counts" in options.only:
        counts(options.data)
    for part in (fresh, speed, city):
        if part.__name__ in options.only:
            part()
