"""Writes CSV files in which users' text stays text."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from argus_core.formats.writing import writing

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@contextmanager
def csv_rows(path: Path, header: Sequence[str]) -> Iterator[Callable[[Iterable[object]], None]]:
    """Yields a function that writes one row."""
    with writing(path):
        file = path.open("w", encoding="utf-8", newline="")
    with file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, header))
        yield lambda row: writer.writerow(map(_as_text, row))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with csv_rows(path, header) as write:
        for row in rows:
            write(row)


def _as_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe leads it."""
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return "'" + value
    return value
