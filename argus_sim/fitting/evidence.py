"""The steered parts of the logs, beside which a modelled flight is held."""

import math
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import in_parallel
from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.signals import TICK
from argus_sim.fitting.flight import CLIMB_REACH, WISH, Flight, Series, rates, turned
from argus_sim.fitting.model import SETTLING, STATE, STILL_AIR, Stretch

LONGEST_STRETCH = 60.0  # [s]
MOST_SECONDS = 400.0  # of the liveliest stretches; more would take longer and show little more
BLOCK = 4.0  # [s] errors further apart than this are taken to be unrelated
HELD_OUT_ONE_IN = 4


class Part(StrEnum):
    LEVEL = "level"
    TILT = "tilt"
    CLIMB = "climb"
    TURN = "turn"


COLUMNS = {Part.LEVEL: [0, 1], Part.TILT: [2, 3], Part.CLIMB: [4], Part.TURN: [5]}  # of a row of motion
NO_MOTION = np.zeros((0, sum(map(len, COLUMNS.values()))))
BRISK = {Part.LEVEL: 0.3, Part.CLIMB: 0.2, Part.TURN: 0.25}  # [m/s, rad/s] more than a hover's wandering
Winds = Mapping[str, tuple[float, float]]  # by log


class Piece(NamedTuple):
    flight: Flight
    reports: slice
    stretch: Stretch

    @property
    def times(self) -> Floats:
        return self.flight.times[self.reports]

    def flown(self) -> Floats:
        """Rows of motion: forward and left speed, roll, pitch, climb and turn. NaN where they tell nothing."""
        flight, own, times = self.flight, self.reports, self.times
        climbs = rates(times, flight.heights[own], CLIMB_REACH) if flight.climbs is None else flight.climbs[own]
        turns = rates(times, flight.yaws[own], 1)
        turns[np.isnan(flight.wishes.held(times)[:, WISH.turn])] = np.nan
        motion = np.column_stack([flight.speeds[own], flight.tilts[own], climbs, turns])
        motion[times < times[0] + SETTLING] = np.nan
        return motion

    def states(self, airframe: Airframe, winds: Winds) -> Series:
        return self.stretch.flown_by(airframe, winds.get(self.flight.log, STILL_AIR))

    def modelled(self, states: Series, airframe: Airframe) -> Floats:
        """The same rows, as the modelled drone would have reported them."""
        times, lag = self.times, airframe.sensors.speed_lag
        now = states.at(times)
        velocities = (now + lag / TICK * (states.at(times - TICK) - now))[:, STATE.vx : STATE.vy + 1]
        speeds = turned(velocities, -np.interp(times - lag, self.stretch.times, self.stretch.yaws))
        climbs = rates(times, now[:, STATE.z], CLIMB_REACH) if self.flight.climbs is None else now[:, STATE.climb]
        return np.column_stack(
            [speeds, now[:, [STATE.roll, STATE.pitch]], climbs, rates(times, now[:, STATE.turned], 1)]
        )


class Evidence:
    """Its arrays have a row for each report of each piece, in order."""

    def __init__(self, flights: Sequence[Flight]) -> None:
        self.pieces = _liveliest([piece for flight in flights for piece in _pieces(flight)])
        self.flown = np.vstack([NO_MOTION, *(piece.flown() for piece in self.pieces)])
        self.seconds = np.concatenate([[], *(np.gradient(piece.times) for piece in self.pieces)])
        self.blocks = _blocks(self.pieces)
        self.is_held_out = _held_out(self.blocks, _liveliness(self.flown))

    def modelled(self, airframe: Airframe, winds: Winds) -> Floats:
        modelled = in_parallel(lambda piece: piece.modelled(piece.states(airframe, winds), airframe), self.pieces)
        return np.vstack([NO_MOTION, *modelled])

    def is_known(self, part: Part) -> Bools:
        return np.asarray(np.isfinite(self.flown[:, COLUMNS[part]]).all(axis=1))

    def brisk_seconds(self, part: Part) -> float:
        return float(self.seconds[np.linalg.norm(self.flown[:, COLUMNS[part]], axis=1) > BRISK[part]].sum())

    def rows_of(self, piece: Piece) -> slice:
        before = self.pieces[: next(number for number, each in enumerate(self.pieces) if each is piece)]
        first = sum(len(each.times) for each in before)
        return slice(first, first + len(piece.times))


def _pieces(flight: Flight) -> Iterator[Piece]:
    for spell in flight.spells(flight.is_steered, 2 * SETTLING):
        count = math.ceil(np.ptp(flight.times[spell]) / LONGEST_STRETCH)
        for numbers in np.array_split(np.arange(spell.start, spell.stop), count):
            span = flight.times[numbers[0]], flight.times[numbers[-1]]
            yield Piece(flight, slice(numbers[0], numbers[-1] + 1), Stretch.of(flight, span, SETTLING))


def _liveliness(motion: Floats) -> Floats:
    """How much each row differs from the last, with no part outweighing another."""
    changes = np.abs(np.nan_to_num(np.diff(motion, axis=0, prepend=motion[:1])))
    return np.asarray(sum(changes[:, COLUMNS[part]].sum(axis=1) / brisk for part, brisk in BRISK.items()))


def _liveliest(pieces: list[Piece]) -> list[Piece]:
    ranked = np.argsort([-_liveliness(piece.flown()).mean() for piece in pieces], kind="stable")
    seconds = np.cumsum([np.ptp(pieces[number].times) for number in ranked])
    return [pieces[number] for number in sorted(ranked[seconds <= MOST_SECONDS])]


def _blocks(pieces: list[Piece]) -> Ints:
    blocks = np.zeros(0, np.int64)
    for piece in pieces:
        since = np.maximum(piece.times - piece.times[0] - SETTLING, 0)
        count = max(round(since[-1] / BLOCK), 1)
        own = np.minimum(since / since[-1] * count, count - 1).astype(np.int64)
        blocks = np.append(blocks, blocks.max(initial=-1) + 1 + own)
    return blocks


def _held_out(blocks: Ints, liveliness: Floats) -> Bools:
    """Blocks are dealt out from the liveliest down, so that the check has its share of the motion."""
    ranked = np.argsort(-np.bincount(blocks, liveliness), kind="stable")
    return np.isin(blocks, ranked[1::HELD_OUT_ONE_IN])
