"""From rows in any order to a track for each person."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.table import MISSING
from argus_core.model.arrays import Floats
from argus_core.model.base import MAX_COORDINATE
from argus_core.model.errors import InputError
from argus_core.model.tracks import PLACE, SAMPLE, Tracks


class Rows(NamedTuple):
    """What every recording's reader gives."""

    ids: list[str]
    samples: Floats  # as `SAMPLE`; NaN where one is missing
    is_unit_known: bool = True


def assembled(path: Path, ids: list[str], samples: Floats, reading: Reading) -> Tracks:
    spelled = {name: _canonical(name) for name in set(ids)}
    names = sorted(set(spelled.values()) - {""}, key=lambda name: name.zfill(20) if name.isdigit() else name)
    _note_lookalikes(names, reading)
    numbers = {name: number for number, name in enumerate(names)}
    people = np.array([numbers.get(spelled[name], -1) for name in ids], np.int64)
    usable = (people >= 0) & ~np.isnan(samples[:, : SAMPLE.facing]).any(axis=1)
    if not usable.any():
        raise InputError(f"{path}: has no row with an id, a time and a position")
    if not usable.all():
        reading.assumed.append(
            f"{(~usable).sum():,} rows that lack an id, a time or a position, or are marked invalid, were left out."
        )
    order = np.flatnonzero(usable)[np.lexsort((samples[usable, SAMPLE.t], people[usable]))]
    people = people[order]
    samples = samples[order] - (samples[usable, SAMPLE.t].min(), 0, 0, 0)
    if np.abs(samples[:, : SAMPLE.facing]).max() > MAX_COORDINATE:
        raise InputError(f"{path}: holds a time or position beyond {MAX_COORDINATE:g}; check columns and units")
    repeated = (np.diff(people) == 0) & (np.diff(samples[:, SAMPLE.t]) == 0)
    if (clash := repeated & (np.abs(np.diff(samples[:, PLACE], axis=0)).max(axis=1, initial=0) > 0.05)).any():
        row = int(clash.argmax())
        raise InputError(
            f"{path}: {names[people[row]]} is in two places at {samples[row, SAMPLE.t]:g} "
            "s; check which column is the id, with columns"
        )
    kept = np.append(True, ~repeated)
    present, firsts = np.unique(people[kept], return_index=True)
    return Tracks(tuple(names[number] for number in present), np.append(firsts, kept.sum()), samples[kept])


def _canonical(name: str) -> str:
    """Programs write the id 7 as 7.0 and as 7.000e+00. Other ids stay as they were typed."""
    if re.fullmatch(r"\d+[.,]\d*([eE][-+]?\d{1,2})?", name) and (number := float(name.replace(",", "."))).is_integer():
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
