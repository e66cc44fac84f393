"""Redraws the paper's Figures 18 to 21, with auto and the proven bound added, and tests its two claims."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import ROOT, scattered_scene
from page import listing, mean, span
from study import Study

import argus_core
from argus_core.report.style import INK, colour, new_figure, save, tidy

PICTURE = ROOT / "docs" / "images" / "paper-figures.png"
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


def measure(options: dict[str, Any], seeds: range, **layout: int) -> np.ndarray:
    """(2, seeds): cameras (for exact, the bound) and seconds. The paper's methods did not refine, so these do not."""
    scenes = [argus_core.Scene.model_validate(scattered_scene(side=100, seed=seed, **layout)) for seed in seeds]
    plans = [argus_core.solve(scene, refine=False, **options) for scene in scenes]
    return np.array([(plan.lower_bound or len(plan.cameras), plan.seconds) for plan in plans]).T


def draw(study: Study, output: Path) -> dict[tuple[str, str], np.ndarray]:
    """Returns what was measured at the right-hand end of each curve, by its figure's title and its method."""
    figure, ends = new_figure(15, 7), {}
    for options in METHODS.values():
        measure(options, range(2), count=5)  # loads the kernels
    for (cameras, times), (title, (key, values, fixed)) in zip(figure.subplots(2, 4).T, FIGURES.items(), strict=True):
        for number, (name, options) in enumerate(METHODS.items()):
            layouts = [fixed | {key: value} | study.size({}, {"count": 5}) for value in values]
            curve = np.array([measure(options, study.seeds(), **layout) for layout in layouts])
            ends[title, name] = curve[-1]
            counts, seconds = curve.mean(axis=2).T
            if name == "proven bound":
                cameras.plot(values, counts, "--", color=INK, label=name)
            else:
                cameras.plot(values, counts, "o-", color=colour(number), markersize=3, label=name)
                times.semilogy(values, seconds, "o-", color=colour(number), markersize=3)
        tidy(cameras, LABELS[key], "cameras", title)
        tidy(times, LABELS[key], "seconds")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=8, frameon=False)
    save(figure, output)
    return ends


def claims(study: Study) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        ends = draw(study, study.size(PICTURE, Path(scratch, PICTURE.name)))
    at_30, at_140 = ({name: ends[title, name] for name in METHODS} for title in list(FIGURES)[:2])
    cameras = {name: counts for name, (counts, _) in at_140.items()}
    bcpf = "BCPF 0.1 rad"
    figures = {
        f"Cameras at 140 targets: {name}": mean(cameras[name], ".1f") for name in ("auto", "comprehensive", bcpf)
    }
    for grid in ("grid 2 m", "grid 5 m", "grid 10 m"):
        figures[f"BCPF's saving on the {grid} (%)"] = mean(100 * (1 - cameras[bcpf] / cameras[grid]), ".0f")
    for targets, end in ((140, at_140), (30, at_30)):
        ratios = end["comprehensive"][1] / end[bcpf][1]
        figures[f"BCPF, times as fast as comprehensive at {targets} targets"] = mean(ratios, ".0f")
    return listing(f"Means of {span(study.seeds())}.", figures)
