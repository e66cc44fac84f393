"""A table of text, however a program or a spreadsheet saved it."""

import contextlib
import csv
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from argus_core.formats.tables.cells import MISSING, NUMBER, SPREADSHEET_ERROR, as_number, is_measure
from argus_core.model.arrays import Bools, Floats
from argus_core.model.errors import InputError
from argus_core.model.garbage import without_collecting

MAX_ROWS, MAX_COLUMNS = 5_000_000, 500
SAMPLE = 200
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
    tiers: list[list[str]] = field(default_factory=list)  # the rows above the data, cell by cell, from the top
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

    def where(self, is_kept: Bools) -> "Table":
        return replace(self, rows=list(compress(self.rows, is_kept)), lines=list(compress(self.lines, is_kept)))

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
        if SPREADSHEET_ERROR.fullmatch(cell):
            raise self.error(row, f"'{cell[:40]}' in column {column + 1} is a spreadsheet's error; mend or empty it")
        if not NUMBER.fullmatch(cell):
            raise self.error(row, f"'{cell[:40]}' in column {column + 1} is not a number")
        return as_number(cell)


@without_collecting()
def parse_table(path: Path, text: str, assumed: list[str]) -> Table:
    lines = text.replace("\xa0", " ").split("\n")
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
    first = _first_sample(rows, width)
    above = [_uncommented(line, separator, width) for line in lines[: numbers[first]] if line.strip()]
    tiers = [_split([line], separator)[0] for line in above]
    spellings = (
        [tier] if len(tier) >= width else [tier, line.split()] for line, tier in zip(above, tiers, strict=True)
    )
    headings = [row for own in list(spellings)[::-1] for row in own if len(row) >= 2 and any(row)]
    _note_comments(lines, numbers[first - 1] if first else numbers[0], separator, width, assumed)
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
    numbered = [number + 1 for number in numbers]
    return Table(path, "\n".join(above), headings, rows, numbered, width, first == 0, has_index, tiers)


def _first_sample(rows: list[list[str]], width: int) -> int:
    """Rows above the data may hold numbers too: a rate, a date, or the number on each person's shirt."""
    counts = [_count_numbers(row) for row in rows[:SAMPLE]]
    candidates = [
        n for n, count in enumerate(counts) if count >= 2 and (len(rows[n]) >= width or count == len(rows[n]))
    ]
    full = [n for n in candidates if len(rows[n]) >= width]
    measured = [column for column in range(width) if 2 * sum(is_measure(rows[n][column]) for n in full) > len(full)]
    usual = rows[full[-1]][:width]
    first_filled = next(column for column, cell in enumerate(usual) if cell.strip())
    first_measure = next((column for column, cell in enumerate(usual) if is_measure(cell)), first_filled)

    def begins_as_usual(row: list[str]) -> bool:
        begins_alike = _shape_of(row[first_filled]) == _shape_of(usual[first_filled])
        return begins_alike and is_measure(row[first_measure])

    def values(number: int) -> list[str]:
        return [cell.strip() for column in measured for cell in rows[number][column : column + 1] if cell.strip()]

    def is_wordy(number: int) -> bool:
        words = sum(not _is_a_value(cell) for cell in values(number))
        return 2 * words >= len(values(number)) > 0

    typical = next((n for n in full if begins_as_usual(rows[n])), 0)
    last_heading = max(filter(is_wordy, range(typical)), default=-1)
    first = next(n for n in candidates if n > last_heading)
    while first > last_heading + 1 > 0 and len(rows[first - 1]) >= width and any(map(_is_a_value, values(first - 1))):
        first -= 1  # a sample with most of its values missing
    return first


def _is_a_value(cell: str) -> bool:
    return is_measure(cell) or cell.lower() in MISSING


def _shape_of(cell: str) -> tuple[bool, bool]:
    return bool(cell.strip()), bool(re.search(r"\d", cell))


def _uncommented(line: str, separator: str, width: int) -> str:
    """A tab at the start is an empty cell, unless the row is too long for that."""
    has_empty_cell = separator == "\t" and line.startswith("\t") and line.rstrip().count("\t") < width
    return line if has_empty_cell else line.lstrip("#%/ \t")


def _note_comments(lines: list[str], start: int, separator: str, width: int, assumed: list[str]) -> None:
    """Of those among the data, that look like it."""
    marked = {
        n: line
        for n, line in enumerate(lines[start:], start + 1)
        if line[:1] in ("#", "%", "/", " ") and _is_comment(line)
    }
    rows = _split([line.lstrip("#%/ ") for line in marked.values()], separator)
    if like := [n for n, row in zip(marked, rows, strict=True) if len(row) >= width and _count_numbers(row) >= 2]:
        assumed.append(f"{len(like):,} rows are marked as comments, the first at line {like[0]}, and were left out.")


def _is_numbered_header(rows: list[list[str]]) -> bool:
    """`0,1,2,3` is a sample only if somebody goes on from there."""
    first, *later = ([as_number(cell) for cell in row if NUMBER.fullmatch(cell)] for row in rows[:SAMPLE])
    if not later or len(first) < 3 or first != list(range(len(first))):
        return False
    later = [row for row in later if len(row) == len(first)]
    nexts = [*later[:1], *(row for column in (0, 1) for row in [row for row in later if row[column] == column][:1])]
    goes_on = any(
        0 < max(row[0], row[1] - 1) <= 25 and np.abs(np.subtract(row, first)[2:4]).max() < 1.6 for row in nexts
    )
    return not (rows[0][0].strip() and goes_on)


def _is_comment(line: str) -> bool:
    """`#1` may be an id, and `#REF!` is a cell."""
    if not line.lstrip().startswith(("#", "%", "//")):
        return False
    if re.match(r"#\d+[,;\t]", line):
        return False
    return not re.match(rf"\s*({SPREADSHEET_ERROR.pattern})([,;|\t]| +[-+]?\.?\d+\S* +[-+]?\.?\d)", line)


def _split(lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        return [line.split() for line in lines]
    reader = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    rows = list(reader(lines))
    # A stray quote, as in 6" pipe, must not swallow the lines that follow it.
    return rows if len(rows) == len(lines) else [next(reader([line])) for line in lines]


def _count_numbers(row: list[str]) -> int:
    return sum(map(is_measure, row))


def _plausibility(rows: list[list[str]], separator: str) -> tuple[int, int]:
    """How many rows of one width it turns into numbers. Among equals a comma comes last: it may be a decimal's."""
    widths = Counter(len(row) for row in rows if _count_numbers(row) >= 2)
    is_whole = separator != " " or not any(
        cell.endswith((",", ";")) or cell in ",;" for row in rows[-5:] for cell in row
    )
    return is_whole * max(widths.values(), default=0), separator != ","
