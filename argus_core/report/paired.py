"""Differences within a seed. A seed gives every combination the same crowd, whose luck then cancels."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from argus_core.formats.csv_out import csv_rows
from argus_core.report.statistics import mean_and_margin
from argus_core.report.sweep_plots import Rows


class Difference(NamedTuple):
    combination: tuple[str, ...]
    baseline: str  # the first key's first value
    measure: str
    mean: float
    margin: float
    pairs: int


def paired_differences(rows: Rows, keys: Sequence[str], measure: str) -> Iterator[Difference]:
    """Each value of the first key less its first value, with the other keys held."""
    samples: dict[tuple[str, ...], dict[int, float]] = {}
    for row in rows:
        by_seed = samples.setdefault(tuple(row[key] for key in keys), {})
        if row[measure] is not None:
            by_seed[row["seed"]] = float(row[measure])
    for combination, own in samples.items() if keys else ():
        baseline = rows[0][keys[0]]
        other = samples[baseline, *combination[1:]]
        gaps = [own[seed] - other[seed] for seed in own if seed in other]
        if gaps and combination[0] != baseline:
            yield Difference(combination, baseline, measure, *mean_and_margin(gaps), len(gaps))


def write_differences(rows: Rows, keys: Sequence[str], measures: Sequence[str], path: Path) -> None:
    with csv_rows(path, [*keys, "less", "measure", "difference", "margin_95", "pairs"]) as write:
        for measure in measures:
            for combination, *figures, margin, pairs in paired_differences(rows, keys, measure):
                write([*combination, *figures, margin if pairs > 1 else None, pairs])
