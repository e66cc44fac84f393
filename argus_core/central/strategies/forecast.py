"""What the crowd may look like soon: those here walk on, and newcomers are like those seen before."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from argus_core.coverage.chance import BLUR, FACING_BLUR, GUESS_COLUMNS, WEIGHT, guesses
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats, Ints
from argus_core.perception.estimates import Estimates

STEPS = 8  # moments judged within the horizon
MEMORY = 120  # past moments kept, one a second
PAST_ROWS = 300  # about this many past people stand for the long run
NEWCOMER_MOMENTS = 24
LONG_RUN_SECONDS = 3.0  # what the place where a flight ends counts for, beside the horizon


class Forecast(NamedTuple):
    """Scenes of guessed people; scene i is rows[starts[i]:starts[i + 1]]. Weights are in target-seconds."""

    rows: Floats
    starts: Ints
    steps: Ints  # the step of a flight that each scene meets; `STEPS` for the long run after it


class _Moment(NamedTuple):
    time: float
    rows: Floats
    ages: Floats


class Forecaster:
    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self.step_seconds = briefing.planning.horizon / STEPS
        self._past: deque[_Moment] = deque(maxlen=MEMORY)
        self._began: float | None = None

    def forecast(self, time: float, targets: Estimates) -> Forecast:
        priorities = np.array([self._briefing.traits.of(name).priority for name in targets.ids], float)
        now = guesses(targets.poses, self._briefing.traits.table(targets.ids), 0.0, 0.0, priorities)
        self._began = time if self._began is None else self._began
        if not self._past or time - self._past[-1].time > 0.99:
            # Those who were there from the start did not arrive.
            self._past.append(
                _Moment(time, now, np.where(targets.ages > time - self._began - 0.5, np.inf, targets.ages))
            )
        scenes = [*self._walking_on(time, now, targets), *self._newcomers(), *self._long_run()]
        return Forecast(
            np.concatenate([np.zeros((0, GUESS_COLUMNS)), *(rows for _, rows in scenes)]),
            np.cumsum([0, *(len(rows) for _, rows in scenes)]),
            np.array([step for step, _ in scenes], np.int64),
        )

    def _walking_on(self, time: float, now: Floats, targets: Estimates) -> list[tuple[int, Floats]]:
        speeds, scenes = np.hypot(*targets.velocities.T), []
        velocities, facings = targets.velocities.copy(), now[:, 2:4]
        # A walker's facing is a fresher and steadier measure of course than the filtered velocity.
        forward = (np.sum(velocities * facings, axis=1) > 0.85 * speeds) & (speeds > 0.3)
        velocities[forward] = (velocities[forward] + speeds[forward, None] * facings[forward]) / 2
        pace = np.minimum(speeds, 1.0)
        trodden = np.concatenate([moment.rows[:, :2] for moment in self._past])
        known_ground = KDTree(trodden) if len(trodden) else None
        experience = min(1.0, (time - self._past[0].time) / 20)
        staying = np.ones(len(now))
        for step in range(STEPS):
            seconds, rows = (step + 1) * self.step_seconds, now.copy()
            rows[:, :2] += seconds * velocities
            rows[:, BLUR] = 0.12 + seconds * (0.04 + 0.14 * pace)
            rows[:, FACING_BLUR] = 0.07 + seconds * np.where(targets.still, 0.03, 0.06)
            if known_ground is not None:  # whoever walks off the ground that people use is leaving
                off_ground = known_ground.query(rows[:, :2], distance_upper_bound=4)[0]
                staying = np.minimum(staying, 1 - 0.9 * experience * np.clip((off_ground - 0.8) / 1.2, 0, 1))
            rows[:, WEIGHT] *= self.step_seconds * staying * _discount(seconds)
            scenes.append((step, rows))
        return scenes

    def _newcomers(self) -> list[tuple[int, Floats]]:
        """Those under s seconds old in a past moment are a sample of who will have come in s seconds."""
        moments, scenes = self._sample(NEWCOMER_MOMENTS), []
        for number, moment in enumerate(moments):
            for step in range(1 + 2 * (number % 2), STEPS, 4):
                seconds = (step + 0.5) * self.step_seconds
                if len(rows := moment.rows[moment.ages < seconds]):
                    scenes.append((step, _blurred(rows, 4 * self.step_seconds * _discount(seconds) / len(moments))))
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
    """The far future counts for less, since there will be new plans before it comes."""
    return float(np.exp(-seconds / 6))


def _blurred(rows: Floats, weight: float) -> Floats:
    rows = rows.copy()
    rows[:, BLUR], rows[:, FACING_BLUR] = 0.7, 0.25
    rows[:, WEIGHT] *= weight
    return rows
