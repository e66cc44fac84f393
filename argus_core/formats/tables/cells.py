"""What a single cell of a table looks like."""

import re

MISSING = frozenset(("", "?", "na", "n/a", "#n/a", "#nv", "nan", "null", "none"))
NUMBER = re.compile(r"\s*[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?\s*")
SPREADSHEET_ERROR = re.compile(r"#(?:[¡¿]?[^\W\d_a-z][^\s,;|!?a-z]*[!?]|N/[ABD]|NV|ERROR|#{2,})|Err:\d{3}")
_PART = r"\d+(?:[.,]\d+)?"
DEGREES = re.compile(
    rf"""(?ix) (?=.*[.,°º:]) (?=.*[NSEW°º]) \s* (?P<before>[NSEW])? \s* (?P<sign>[-+−])? (?P<whole>{_PART})
    (?: (?:\s*[°º:d]\s*|\s+) (?P<minutes>{_PART}) (?: (?:\s*['′’:]\s*|\s+) (?P<seconds>{_PART}) )? )?
    \s* [°º'′’"″”]{{0,2}} \s* (?P<after>[NSEW])? \s*"""
)  # such as 48.17N, W 11.2 or 48°10'12"N


def is_measure(cell: str) -> bool:
    """Whether it is where a coordinate could be."""
    return bool(NUMBER.fullmatch(cell) or DEGREES.fullmatch(cell) or SPREADSHEET_ERROR.fullmatch(cell.strip()))


def as_number(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-"))
