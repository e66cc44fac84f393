"""Who has been on the site: where people come in, where they go out, and where they spend their time."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from argus_core.central.strategies.predictive.weights import EXPERIENCE
from argus_core.coverage.chance import GUESS
from argus_core.model.arrays import Floats

MEMORY = 120  # past moments kept, one a second
PAST_ROWS = 300  # about this many past people stand for the long run
NEWCOMER_ROWS = 40  # and at most this many for those who will have come by some time
LINGER = 1.0  # [s] between someone's leaving and its being noticed
FOOTPRINT = 0.5  # [m] the grid on which trodden ground is kept


class _Moment(NamedTuple):
    time: float
    rows: Floats  # of `GUESS`
    ids: tuple[str, ...]
    ages: Floats  # [s] infinite for those who were there from the start
    stays: Floats  # [s] for which each went on being there; infinite until it has left


class History:
    def __init__(self) -> None:
        self._past: deque[_Moment] = deque(maxlen=MEMORY)
        self._rows, self._ages, self._stays = np.zeros((0, len(GUESS))), np.zeros(0), np.zeros(0)
        self.trodden = np.zeros((0, 2))  # in order of x

    def note(self, time: float, ids: tuple[str, ...], rows: Floats, ages: Floats) -> None:
        """To be called once a second."""
        if self._past and (gone := set(self._past[-1].ids) - set(ids)):
            for moment in self._past:
                moment.stays[[name in gone for name in moment.ids]] = max(time - LINGER - moment.time, 0.0)
        self._past.append(_Moment(time, rows, ids, ages, np.full(len(ids), np.inf)))
        self._rows = np.concatenate([moment.rows for moment in self._past])
        self._ages = np.concatenate([moment.ages for moment in self._past])
        self._stays = np.concatenate([moment.stays for moment in self._past])
        cells = np.unique(np.round(self._rows[:, :2] / FOOTPRINT).view(complex))
        self.trodden = FOOTPRINT * cells.view(float).reshape(-1, 2)

    def newcomers(self, seconds: float) -> Floats:
        """Those who were at most that old in a past moment are a sample of who will have come by then.

        Until many have been seen, so are those who were about to leave, turned round: most ways out are ways in.
        """
        came, went = self._rows[self._ages < seconds], self._rows[self._stays < seconds]
        went[:, [GUESS.facing_cos, GUESS.facing_sin, GUESS.vx, GUESS.vy]] *= -1
        went[:, GUESS.weight] *= math.exp(-len(self._past) / EXPERIENCE)
        samples = [_thinned(came, NEWCOMER_ROWS), _thinned(went, NEWCOMER_ROWS // 2)]
        rows = np.concatenate(samples)
        rows[:, GUESS.weight] /= len(self._past)
        rows[:, GUESS.half_width] = 0
        return rows

    def long_run(self) -> list[Floats]:
        """Past moments, with shares that add up to 1. Only those who have left stand for people yet to come."""
        stride = math.ceil(len(self._past) / max(2, PAST_ROWS * len(self._past) // max(len(self._rows), 1)))
        moments = [moment for moment in self._past if round(moment.time) % stride == 0] or [self._past[-1]]
        scenes = [moment.rows[np.isfinite(moment.stays)] for moment in moments]
        for rows in scenes:
            rows[:, GUESS.weight] /= len(moments)
        return [rows for rows in scenes if len(rows)]


def _thinned(rows: Floats, most: int) -> Floats:
    """An even sample with the weight of them all."""
    kept = rows[:: math.ceil(len(rows) / most) or 1]
    kept[:, GUESS.weight] *= len(rows) / max(len(kept), 1)
    return kept
