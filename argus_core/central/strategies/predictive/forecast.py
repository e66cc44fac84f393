"""Step 1. What the crowd may look like soon: those here follow the site's flows, and others come as others came."""

import math
from collections.abc import Iterable

import numpy as np

from argus_core.central.situation import Situation
from argus_core.central.strategies.predictive.courses import Courses
from argus_core.central.strategies.predictive.flows import Flows
from argus_core.central.strategies.predictive.history import History
from argus_core.central.strategies.predictive.searching import scenes_to_search
from argus_core.central.strategies.predictive.state import Forecast
from argus_core.central.strategies.predictive.weights import (
    BLUR_NOW,
    BLUR_STANDING,
    BLUR_WALKING,
    FACING_BLUR_DAWDLING,
    FACING_BLUR_NOW,
    FACING_BLUR_STILL,
    FACING_BLUR_WALKING,
    LONG_RUN_SECONDS,
    NEWCOMER_SHARE,
    PAST_BLUR,
    PAST_FACING_BLUR,
    PATIENCE,
    STEP_GROWTH,
    STEPS,
)
from argus_core.coverage.chance import GUESS, guesses
from argus_core.flight.briefing import Briefing
from argus_core.geometry.compiled import kernel
from argus_core.geometry.segments import crosses, crosses_any, ends_of, length
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import TARGET

Scene = tuple[int, Floats]  # the station of a path that it meets, and rows of `GUESS`
VELOCITY = [GUESS.vx, GUESS.vy]
FULL_PACE = 1.0  # [m/s]
FASTEST = 3.0  # [m/s] of anyone, in looking for the walls that they may meet


class Forecaster:
    def __init__(self, briefing: Briefing) -> None:
        self.briefing = briefing
        self.times = briefing.planning.horizon * (np.arange(1, STEPS + 1) / STEPS) ** STEP_GROWTH
        self._spans = np.diff(self.times, prepend=0.0)
        self.step_worths = self._spans * np.exp(-self.times / PATIENCE)  # [s] that each step counts for
        self._courses, self._flows, self._history = Courses(), Flows(self.times), History()
        self._began, self._noted_at = math.inf, -math.inf

    def forecast(self, situation: Situation) -> Forecast:
        time, targets, traits = situation.time, situation.targets, self.briefing.traits
        self._began = min(time, self._began)
        has_arrived = targets.ages < time - self._began - 0.5
        now = guesses(targets.poses, traits.table(targets.ids), traits.priorities(targets.ids))
        now[:, VELOCITY] = self._courses.of(targets, has_arrived)
        if time >= self._noted_at + 0.99:
            self._noted_at = max(self._noted_at + 1, time - 0.5)
            self._flows.note(time, targets.ids, targets.poses, now[:, VELOCITY])
            self._history.note(time, targets.ids, now.copy(), np.where(has_arrived, targets.ages, np.inf))
        now[:, GUESS.weight] = situation.worths * targets.chances
        scenes = [*enumerate(self.those_here(situation, now)), *self.those_to_come(situation), *self._long_run()]
        scenes += scenes_to_search(self.briefing, situation, self.times)
        rows = np.concatenate([rows[rows[:, GUESS.x].argsort(kind="stable")] for _, rows in scenes])
        starts = np.cumsum([0, *(len(rows) for _, rows in scenes)])
        steps = np.array([step for step, _ in scenes], np.int64)
        return Forecast(rows, starts, steps, self._history.trodden, _next_rows(rows), self.times)

    def those_here(self, situation: Situation, now: Floats) -> Iterable[Floats]:
        """Everyone in `now`, at each step."""
        targets, times, velocities = situation.targets, self.times, now[:, VELOCITY]
        outlook = self._flows.outlook(targets.poses, velocities)
        places = now[:, None, :2] + times[:, None] * velocities[:, None] + outlook.shifts
        _keep_to_walls(now, places, self.briefing.territory.near(now, FASTEST * times[-1]).walls)
        facings = targets.poses[:, TARGET.facing, None] + outlook.turns
        pace = np.minimum(np.hypot(*velocities.T), FULL_PACE)[:, None] / FULL_PACE
        turning = FACING_BLUR_DAWDLING + pace * (FACING_BLUR_WALKING - FACING_BLUR_DAWDLING)
        turning[targets.still] = FACING_BLUR_STILL
        rows = np.repeat(now[:, None], STEPS, axis=1)
        rows[:, :, :2] = places
        rows[:, :, VELOCITY] = np.diff(places, axis=1, prepend=now[:, None, :2]) / self._spans[:, None]
        rows[:, :, GUESS.facing_cos], rows[:, :, GUESS.facing_sin] = np.cos(facings), np.sin(facings)
        rows[:, :, GUESS.blur] = BLUR_NOW + times * (BLUR_STANDING + BLUR_WALKING * pace)
        rows[:, :, GUESS.facing_blur] = FACING_BLUR_NOW + times * turning
        if situation.unseen:  # the blur allows for a tracker's errors already, and not for someone's being out of sight
            rows[:, :, GUESS.blur] = np.hypot(rows[:, :, GUESS.blur], targets.deviations[:, None])
        rows[:, :, GUESS.staying] = outlook.staying
        rows[:, :, GUESS.weight] *= self.step_worths * rows[:, :, GUESS.staying]
        rows[:, :, GUESS.seconds] = times
        return rows.swapaxes(0, 1)

    def those_to_come(self, situation: Situation) -> Iterable[Scene]:
        """At every other step, which stands for two."""
        for step in range(1, STEPS, 2):
            rows = self._history.newcomers(self.times[step] - self._spans[step] / 3)
            yield step, _blurred(rows, NEWCOMER_SHARE * 2 * self.step_worths[step], self.times[step])

    def _long_run(self) -> Iterable[Scene]:
        return ((STEPS, _blurred(rows, LONG_RUN_SECONDS, self.times[-1])) for rows in self._history.long_run())


def _next_rows(rows: Floats) -> Ints:
    who = rows[:, GUESS.who]
    order = who.argsort(kind="stable")  # and then by step
    is_same = (who[order[1:]] == who[order[:-1]]) & (who[order[1:]] >= 0)
    next_rows = np.arange(len(rows))
    next_rows[order[:-1][is_same]] = order[1:][is_same]
    return next_rows


def _blurred(rows: Floats, weight: float, seconds: float) -> Floats:
    rows[:, [GUESS.blur, GUESS.facing_blur]] = PAST_BLUR, PAST_FACING_BLUR
    rows[:, [GUESS.who, GUESS.seconds]] = -1, seconds
    rows[:, GUESS.weight] *= weight
    return rows


@kernel
def _keep_to_walls(now: Floats, places: Floats, walls: Floats) -> None:
    """Whoever would walk through a wall goes along it, and stops in a corner."""
    for who in range(len(now) if len(walls) else 0):
        x, y = now[who, GUESS.x], now[who, GUESS.y]
        free_x, free_y = x, y
        for place in places[who]:
            dx, dy = place[0] - free_x, place[1] - free_y
            free_x, free_y = place[0], place[1]
            for wall in range(len(walls)):
                if crosses(walls, wall, x, y, x + dx, y + dy):
                    ax, ay, bx, by = ends_of(walls, wall)
                    along = (dx * (bx - ax) + dy * (by - ay)) / length(bx - ax, by - ay) ** 2
                    dx, dy = along * (bx - ax), along * (by - ay)
                    if crosses_any(walls, x, y, x + dx, y + dy):
                        dx = dy = 0.0
                    break
            x, y = x + dx, y + dy
            place[0], place[1] = x, y
