"""A sweep's figures: means over its seeds, and differences within a seed, with 95% confidence intervals."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from argus_core.formats.csv_out import write_csv
from argus_core.report.statistics import mean_and_margin
from argus_core.report.style import colour, new_figure, save, tidy

MEASURES = {
    "coverage_3d": "share of target-time in frame",
    "coverage": "share of target-time covered, by the flat rule",
    "coverage_rendered": "share of target-time shown whole in rendered frames",
    "surface_covered": "share of the surface covered",
    "face_share": "share of target-time with a face detected",
    "unseen_longest_s": "longest that anyone was unseen (s)",
    "unseen_mean_s": "each person's longest unseen spell, averaged (s)",
    "identified_share": "share of people seen for 2 s on end",
    "worst_fifth": "share of their time in frame, for the worst fifth",
    "first_found_s": "time until someone is found (s)",
    "identity_switches": "identity switches",
    "energy_j": "energy (J)",
    "handovers": "handovers",
    "gap_p95_s": "gap in coverage, 95th percentile (s)",
}
MARKERS = "osD^v"  # so that the series can be told apart in print
Rows = Sequence[Mapping[str, Any]]
Means = dict[tuple[str, ...], tuple[float, float]]


def summarised(rows: Rows, keys: Sequence[str], measure: str) -> Means:
    """The mean and its margin for each combination of the varied keys."""
    return {
        combination: mean_and_margin(list(own.values())) for combination, own in _by_seed(rows, keys, measure).items()
    }


def _by_seed(rows: Rows, keys: Sequence[str], measure: str) -> dict[tuple[str, ...], dict[int, float]]:
    samples: dict[tuple[str, ...], dict[int, float]] = {}
    for row in rows:
        own = samples.setdefault(tuple(row[key] for key in keys), {})
        if row[measure] is not None:
            own[row["seed"]] = float(row[measure])
    return samples


def plot_sweep(rows: Rows, keys: Sequence[str], measures: Sequence[str], folder: Path) -> None:
    """A figure for each of the measures that some run has."""
    for measure in measures:
        if any(row[measure] is not None for row in rows):
            _plot(
                summarised(rows, keys, measure), keys, MEASURES.get(measure, measure), title_of(rows), folder / measure
            )


def title_of(rows: Rows) -> str:
    seeds = len({row["seed"] for row in rows})
    return f"Means of {seeds} seeds, with 95% confidence intervals" if seeds > 1 else "One seed, so no intervals"


def plot_against(rows: Rows, keys: Sequence[str], measure: str, other: str, folder: Path) -> None:
    figure = new_figure(6, 4.2)
    axes = figure.add_subplot()
    draw_against(axes, rows, keys, measure, other)
    along = MEASURES.get(other, other) + "".join(f"; points are labelled by {key}" for key in keys[:1])
    tidy(axes, along, MEASURES.get(measure, measure), title_of(rows))
    _finish(figure, keys, folder / f"{measure}-against-{other}")


def draw_against(axes: Axes, rows: Rows, keys: Sequence[str], measure: str, other: str) -> None:
    """One measure up and another along. Each point is labelled with the first key's value."""
    ups, alongs = summarised(rows, keys, measure), summarised(rows, keys, other)
    for number, others in enumerate(dict.fromkeys(combination[1:] for combination in ups)):
        own = [combination for combination in ups if combination[1:] == others]
        order = _as_numbers([combination[:1] for combination in own], may_crowd=True)
        own = [combination for _, combination in sorted(zip(order, own, strict=True))] if order else own
        (x, x_margins), (y, y_margins) = (np.transpose([means[each] for each in own]) for means in (alongs, ups))
        axes.errorbar(
            x, y, np.nan_to_num(y_margins), np.nan_to_num(x_margins), **_style(number, bool(order), keys, others)
        )
        for combination, place in zip(own, zip(x, y, strict=True), strict=True):
            label = "".join(combination[:1])[-30:]
            axes.annotate(
                label,
                place,
                (6, -13 if place[1] > np.nanmax(y) / 2 else 6),
                textcoords="offset points",
                color=colour(number),
                parse_math=False,
            )
    axes.margins(x=0.12)
    axes.set_ylim(0, 1.02 if MEASURES.get(measure, "").startswith("share") else None)
    axes.grid(alpha=0.25)


def _style(number: int, is_joined: bool, keys: Sequence[str], others: tuple[str, ...]) -> dict[str, Any]:
    """Of the series in which the keys after the first have these values."""
    return {
        "fmt": MARKERS[number % len(MARKERS)] + "-" * is_joined,
        "capsize": 4,
        "linewidth": 1.2,
        "color": colour(number),
        "label": ", ".join(f"{key} = {value}" for key, value in zip(keys[1:], others, strict=True)),
    }


def _finish(figure: Figure, keys: Sequence[str], stem: Path) -> None:
    if len(keys) > 1:
        legend = figure.legend(frameon=False, loc="outside lower center", ncols=2 if len(keys) == 2 else 1)
        for text in legend.get_texts():
            text.set_parse_math(False)
    for ending in (".png", ".pdf"):
        save(figure, stem.with_suffix(ending))


def _plot(results: Means, keys: Sequence[str], label: str, title: str, stem: Path) -> None:
    """The first key runs along the axis, and each combination of the others is a series."""
    ticks = list(dict.fromkeys(combination[:1] for combination in results))
    series = list(dict.fromkeys(combination[1:] for combination in results))
    figure = new_figure(6, 3.8 + 0.2 * len(series))  # with room for the legend
    axes = figure.add_subplot()
    numbers = _as_numbers(ticks)
    if numbers:
        numbers, ticks = map(list, zip(*sorted(zip(numbers, ticks, strict=True)), strict=True))
    places = np.array(numbers or range(len(ticks)), float)
    gap = np.diff(places).min() if len(places) > 1 else 1.0
    for number, others in enumerate(series):
        means, margins = np.transpose([results.get(tick + others, (math.nan, math.nan)) for tick in ticks])
        aside = (0.2 if numbers else 0.5) * gap * (number - (len(series) - 1) / 2) / len(series)
        axes.errorbar(places + aside, means, np.nan_to_num(margins), **_style(number, bool(numbers), keys, others))
    axes.set_xticks(places, ["".join(tick)[-30:] for tick in ticks], parse_math=False)
    if sum(len(tick.get_text()) + 2 for tick in axes.get_xticklabels()) > 70:
        figure.autofmt_xdate()
    axes.set(xlim=(places[0] - gap / 2, places[-1] + gap / 2), ylim=(0, 1.02 if label.startswith("share") else None))
    axes.grid(axis="y", alpha=0.25)
    tidy(axes, "".join(keys[:1]), label, title)
    _finish(figure, keys, stem)


def _as_numbers(ticks: Sequence[tuple[str, ...]], may_crowd: bool = False) -> list[float]:
    """Empty unless they are all different numbers, close enough together to share a linear axis."""
    try:
        numbers = [float("".join(tick)) for tick in ticks]
    except ValueError:
        return []
    gaps = np.diff(sorted(numbers))
    return numbers if len(gaps) and (may_crowd or gaps.min() > gaps.sum() / 25) else []


class Difference(NamedTuple):
    combination: tuple[str, ...]
    baseline: str  # the first key's first value
    measure: str
    mean: float
    margin: float
    pairs: int


def paired_differences(rows: Rows, keys: Sequence[str], measure: str) -> Iterator[Difference]:
    """Each value of the first key less its first value, with the other keys held.

    A seed gives every combination the same crowd, whose luck then cancels.
    """
    samples = _by_seed(rows, keys, measure)
    for combination, own in samples.items() if keys else ():
        baseline = rows[0][keys[0]]
        other = samples[baseline, *combination[1:]]
        gaps = [own[seed] - other[seed] for seed in own if seed in other]
        if gaps and combination[0] != baseline:
            yield Difference(combination, baseline, measure, *mean_and_margin(gaps), len(gaps))


def write_differences(rows: Rows, keys: Sequence[str], measures: Sequence[str], path: Path) -> None:
    table = (
        [*combination, *figures, margin if pairs > 1 else None, pairs]
        for measure in measures
        for combination, *figures, margin, pairs in paired_differences(rows, keys, measure)
    )
    write_csv(path, [*keys, "less", "measure", "difference", "margin_95", "pairs"], table)
