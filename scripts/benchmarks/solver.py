"""Camera counts, and solve times as ratios to the compiled one-thread baseline in the same run."""

import json
import resource
from functools import partial
from pathlib import Path

from common import SCENES, arguments, fastest, row, scattered_scene

import argus_core


def checked(path: Path, method: str) -> argus_core.Plan:
    import check_plan

    plan = argus_core.solve(argus_core.load_scene(path), method)
    if plan.uncovered or check_plan.faults(json.loads(path.read_text()), plan.model_dump()):
        raise SystemExit(f"{path.name}: the {method} plan is broken or incomplete")
    return plan


def counts(data: Path) -> None:
    small = sorted([*SCENES.glob("paper*.json"), *SCENES.glob("walls*.json")])
    row("bcpf, cameras on paper* and walls*", sum(len(checked(path, "bcpf").cameras) for path in small), at_most=336)
    row("auto, cameras on paper* and walls*", sum(len(checked(path, "auto").cameras) for path in small), at_most=267)
    row("auto, cameras on large1400", len(checked(SCENES / "large1400.json", "auto").cameras), at_most=174)
    if galleries := sorted(data.glob("scenes/gallery-*.json")):
        row("auto, cameras on gallery-*", sum(len(checked(path, "auto").cameras) for path in galleries), at_most=47)
    proofs = [checked(path, "exact") for path in small if "140" not in path.name]
    row("exact, scenes proven of 12", sum(plan.lower_bound == len(plan.cameras) for plan in proofs), at_least=12)
    row("exact, longest proof [s]", max(plan.seconds for plan in proofs), at_most=60)


def speed() -> None:
    import baseline

    seconds = dict.fromkeys(("baseline", "bcpf", "auto"), 0.0)
    for path in SCENES.glob("paper140-*.json"):
        seconds["baseline"] += fastest(partial(baseline.count_cameras, json.loads(path.read_text()))) / 4
        for method in ("bcpf", "auto"):
            seconds[method] += fastest(partial(argus_core.solve, argus_core.load_scene(path), method)) / 4
    large = fastest(partial(argus_core.solve, argus_core.load_scene(SCENES / "large1400.json")), 3)
    huge = argus_core.solve(argus_core.Scene.model_validate(scattered_scene(14_000, 1000, seed=0)))
    row("baseline at 140 targets [s]", seconds["baseline"])
    row("bcpf at 140, times as fast as the baseline", seconds["baseline"] / seconds["bcpf"], at_least=5)
    row("auto at 140, over the baseline's time", seconds["auto"] / seconds["baseline"], at_most=6)
    row("auto at 1,400, over its time at 140", large / seconds["auto"], at_most=25)
    row("auto at 14,000, over its time at 1,400", huge.seconds / large, at_most=15)
    row("auto at 14,000, cameras", len(huge.cameras))
    row("peak memory [GB]", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, at_most=2)


if __name__ == "__main__":
    options = arguments(__doc__, "counts", "speed")
    if "counts" in options.only:
        counts(options.data)
    if "speed" in options.only:
        speed()
