"""The site's flows, learnt during the run: what became of those who were at a like place with a like velocity.

They turned, stopped, went round a wall or left, and whoever comes after them is expected to do the same.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from argus_core.central.strategies.predictive.weights import (
    LIKE_PLACE,
    LIKE_VELOCITY,
    STAYING_PRIOR,
    STRAIGHT_PRIOR,
)
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import numbered

NEIGHBOURS = 24
MOST_PRECEDENTS, MOST_MOMENTS = 15_000, 900
TOO_FRESH = 2  # moments, of which too little has come yet
NOTICED_AFTER = 0.7  # [s] from someone's leaving until the filter drops them


class _Fate(NamedTuple):
    """What had become of someone after some time, beside walking straight on."""

    x: int  # [m] off that way
    y: int
    turn: int  # [rad] of the facing
    square: int  # [m²] of the distance off that way
    is_there: int  # 0 or 1; all of the above are 0 for someone who had left
    is_known: int  # 0 while that time has yet to come


FATE = numbered(_Fate)


class Outlook(NamedTuple):
    """By person and by time ahead."""

    shifts: Floats  # (n, times, 2) [m] from where walking straight on leads
    turns: Floats  # [rad] of the facing
    staying: Floats  # the chance of still being there


class _Moment(NamedTuple):
    time: float
    ids: tuple[str, ...]
    poses: Floats
    velocities: Floats
    fates: Floats  # (n, seconds ahead from 0, `FATE`)


class Flows:
    def __init__(self, times: Floats) -> None:
        """`times` [s] are how far ahead it will be asked about."""
        self._lags = math.ceil(times[-1] + NOTICED_AFTER) + 1
        self._blend, self._late_blend = (self._interpolation(ahead) for ahead in (times, times + NOTICED_AFTER))
        self._moments: deque[_Moment] = deque(maxlen=MOST_MOMENTS)
        self._fates = np.zeros((0, self._lags, len(FATE)), np.float32)
        self._index: KDTree | None = None

    def note(self, time: float, ids: tuple[str, ...], poses: Floats, velocities: Floats) -> None:
        """To be called once a second."""
        fates = np.zeros((len(ids), self._lags, len(FATE)), np.float32)
        self._moments.append(_Moment(time, ids, poses, velocities, fates))
        while (
            sum(len(moment.ids) for moment in self._moments) > MOST_PRECEDENTS and len(self._moments) > 2 * self._lags
        ):
            self._moments.popleft()
        moments, rows = list(self._moments), {name: row for row, name in enumerate(ids)}
        for moment in moments[-self._lags :]:
            if (lag := round(time - moment.time)) < self._lags:
                _record(moment, lag, time, np.array([rows.get(name, -1) for name in moment.ids], int), poses)
        if ripe := [moment for moment in moments[:-TOO_FRESH] if moment.ids]:
            self._fates = np.concatenate([moment.fates for moment in ripe])
            places, speeds = (
                np.concatenate(each) for each in zip(*((m.poses, m.velocities) for m in ripe), strict=True)
            )
            self._index = KDTree(_likeness(places, speeds), balanced_tree=False)

    def outlook(self, poses: Floats, velocities: Floats) -> Outlook:
        sums = np.zeros((len(poses), self._lags, len(FATE)))
        if self._index is not None and len(poses):
            unlike, rows = self._index.query(_likeness(poses, velocities), NEIGHBOURS, distance_upper_bound=3)
            weights = np.exp(-(unlike**2) / 2)  # 0 where there are too few
            sums = np.einsum("nk,nklf->nlf", weights, self._fates[rows % len(self._fates)])
        there, known = sums[:, :, FATE.is_there], sums[:, :, FATE.is_known]
        staying = np.minimum.accumulate((there + STAYING_PRIOR) / (known + STAYING_PRIOR), axis=1)
        # Precedents count as far as they agree. Those that scatter would only shake the plan.
        agreement = (sums[:, :, FATE.x] ** 2 + sums[:, :, FATE.y] ** 2) / (there * sums[:, :, FATE.square] + 1e-9)
        means = np.einsum("nlf,nl,lt->ntf", sums, agreement / (there + STRAIGHT_PRIOR), self._blend)
        return Outlook(means[:, :, [FATE.x, FATE.y]], means[:, :, FATE.turn], staying @ self._late_blend)

    def _interpolation(self, times: Floats) -> Floats:
        """(lags, times): it turns values at whole seconds into values at these times."""
        return np.array([np.interp(times, np.arange(self._lags), row) for row in np.eye(self._lags)])


def _likeness(poses: Floats, velocities: Floats) -> Floats:
    return np.hstack([poses[:, :2] / LIKE_PLACE, velocities / LIKE_VELOCITY])


def _record(then: _Moment, lag: int, time: float, rows: Ints, poses: Floats) -> None:
    """`rows` are where those of that moment are among the `poses` of now, or -1."""
    fates, is_there = then.fates[:, lag], rows >= 0
    change = poses[rows[is_there]] - then.poses[is_there]
    shifts = change[:, :2] - (time - then.time) * then.velocities[is_there]
    turns = (change[:, 2] + math.pi) % math.tau - math.pi
    fates[is_there, : FATE.is_there] = np.column_stack([shifts, turns, np.sum(shifts**2, axis=1)])
    fates[:, FATE.is_there], fates[:, FATE.is_known] = is_there, 1
