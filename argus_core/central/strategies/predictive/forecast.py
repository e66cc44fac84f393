"""Step 1. What the crowd may look like soon: those here walk on, and newcomers are like those seen before."""

import math
from collections import deque
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from argus_core.central.strategies.predictive.state import Forecast
from argus_core.central.strategies.predictive.weights import (
    BLUR_NOW,
    BLUR_STANDING,
    BLUR_WALKING,
    EDGE,
    EDGE_WIDTH,
    EXPERIENCE,
    FACING_BLUR_MOVING,
    FACING_BLUR_NOW,
    FACING_BLUR_STILL,
    FACING_TRUST,
    LONG_RUN_SECONDS,
    PAST_BLUR,
    PAST_FACING_BLUR,
    PATIENCE,
    SPEED_SHOWS,
    STEADINESS,
    STEP_GROWTH,
    STEPS,
)
from argus_core.coverage.chance import GUESS, guesses
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.perception.estimates import Estimates

MEMORY = 120  # past moments kept, one a second
PAST_ROWS = 300  # about this many past people stand for the long run
NEWCOMER_MOMENTS = 24
LINGER = 1.0  # [s] between someone's leaving and its being noticed
FOOTPRINT = 0.5  # [m] the grid on which trodden ground is kept


class _Moment(NamedTuple):
    time: float
    rows: Floats
    ids: tuple[str, ...]
    ages: Floats
    stays: Floats  # [s] for which each went on being there; infinite until it has left


class Forecaster:
    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._times = briefing.planning.horizon * (np.arange(1, STEPS + 1) / STEPS) ** STEP_GROWTH
        self._spans = np.diff(self._times, prepend=0.0)
        self._speeds: dict[str, float] = {}
        self._past: deque[_Moment] = deque(maxlen=MEMORY)
        self._began = math.inf
        self._entry_speeds: deque[float] = deque(maxlen=50)
        self._trodden = np.zeros((0, 2))
        self._known_ground: KDTree | None = None

    def forecast(self, time: float, targets: Estimates) -> Forecast:
        priorities = np.array([self._briefing.traits.of(name).priority for name in targets.ids], float)
        now = guesses(targets.poses, self._briefing.traits.table(targets.ids), priorities)
        self._began = min(time, self._began)
        if not self._past or time - self._past[-1].time > 0.99:
            self._note_departures(time, targets.ids)
            # Those who were there from the start did not arrive.
            ages = np.where(targets.ages > time - self._began - 0.5, np.inf, targets.ages)
            self._past.append(_Moment(time, now, targets.ids, ages, np.full(len(now), np.inf)))
            self._note_ground()
        scenes = [*self._walking_on(time, now, targets), *self._newcomers(), *self._long_run()]
        return Forecast(
            np.concatenate(
                [np.zeros((0, len(GUESS))), *(rows[rows[:, GUESS.x].argsort(kind="stable")] for _, rows in scenes)]
            ),
            np.cumsum([0, *(len(rows) for _, rows in scenes)]),
            np.array([step for step, _ in scenes], np.int64),
            self._trodden,
            self._spans,
        )

    def _note_departures(self, time: float, present: tuple[str, ...]) -> None:
        if self._past and (gone := set(self._past[-1].ids) - set(present)):
            for moment in islice(reversed(self._past), math.ceil(self._times[-1]) + 2):
                moment.stays[[name in gone for name in moment.ids]] = max(time - LINGER - moment.time, 0.0)

    def _note_ground(self) -> None:
        places = np.concatenate([moment.rows[:, :2] for moment in self._past])
        cells = np.unique(np.round(places / FOOTPRINT).view(complex))  # in order of x
        self._trodden = FOOTPRINT * cells.view(float).reshape(-1, 2)
        self._known_ground = KDTree(self._trodden) if len(cells) else None

    def _courses(self, time: float, now: Floats, targets: Estimates) -> Floats:
        """The velocity that each is expected to keep."""
        speeds = np.hypot(*targets.velocities.T)
        velocities, facings = targets.velocities.copy(), now[:, [GUESS.facing_cos, GUESS.facing_sin]]
        forward = (np.sum(velocities * facings, axis=1) > 0.85 * speeds) & (speeds > 0.3)
        before = np.array(
            [self._speeds.get(name, speed) for name, speed in zip(targets.ids, speeds.tolist(), strict=True)]
        )
        speeds = np.where(
            (np.abs(speeds - before) < 0.3) & (targets.ages > 1), speeds + STEADINESS * (before - speeds), speeds
        )
        self._speeds = dict(zip(targets.ids, speeds.tolist(), strict=True))
        velocities[forward] += FACING_TRUST * (speeds[forward, None] * facings[forward] - velocities[forward])
        # A newcomer's speed takes a few reports to show, and until then is taken to be that of those who came before.
        arrived = targets.ages < time - self._began - 0.5
        self._entry_speeds.extend(
            speeds[arrived & (targets.ages > SPEED_SHOWS) & (targets.ages < 2 * SPEED_SHOWS)].tolist()
        )
        unknown = arrived * np.clip(1 - targets.ages / SPEED_SHOWS, 0, 1)
        usual = float(np.median(self._entry_speeds)) if self._entry_speeds else 0.0
        return np.asarray(velocities + unknown[:, None] * (usual * facings - velocities))

    def _walking_on(self, time: float, now: Floats, targets: Estimates) -> list[tuple[int, Floats]]:
        velocities, scenes = self._courses(time, now, targets), []
        pace = np.minimum(np.hypot(*velocities.T), 1.0)
        experience = min(1.0, (time - self._past[0].time) / 20)
        staying = np.ones(len(now))
        for step in range(STEPS):
            seconds, rows = self._times[step], now.copy()
            rows[:, :2] += seconds * velocities
            rows[:, GUESS.blur] = BLUR_NOW + seconds * (BLUR_STANDING + BLUR_WALKING * pace)
            rows[:, GUESS.facing_blur] = FACING_BLUR_NOW + seconds * np.where(
                targets.still, FACING_BLUR_STILL, FACING_BLUR_MOVING
            )
            if self._known_ground is not None:  # whoever walks off the ground that people use is leaving
                off_ground = self._known_ground.query(rows[:, :2], distance_upper_bound=4)[0]
                staying = np.minimum(staying, 1 - 0.9 * experience * np.clip((off_ground - EDGE) / EDGE_WIDTH, 0, 1))
            rows[:, GUESS.weight] *= self._spans[step] * staying * _discount(seconds)
            scenes.append((step, rows))
        return scenes

    def _newcomers(self) -> list[tuple[int, Floats]]:
        """Those under s seconds old in a past moment are a sample of who will have come in s seconds.

        Until many have been seen, so are those who were about to leave, turned round: most ways out are ways in.
        """
        moments, scenes = self._sample(NEWCOMER_MOMENTS), []
        returning = math.exp(-len(self._past) / EXPERIENCE)
        for number, moment in enumerate(moments):
            for step in range(1 + 2 * (number % 2), STEPS, 4):
                seconds = self._times[step] - self._spans[step] / 2
                weight = 4 * self._spans[step] * _discount(seconds) / len(moments)
                came, went = moment.rows[moment.ages < seconds], moment.rows[moment.stays < seconds]
                went[:, [GUESS.facing_cos, GUESS.facing_sin]] *= -1
                scenes += [
                    (step, _blurred(rows, weight * share))
                    for rows, share in ((came, 1), (went, returning))
                    if len(rows)
                ]
        return scenes

    def _long_run(self) -> list[tuple[int, Floats]]:
        crowd = max(1.0, float(np.mean([len(moment.rows) for moment in self._past])))
        moments = self._sample(max(2, int(PAST_ROWS / crowd)))
        return [(STEPS, _blurred(m.rows, LONG_RUN_SECONDS / len(moments))) for m in moments if len(m.rows)]

    def _sample(self, count: int) -> list[_Moment]:
        """Past moments, evenly spread, and mostly the same from one plan to the next."""
        stride = -(-len(self._past) // count)
        return [moment for moment in self._past if round(moment.time) % stride == 0] or [self._past[-1]]


def _discount(seconds: float) -> float:
    return float(np.exp(-seconds / PATIENCE))


def _blurred(rows: Floats, weight: float) -> Floats:
    rows = rows.copy()
    rows[:, [GUESS.blur, GUESS.facing_blur, GUESS.who]] = PAST_BLUR, PAST_FACING_BLUR, -1
    rows[:, GUESS.weight] *= weight
    return rows
