"""Redraws the paper's Figures 18 to 21, with auto and the proven bound added, and tests its two claims."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from common import ROOT, row, scattered_scene

import argus_core
from argus_core.report.style import INK, colour, new_figure, save, tidy

SEEDS = 5
METHODS: dict[str, dict[str, Any]] = {
    "auto": {"method": "auto"},
    "BCPF 0.1 rad": {"method": "bcpf"},
    "BCPF 0.01 rad": {"method": "bcpf", "angle_step_deg": 0.573},
    "comprehensive": {"method": "comprehensive"},
    "grid 2 m": {"method": "grid", "grid_step": 2},
    "grid 5 m": {"method": "grid", "grid_step": 5},
    "grid 10 m": {"method": "grid", "grid_step": 10},
    "proven bound": {"method": "exact", "time_limit": 8},
}
FIGURES: dict[str, tuple[str, list[int], dict[str, int]]] = {
    "Figure 18: range 20 m": ("count", [10, 15, 20, 25, 30], {"max_range": 20}),
    "Figure 19: range 30 m": ("count", [20, 50, 80, 110, 140], {}),
    "Figure 20: 80 targets": ("max_range", [10, 20, 30, 40, 50], {"count": 80}),
    "Figure 21: 80 targets": ("aov_deg", [40, 60, 80, 100, 120, 140], {"count": 80}),
}
LABELS = {"count": "targets", "max_range": "range (m)", "aov_deg": "angle of view (°)"}


def measure(options: dict[str, Any], **layout: int) -> tuple[float, float]:
    """Mean cameras (for exact, the bound) and seconds. The paper's methods did not refine, so these do not."""
    scenes = [argus_core.Scene.model_validate(scattered_scene(side=100, seed=seed, **layout)) for seed in range(SEEDS)]
    plans = [argus_core.solve(scene, refine=False, **options) for scene in scenes]
    return np.mean([plan.lower_bound or len(plan.cameras) for plan in plans]), np.mean([plan.seconds for plan in plans])


def main(output: Path) -> None:
    figure, results = new_figure(15, 7), {}
    for options in METHODS.values():
        measure(options, count=5)  # loads the kernels
    for (cameras, times), (title, (key, values, fixed)) in zip(figure.subplots(2, 4).T, FIGURES.items(), strict=True):
        for number, (name, options) in enumerate(METHODS.items()):
            results[title[7:9], name] = means = np.array(
                [measure(options, **fixed, **{key: value}) for value in values]
            )
            if name == "proven bound":
                cameras.plot(values, means[:, 0], "--", color=INK, label=name)
            else:
                cameras.plot(values, means[:, 0], "o-", color=colour(number), markersize=3, label=name)
                times.semilogy(values, means[:, 1], "o-", color=colour(number), markersize=3)
        tidy(cameras, LABELS[key], "cameras", title)
        tidy(times, LABELS[key], "seconds")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=8, frameon=False)
    save(figure, output)
    for name in METHODS:
        row(f"140 targets, {name}: cameras", results["19", name][-1, 0])
    for number, targets in (("18", 30), ("19", 140)):
        ratio = results[number, "comprehensive"][-1, 1] / results[number, "BCPF 0.1 rad"][-1, 1]
        row(f"{targets} targets: BCPF 0.1 rad, times as fast as comprehensive", ratio)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", type=Path, default=ROOT / "docs" / "images" / "paper-figures.png")
    main(parser.parse_args().o)
