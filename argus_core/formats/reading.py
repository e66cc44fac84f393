"""What the readers of one scene's files share."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from argus_core.formats.geography import Projection, from_map_grid, origin_of
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import Origin

MOST_LISTED = 12


@dataclass
class Reading:
    """The first file in longitude and latitude sets the origin, unless the scene did, so that all share one frame."""

    origin: Origin | None = None
    assumed: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # of the latest table: what each role was read from
    guesses: dict[Path, dict[str, Any]] = field(default_factory=dict)  # by file, the keys that would say the same
    clock_zeros: dict[float, float] = field(default_factory=dict)  # by the seconds in a tick

    def seconds(self, ticks: Floats, tick: float) -> Floats:
        """From a zero that a folder's files share. Counted from 1970, they would lose their last digits."""
        return (ticks - self.clock_zeros.setdefault(tick, float(np.nanmin(ticks)))) * tick

    def guess(self, path: Path, **keys: Any) -> None:
        self.guesses.setdefault(path, {}).update(keys)

    def leave_out(self, what: str, counts: Mapping[str, int], advice: str = "") -> None:
        """Says what a file holds beside what was read. `counts` are by kind."""
        if any(counts.values()):
            self.assumed.append(f"Left out, as {what}: {tally(counts)}{f'; {advice}' * bool(advice)}.")

    def in_metres(self, path: Path, places: Floats, crs: str | None = None) -> Floats:
        """About the origin. `places` are in the map grid `crs`, or else longitude and latitude."""
        lon_lat = from_map_grid(path, crs, places) if crs else places
        if (np.abs(lon_lat) > (180, 90)).any():
            raise InputError(
                f"{path}: holds a longitude beyond 180° or a latitude beyond 90°; "
                "are the two swapped? If they are lengths, set units"
            )
        if self.origin is None:
            self.origin = origin_of(lon_lat)
            self.assumed.append(
                f"x = 0, y = 0 is at latitude {self.origin.lat}, longitude {self.origin.lon}; set origin to move it."
            )
        return Projection(self.origin).to_metres(lon_lat)


def listed(names: Iterable[str]) -> str:
    shortened = [name if len(name) <= 60 else f"{name[:25]}…{name[-34:]}" for name in names]
    rest = len(shortened) - MOST_LISTED
    return ", ".join(shortened[:MOST_LISTED]) + f" and {rest:,} more" * (rest > 0)


def tally(counts: Mapping[str, int]) -> str:
    """The commonest first."""
    return listed(f"{name} ({count:,})" for name, count in sorted(counts.items(), key=lambda item: -item[1]) if count)


@contextmanager
def naming_damage(path: Path, words: str, *errors: type[Exception]) -> Iterator[None]:
    """Turns a parser's `errors` into one that says `words` of the file. Our own, which say more, pass as they are."""
    try:
        yield
    except InputError:
        raise
    except errors as error:
        raise InputError(f"{path}: {words} ({error})") from None
