"""A comparison in words."""

from collections.abc import Iterator

import numpy as np

from argus_sim.comparing.chance import LEAST_SEEDS, beyond_chance
from argus_sim.comparing.comparison import FIGURES, Comparison
from argus_sim.comparing.prediction import HORIZONS

MOST_NAMED = 6  # of the keys in which two worlds differ


def warnings_about(comparison: Comparison) -> Iterator[str]:
    if keys := comparison.differences:
        named = ", ".join(keys[:MOST_NAMED]) + f" and {len(keys) - MOST_NAMED} more" * (len(keys) > MOST_NAMED)
        yield f"the two runs are of different worlds. They differ in {named}."
    for course in (comparison.first, comparison.second):
        if not course.is_whole:
            yield f"{course.name} ended early ({course.summary.get('aborted', 'its log was cut off')})."


def describe(comparison: Comparison) -> Iterator[str]:
    twin = comparison.twin
    yield f"The twin is that of {twin.name}, the {'first' if twin is comparison.first else 'second'} run."
    yield from _model(comparison)
    yield from _results(comparison)
    yield from comparison.troubles
    for course in (comparison.first, comparison.second):
        if not course.has_true_poses:
            yield f"The figures of {course.name} are from its tracker's poses, whose errors they include."
    yield from _model_in_words(comparison)
    yield verdict(comparison)


def verdict(comparison: Comparison) -> str:
    lab, usual = comparison.lab, comparison.usual
    if not usual or not lab.summary:
        needs = f"its results and {LEAST_SEEDS} or more seeds"
        return f"Whether {lab.name} differs by more than chance is not known: that takes {needs}."
    if not (keys := beyond_chance(lab.summary, usual)):
        return f"{lab.name} differs from the twin by no more than chance."
    causes = [f"{key} is {'higher' if lab.summary[key] > usual[key].mean else 'lower'}" for key in keys]
    but = ", but the worlds differ too" * bool(comparison.differences)
    return f"{lab.name} differs from the twin by more than chance{but}: its {', and its '.join(causes)}."


def _number(value: float, digits: int = 4) -> str:
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def _row(label: str, first: str, second: str, more: str = "") -> str:
    return f"{label:<26}{first:>10}{second:>10}   {more}".rstrip()


def _model(comparison: Comparison) -> Iterator[str]:
    if all(errors is None for errors in comparison.errors):
        return
    yield _row("Vehicle model's RMS error", "first", "second", "given each run's own commands")
    for number, seconds in enumerate(HORIZONS):
        first, second = ("none" if errors is None else f"{errors[number]:.3f}" for errors in comparison.errors)
        yield _row(f"  after {seconds:g} s (m)", first, second)


def _model_in_words(comparison: Comparison) -> Iterator[str]:
    own, other = comparison.errors[:: 1 if comparison.twin is comparison.first else -1]
    if other is not None:
        missed = f"The vehicle model is {other[-1]:.2f} m from {comparison.lab.name} after {HORIZONS[-1]:g} s"
        yield missed + ("." if own is None else f"; noise alone puts it {own[-1]:.2f} m from the twin's own run.")


def _results(comparison: Comparison) -> Iterator[str]:
    first, second, usual = comparison.first, comparison.second, comparison.usual
    people = "other people" if comparison.varies_people else "the same people"
    yield _row("Results", "first", "second", f"{len(comparison.seeds)} seeds of the twin, with {people}" * bool(usual))
    for key in FIGURES:
        if None not in (first.summary.get(key), second.summary.get(key)):
            spread = f"{_number(usual[key].mean)} ± {_number(usual[key].reach, 2)}" if key in usual else ""
            yield _row(f"  {key}", _number(first.summary[key]), _number(second.summary[key]), spread)
    by_seed = np.median(comparison.seed_gaps(), axis=1) if comparison.seeds else None
    for drone, gap in enumerate(np.median(first.gaps_from(second), axis=0)):
        spread = "" if by_seed is None else f"{by_seed[:, drone].min():.3f} to {by_seed[:, drone].max():.3f}"
        yield _row(f"  d{drone}, median gap (m)", "", f"{gap:.3f}", spread)
