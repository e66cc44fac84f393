"""Figures as cells, cells as Markdown tables, and the marked places of a page that hold them."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from numpy.typing import ArrayLike
from scipy.stats import binomtest

from argus_core.report.statistics import mean_and_margin, with_margin

MARKED = re.compile(r"(?<=<!-- table )(?P<name>[\w-]+) -->\n(?P<text>.*?)<!-- end -->", re.DOTALL)


def mean(samples: ArrayLike, style: str = ".2f") -> str:
    """With the half-width of its 95% interval."""
    return with_margin(*mean_and_margin(samples), style).replace("-", "−")


def share(count: int, total: int) -> str:
    """With its exact 95% interval, which is lopsided near none and near all."""
    low, high = binomtest(int(count), total).proportion_ci()
    return f"{count / total:.1%} ({low:.1%} to {high:.1%})"


def span(seeds: range) -> str:
    return f"seeds {seeds[0]} to {seeds[-1]}"


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The caption says how these figures were measured, so that the two are always replaced together."""
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    lines.insert(1, "|" + "---|" * len(header))
    return "\n".join([caption, "", *lines])


def listing(caption: str, figures: dict[str, object]) -> str:
    return table(caption, ["Of", "Measured"], figures.items())


def places(page: Path) -> dict[str, str]:
    """What stands at each marked place, by its name."""
    return {found["name"]: found["text"].strip() for found in MARKED.finditer(page.read_text("utf-8"))}


def put(page: Path, name: str, text: str) -> None:
    whole = page.read_text("utf-8")
    (place,) = (found for found in MARKED.finditer(whole) if found["name"] == name)
    page.write_text(f"{whole[: place.start('text')]}{text.strip()}\n\n{whole[place.end('text') :]}", "utf-8")


def cell(text: str, *labels: str, column: str = "Measured") -> str:
    """Of the row that begins with those labels, in any table of the text."""
    for block in text.split("\n\n"):
        header, *rows = ([each.strip() for each in line.strip("|").split("|")] for line in block.splitlines())
        for row in rows:
            if tuple(row[: len(labels)]) == labels and column in header:
                return row[header.index(column)]
    raise KeyError(f"no cell under '{column}' in a row of {labels}")
