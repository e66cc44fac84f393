"""A sweep's figures: means with 95% confidence intervals over its seeds."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from argus_core.report.statistics import mean_and_margin
from argus_core.report.style import colour, new_figure, save, tidy

MEASURES = {
    "coverage": "share of target-time covered",
    "energy_j": "energy (J)",
    "handovers": "handovers",
    "gap_p95_s": "gap in coverage, 95th percentile (s)",
}
Rows = Sequence[Mapping[str, Any]]


def summarised(rows: Rows, keys: Sequence[str], measure: str) -> dict[tuple[str, ...], tuple[float, float]]:
    """The mean and its margin for each combination of the varied keys."""
    samples: dict[tuple[str, ...], list[float]] = {tuple(row[key] for key in keys): [] for row in rows}
    for row in rows:
        samples[tuple(row[key] for key in keys)] += [] if row[measure] is None else [row[measure]]
    return {combination: mean_and_margin(values) for combination, values in samples.items()}


def plot_sweep(rows: Rows, keys: Sequence[str], folder: Path) -> None:
    """The first key runs along the axis, and each combination of the others is a series."""
    for measure, label in MEASURES.items():
        results = summarised(rows, keys, measure)
        figure = new_figure(6, 4)
        axes = figure.add_subplot()
        ticks = list(dict.fromkeys(combination[:1] for combination in results))
        series = list(dict.fromkeys(combination[1:] for combination in results))
        for number, others in enumerate(series):
            means, margins = np.transpose([results.get(tick + others, (math.nan, math.nan)) for tick in ticks])
            places = np.arange(len(ticks)) + 0.5 * (number - (len(series) - 1) / 2) / len(series)
            name = ", ".join(f"{key} = {value}" for key, value in zip(keys[1:], others, strict=True))
            axes.errorbar(places, means, np.nan_to_num(margins), fmt="o", capsize=4, color=colour(number), label=name)
        axes.set_xticks(range(len(ticks)), ["".join(tick)[-30:] for tick in ticks], parse_math=False)
        axes.set(xlim=(-0.5, len(ticks) - 0.5), ylim=(0, None))
        for text in axes.legend(frameon=False).get_texts() if len(keys) > 1 else ():
            text.set_parse_math(False)
        tidy(axes, "".join(keys[:1]), label, "Means over seeds, with 95% confidence intervals")
        for ending in ("png", "pdf"):
            save(figure, folder / f"{measure}.{ending}")
