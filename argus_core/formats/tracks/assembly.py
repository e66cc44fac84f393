"""From rows in any order to a track for each person."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.tables.cells import MISSING
from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.base import MAX_COORDINATE
from argus_core.model.errors import InputError
from argus_core.model.tracks import PLACE, SAMPLE, Tracks

NOBODY = "-1"  # the id that KITTI, MOT and many trackers give a row that is no one's
SAME_PLACE = 0.05  # [m]
STUTTERS, A_STEP = 0.01, 3.0  # of its rows, in which a logger may give one time twice; and [m] how far apart


class Rows(NamedTuple):
    """What every recording's reader gives."""

    ids: list[str]
    samples: Floats  # as `SAMPLE`; NaN where one is missing
    is_unit_known: bool = True


def assembled(path: Path, ids: list[str], samples: Floats, reading: Reading) -> Tracks:
    names, people = people_of(ids)
    _note_lookalikes(names, reading)
    usable = _is_usable(people, samples)
    if not usable.any():
        raise InputError(f"{path}: has no row with an id, a time and a position")
    unowned = 0 if NOBODY in names else sum(count for name, count in Counter(ids).items() if _canonical(name) == NOBODY)
    if unowned:
        reading.assumed.append(f"{unowned:,} rows have the id -1, which is nobody's, and were left out.")
    if lacking := (~usable).sum() - unowned:
        reading.assumed.append(
            f"{lacking:,} rows that lack an id, a time or a position, or are marked invalid, were left out."
        )
    order = np.flatnonzero(usable)[np.lexsort((samples[usable, SAMPLE.t], people[usable]))]
    people = people[order]
    samples = samples[order] - (samples[usable, SAMPLE.t].min(), 0, 0, 0)
    if np.abs(samples[:, : SAMPLE.facing]).max() > MAX_COORDINATE:
        raise InputError(f"{path}: holds a time or position beyond {MAX_COORDINATE:g}; check columns and units")
    if clash := first_clash(people, samples):
        raise InputError(f"{path}: {names[people[clash[0]]]} is in two places at {samples[clash[0], SAMPLE.t]:g} s")
    repeated = (np.diff(people) == 0) & (np.diff(samples[:, SAMPLE.t]) == 0)
    if repeated.any():
        reading.assumed.append(f"{repeated.sum():,} rows repeat the time of another, and were left out.")
    kept = np.append(True, ~repeated)
    present, firsts = np.unique(people[kept], return_index=True)
    return Tracks(tuple(names[number] for number in present), np.append(firsts, kept.sum()), samples[kept])


def people_of(ids: list[str]) -> tuple[list[str], Ints]:
    """Their names in order, and for each row its person's number, or -1."""
    spelled = {name: _canonical(name) for name in set(ids)}
    named = set(spelled.values()) - {""}
    if len(named) > 1 and "-2" not in named:
        named.discard(NOBODY)
    names = sorted(named, key=lambda name: name.zfill(20) if name.isdigit() else name)
    numbers = {name: number for number, name in enumerate(names)}
    return names, np.array([numbers.get(spelled[name], -1) for name in ids], np.int64)


def first_clash(people: Ints, samples: Floats) -> tuple[int, int] | None:
    """Two rows that put someone in two places at once."""
    usable = np.flatnonzero(_is_usable(people, samples))
    order = usable[np.lexsort((samples[usable, SAMPLE.t], people[usable]))]
    is_repeat = (np.diff(people[order]) == 0) & (np.diff(samples[order, SAMPLE.t]) == 0)
    gaps = np.abs(np.diff(samples[order][:, PLACE], axis=0)).max(axis=1, initial=0)
    clashes = np.flatnonzero(is_repeat & (gaps > SAME_PLACE))
    if len(clashes) <= STUTTERS * len(order):
        clashes = clashes[gaps[clashes] > A_STEP]
    return (int(order[clashes[0]]), int(order[clashes[0] + 1])) if len(clashes) else None


def _is_usable(people: Ints, samples: Floats) -> Bools:
    return np.asarray((people >= 0) & ~np.isnan(samples[:, : SAMPLE.facing]).any(axis=1))


def _canonical(name: str) -> str:
    """Programs write the id 7 as 7.0 and as 7.000e+00. Other ids stay as they were typed."""
    if (
        re.fullmatch(r"-?\d+[.,]\d*([eE][-+]?\d{1,2})?", name)
        and (number := float(name.replace(",", "."))).is_integer()
    ):
        return str(int(number))
    return "" if name.lower() in MISSING else unicodedata.normalize("NFC", name)


def _note_lookalikes(names: list[str], reading: Reading) -> None:
    first_spelling: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (other := first_spelling.setdefault(plain, name)) != name:
            reading.assumed.append(
                f"Ids that differ only in their typing, such as '{other}' and '{name}', are different people."
            )
            return
