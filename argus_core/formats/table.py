"""A table of text, however a program or a spreadsheet saved it."""

import contextlib
import csv
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from argus_core.formats.text import read_text
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.garbage import without_collecting

MAX_ROWS, MAX_COLUMNS = 5_000_000, 500
SAMPLE = 200
MISSING = frozenset(("", "?", "na", "n/a", "#n/a", "nan", "null", "none"))
_NUMBER = re.compile(r"\s*[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?\s*")
_SEPARATORS = ("\t", ";", "|", ",", " ")


@dataclass(frozen=True)
class Table:
    path: Path
    preamble: str  # comments and titles
    headings: list[list[str]]  # the rows above the data that may name its columns, nearest first
    rows: list[list[str]]
    lines: list[int]
    width: int
    is_commented: bool = False  # whether the line above the data is a comment
    has_index: bool = False  # whether its first column is the row numbers that pandas adds
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False)
    _numbers: dict[int, Floats] = field(default_factory=dict, init=False)

    def texts(self, column: int) -> list[str]:
        if column not in self._texts:
            self._texts[column] = [row[column].strip() if column < len(row) else "" for row in self.rows]
        return self._texts[column]

    def numbers(self, column: int) -> Floats:
        """NaN where a value is missing."""
        if column not in self._numbers:
            try:
                values = np.array(self.texts(column), float)
            except ValueError:
                values = self._as_typed(self.texts(column), column)
            if np.isinf(values).any():
                raise self.error(int(np.isinf(values).argmax()), f"column {column + 1} is infinite")
            self._numbers[column] = values
        return self._numbers[column].copy()

    def is_numeric(self, column: int) -> bool:
        try:
            return bool(np.isfinite(self.numbers(column)).any())
        except InputError:
            return False

    def without_index(self) -> "Table":
        return replace(self, rows=[row[1:] for row in self.rows], width=self.width - 1, has_index=False)

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {cause}")

    def _as_typed(self, cells: list[str], column: int) -> Floats:
        """With decimal commas, gaps, or a fault to name."""
        has_points = any("." in cell for cell in cells)
        with contextlib.suppress(ValueError):
            return np.array([(cell if has_points else cell.replace(",", ".")) or "nan" for cell in cells], float)
        return np.array([self._number(cell, row, column, has_points) for row, cell in enumerate(cells)])

    def _number(self, cell: str, row: int, column: int, has_points: bool) -> float:
        if cell.lower() in MISSING:
            return np.nan
        if "," in cell and has_points:
            raise self.error(
                row, f"column {column + 1} mixes '{cell}' with decimal points; save it without thousands separators"
            )
        if not _NUMBER.fullmatch(cell):
            raise self.error(row, f"'{cell[:40]}' in column {column + 1} is not a number")
        return float(cell.replace(",", ".").replace("−", "-"))


@without_collecting()
def read_table(path: Path, assumed: list[str]) -> Table:
    lines = read_text(path, assumed=assumed).replace("\xa0", " ").split("\n")
    if len(lines) > MAX_ROWS:
        raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows")
    numbers = [number for number, line in enumerate(lines) if line.strip(' \t,;|"') and not _is_comment(line)]
    sample = [lines[number] for number in numbers[:SAMPLE]]
    if any(len(line) > 100 * MAX_COLUMNS for line in sample):
        raise InputError(f"{path}: has a row beyond the limit of {MAX_COLUMNS} columns")
    try:
        separator = max(_SEPARATORS, key=lambda each: _plausibility(_split(sample, each), each))
        rows = _split([lines[number] for number in numbers], separator)
    except csv.Error as error:
        raise InputError(f"{path}: is not a table ({error})") from None
    widths = Counter(len(row) for row in rows[:SAMPLE] if _count_numbers(row) >= 2)
    if not widths:
        raise InputError(f"{path}: holds no rows of numbers")
    width = max(widths, key=lambda each: (widths[each], each))
    first = next(
        n
        for n, row in enumerate(rows)
        if _count_numbers(row) >= 2 and (len(row) >= width or _count_numbers(row) == len(row))
    )
    above = [line.lstrip("#%/ \t") for line in lines[: numbers[first]] if line.strip()]
    headings = [
        row for line in above[::-1] for row in (*_split([line], separator), line.split()) if len(row) >= 2 and any(row)
    ]
    rows, numbers = rows[first:], numbers[first:]
    has_index = False
    if _is_numbered_header(rows):
        assumed.append("Its first row only numbers the columns, as pandas does, and is no sample.")
        has_index, rows, numbers = not rows[0][0].strip(), rows[1:], numbers[1:]
    if headings and headings[0] in rows:  # files that were joined repeat their header
        numbers = [number for row, number in zip(rows, numbers, strict=True) if row != headings[0]]
        rows = [row for row in rows if row != headings[0]]
    while width > 1 and not any(len(row) >= width and row[width - 1].strip() for row in rows):
        width -= 1
    return Table(
        path, "\n".join(above), headings, rows, [number + 1 for number in numbers], width, first == 0, has_index
    )


def _is_numbered_header(rows: list[list[str]]) -> bool:
    """`0,1,2,3` is a sample only if somebody goes on from there."""
    first, *later = (
        [float(cell.replace(",", ".").replace("−", "-")) for cell in row if _NUMBER.fullmatch(cell)]
        for row in rows[:SAMPLE]
    )
    if not later or len(first) < 3 or first != list(range(len(first))):
        return False
    later = [row for row in later if len(row) == len(first)]
    nexts = [*later[:1], *(row for column in (0, 1) for row in [row for row in later if row[column] == column][:1])]
    goes_on = any(
        0 < max(row[0], row[1] - 1) <= 25 and np.abs(np.subtract(row, first)[2:4]).max() < 1.6 for row in nexts
    )
    return not (rows[0][0].strip() and goes_on)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//")) and not re.match(r"#\d+[,;\t]", line)  # "#1" may be an id


def _split(lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        return [line.split() for line in lines]
    reader = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    rows = list(reader(lines))
    # A stray quote, as in 6" pipe, must not swallow the lines that follow it.
    return rows if len(rows) == len(lines) else [next(reader([line])) for line in lines]


def _count_numbers(row: list[str]) -> int:
    return sum(1 for cell in row if _NUMBER.fullmatch(cell))


def _plausibility(rows: list[list[str]], separator: str) -> tuple[int, int]:
    """How many rows it turns into numbers. Among equals a comma comes last, since it may be a decimal's."""
    counts = [_count_numbers(row) for row in rows]
    is_whole = separator != " " or not any(
        cell.endswith((",", ";")) or cell in ",;" for row in rows[-5:] for cell in row
    )
    return is_whole * sum(count >= 2 for count in counts), separator != ","
