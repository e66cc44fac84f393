"""One drone's log, whoever wrote it: in metres, radians and seconds, with x east, y north and z up."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import ATTITUDE, numbered
from argus_core.model.signals import Navigation

LONGEST_GAP = 1.2  # [s] between two reports, beyond which nothing is known of what happened
CLIMB_REACH = 2  # reports each way, over which a climb is taken from altitudes
TOUCH_DOWN = 2.0  # [s] by which an autopilot may be late to notice that it has landed
USUAL_TILT = math.radians(25)


class _Wish(NamedTuple):
    """A command. All of it is NaN while the drone was not steered, and `turn` alone where a log lacks that."""

    hover: int  # 1 if it is to brake by itself
    x: int  # a velocity or a tilt, as the drone is steered
    y: int
    climb: int
    turn: int  # anticlockwise


WISH = numbered(_Wish)


class Series(NamedTuple):
    times: Floats
    rows: Floats

    @classmethod
    def of(cls, times: ArrayLike, *columns: ArrayLike) -> "Series":
        """Without rows whose time is out of order, as damage leaves them."""
        stamps = np.asarray(times, float)
        rows = np.column_stack([np.asarray(column, float) for column in columns])
        kept = _in_order(stamps)
        return cls(stamps[kept], rows[kept])

    @classmethod
    def merged(cls, times: Floats, rows: Floats) -> "Series":
        """Of rows in any order."""
        order = np.argsort(times, kind="stable")
        return cls(times[order], rows[order])

    def finite(self) -> "Series":
        kept = np.isfinite(self.rows).all(axis=1)
        return Series(self.times[kept], self.rows[kept])

    def at(self, times: Floats) -> Floats:
        """Interpolated."""
        return np.column_stack([np.interp(times, self.times, column) for column in self.rows.T])

    def held(self, times: Floats, seconds: float = math.inf) -> Floats:
        """The latest row at each time, or NaN where there is none from the last so many seconds."""
        latest = np.searchsorted(self.times, times, side="right")
        rows: Floats = np.vstack([np.full(self.rows.shape[1], np.nan), self.rows])[latest]
        rows[times - np.append(-np.inf, self.times)[latest] > seconds] = np.nan
        return rows

    def centred(self) -> "Series":
        """For samples of something that is held: each change came, on average, halfway between two of them."""
        gaps = np.diff(self.times, prepend=self.times[:1])
        return Series(self.times - np.minimum(gaps, LONGEST_GAP) / 2, self.rows)


NO_WISHES = Series(np.zeros(0), np.zeros((0, len(WISH))))


@dataclass(frozen=True, eq=False)
class Flight:
    """Arrays have a row for each of the drone's reports, about ten a second."""

    log: str
    drone: str  # empty where the log has only one
    steering: Literal["tilt", "velocity"]
    times: Floats
    attitudes: Floats  # roll, nose-down pitch, and a yaw that does not wrap
    speeds: Floats  # forward and left
    heights: Floats  # from any zero; NaN where it has no reading
    is_aloft: Bools
    places: Floats  # x, y, z: the best that is known
    has_reference: bool  # whether those owe nothing to its speeds: they are true, or a tracker's
    wishes: Series = NO_WISHES
    wish_lasts: float = LONGEST_GAP  # [s] unless another follows
    wishes_turn_with_it: bool = False  # x and y are forward and left, and not east and north
    climbs: Floats | None = None  # where it reports them
    joules: Floats | None = None  # used so far
    launches: tuple[float, ...] = ()  # when it was told to take off, with its motors still
    hand_overs: tuple[float, ...] = ()  # when a take-off of its own was over
    landings: tuple[float, ...] = ()  # when it was told to land
    navigates_by: Navigation = None
    max_tilt: float | None = None  # that it was held to, if that is known
    airframe: Airframe | None = None  # that it was flown as
    lacks: dict[str, str] = field(default_factory=dict)  # by part of the fit, why this log cannot give it

    @property
    def name(self) -> str:
        return f"{self.log}, {self.drone}" if self.drone else self.log

    @property
    def seconds_aloft(self) -> float:
        return float(np.minimum(np.diff(self.times), LONGEST_GAP)[self.is_aloft[1:]].sum())

    @property
    def tilts(self) -> Floats:
        return self.attitudes[:, : ATTITUDE.yaw]

    @property
    def yaws(self) -> Floats:
        return self.attitudes[:, ATTITUDE.yaw]

    @cached_property
    def velocities(self) -> Floats:
        """(n, 2), level."""
        return turned(self.speeds, self.yaws)

    @cached_property
    def climb_rates(self) -> Floats:
        return rates(self.times, self.heights, CLIMB_REACH) if self.climbs is None else self.climbs

    @cached_property
    def is_clear_of_ground(self) -> Bools:
        """Aloft, and not about to be found to have landed."""
        soon = np.searchsorted(self.times, self.times + TOUCH_DOWN).clip(max=len(self.times) - 1)
        return np.asarray(self.is_aloft & self.is_aloft[soon] & np.isfinite(self.heights))

    @cached_property
    def is_steered(self) -> Bools:
        has_wish = np.isfinite(self.wishes.held(self.times, self.wish_lasts)[:, WISH.hover])
        return np.asarray(has_wish & self.is_clear_of_ground)

    @cached_property
    def tilt_limit(self) -> float:
        """Where it is not known, one that was never met."""
        tilts = np.hypot(*self.tilts[self.is_steered].T)
        return self.max_tilt or float(np.clip(tilts.max(initial=0), USUAL_TILT, 1.0))

    def spells(self, chosen: Bools, least_seconds: float) -> list[slice]:
        """The unbroken runs of chosen reports that last at least that long."""
        joins = chosen[:-1] & chosen[1:] & (np.diff(self.times) < LONGEST_GAP)
        return [slice(a, b + 1) for a, b in runs(joins) if self.times[b] - self.times[a] >= least_seconds]


def runs(is_so: Bools) -> list[list[int]]:
    """Where each run of true values begins, and where the next false one is."""
    return list(np.flatnonzero(np.diff(is_so, prepend=False, append=False)).reshape(-1, 2).tolist())


def turned(vectors: Floats, angles: Floats | float) -> Floats:
    """Rows of x and y, each turned anticlockwise by its angle."""
    cos, sin = np.cos(angles), np.sin(angles)
    return np.column_stack([cos * vectors[:, 0] - sin * vectors[:, 1], sin * vectors[:, 0] + cos * vectors[:, 1]])


def rates(times: Floats, values: Floats, reach: int) -> Floats:
    """The mean rate of change from so many samples before each one to as many after it."""
    numbers = np.arange(len(times))
    before, after = np.maximum(numbers - reach, 0), np.minimum(numbers + reach, len(times) - 1)
    return np.asarray((values[after] - values[before]) / (times[after] - times[before]))


def _in_order(times: Floats) -> Bools:
    """One wild time must not take all the later ones with it, so each is first held against its neighbours."""
    if len(times) == 0:
        return np.zeros(0, bool)
    around = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(times, 2, "edge"), 5), axis=1)
    sane = np.where(np.abs(times - around) <= LONGEST_GAP, times, -np.inf)
    return np.asarray(sane > np.maximum.accumulate(np.append(-np.inf, sane[:-1])))
