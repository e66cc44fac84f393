"""A benchmark's table, as Markdown and as LaTeX."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.report.statistics import mean_and_margin, with_margin

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "−": "$-$",
}


@dataclass(frozen=True)
class LeagueTable:
    caption: str
    header: list[str]
    worlds: list[list[str]]
    totals: list[list[str]]

    @classmethod
    def of(
        cls,
        rows: Sequence[Mapping[str, Any]],
        ceilings: Mapping[str, Mapping[tuple[str, int], float]],
        baseline: str,
        title: str,
    ) -> "LeagueTable":
        """A strategy with a run that did not finish gets no figure there: leaving its bad runs out would flatter it."""
        worlds, strategies, seeds = (
            list(dict.fromkeys(row[key] for row in rows)) for key in ("world", "strategy", "seed")
        )
        found = {(row["world"], row["strategy"], row["seed"]): row["coverage_3d"] for row in rows}
        found |= {(world, kind, seed): own[world, seed] for kind, own in ceilings.items() for world, seed in own}
        columns, blanks = [*strategies, *ceilings], [""] * len(ceilings)
        shares = np.array([[[found[w, c, seed] for seed in seeds] for c in columns] for w in worlds], float)
        overall, flown = shares.mean(axis=0), [[row for row in rows if row["strategy"] == each] for each in strategies]
        totals = [
            ["Mean", *map(_cell, overall)],
            [
                f"Less {baseline}, paired",
                *(
                    _cell(each - overall[columns.index(baseline)], "+") * (c != baseline)
                    for c, each in zip(columns, overall, strict=True)
                ),
            ],
            ["Collisions", *(str(sum(row["collisions"] or 0 for row in own)) for own in flown), *blanks],
            [
                "Runs that failed",
                *(str(sum(bool(row["flight_failed"] or row["error"]) for row in own)) for own in flown),
                *blanks,
            ],
        ]
        intervals = "with 95% confidence intervals" if len(seeds) > 1 else "so without intervals"
        counted = f"{len(seeds)} seed{'s' * (len(seeds) > 1)}"
        caption = f"{title}: the share of target-time in frame. Means of {counted}, {intervals}."
        body = [[world, *map(_cell, own)] for world, own in zip(worlds, shares, strict=True)]
        return cls(caption, ["World", *_short_names(strategies), *ceilings], body, totals)

    def markdown(self) -> str:
        table = [
            [re.sub(r"([\\`*_|<>\[\]])", r"\\\1", cell) for cell in row]
            for row in (self.header, *self.worlds, *self.totals)
        ]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        table.insert(1, ["-" * width for width in widths])
        lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in table)
        return "\n".join([self.caption, "", *lines, ""])

    def latex(self) -> str:
        def lines(*rows: list[str]) -> list[str]:
            return ["    " + " & ".join(map(_for_latex, row)) + r" \\" for row in rows] + [r"    \hline"]

        return "\n".join(
            [
                r"\begin{table*}",
                r"  \centering\footnotesize",
                rf"  \caption{{{_for_latex(self.caption)}}}",
                rf"  \begin{{tabular}}{{l{'r' * (len(self.header) - 1)}}}",
                r"    \hline",
                *lines(self.header),
                *lines(*self.worlds),
                *lines(*self.totals),
                r"  \end{tabular}",
                r"\end{table*}",
                "",
            ]
        )


def _cell(by_seed: Floats, sign: str = "") -> str:
    mean, margin = mean_and_margin(by_seed)
    return "failed" if math.isnan(mean) else with_margin(mean, margin, f"{sign}.2f").replace("-", "−")


def _short_names(strategies: Sequence[str]) -> list[str]:
    """A class's name, unless two share it."""
    names = [strategy.rpartition(":")[2] for strategy in strategies]
    return [name if names.count(name) == 1 else whole for name, whole in zip(names, strategies, strict=True)]


def _for_latex(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in text)
