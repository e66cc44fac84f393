"""Step 7. Turns the best flights into goals, and decides who takes off or lands."""

import math
from dataclasses import replace

import numpy as np

from argus_core.central.situation import Situation
from argus_core.central.strategies.periodic import Periodic
from argus_core.central.strategies.predictive.calm import Calm
from argus_core.central.strategies.predictive.flights import Flights
from argus_core.central.strategies.predictive.forecast import Forecaster
from argus_core.central.strategies.predictive.posts import Posts
from argus_core.central.strategies.predictive.pursuit import Pursuit
from argus_core.central.strategies.predictive.search import search
from argus_core.central.strategies.predictive.settings import settings_for
from argus_core.central.strategies.predictive.state import Choices, Forecast, Setting
from argus_core.central.strategies.predictive.usefulness import Usefulness
from argus_core.central.strategies.predictive.weights import IDLE_GAIN, LARGE_FLEET, PERIOD, TRIES
from argus_core.coverage.chance import FINDING, GUESS
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal
from argus_core.perception.filtering import SETTLING_TIME


class Predictive:
    """While nothing moves there is nothing to predict, and it flies the solver's plan."""

    plan_period = PERIOD
    steers_leavers = True

    def __init__(self, briefing: Briefing, forecaster: Forecaster | None = None) -> None:
        self._briefing = briefing
        self._forecaster = forecaster or Forecaster(briefing)
        self._calm = Calm(briefing.fix_noise[0])
        self._when_calm = Periodic(briefing)
        # The solver neither searches nor zooms.
        self._has_use_for_the_solver = not briefing.finds_people_itself and all(d.zoom == 1 for d in briefing.drones)
        self._usefulness = Usefulness()
        self._flights = self._no_flights = Flights(briefing, -math.inf, {})
        self._posts = Posts()
        self._goals: dict[str, Goal] = {}
        self._random = np.random.default_rng([briefing.site.seed, 0xF17])

    def plan(self, situation: Situation) -> dict[str, Goal]:
        targets, is_following = situation.targets, bool(self._flights)
        is_calm = self._has_use_for_the_solver and self._calm.holds(situation.time, targets, is_following)
        if not is_calm or (is_following and not targets.ids):
            self._goals = self.look_ahead(situation)
            return self._goals
        if is_following:
            views = {
                name: replace(goal, speed=None, max_tilt=None, velocity=(0.0, 0.0))
                for name, goal in self._goals.items()
                if goal.targets
            }
            self._flights, self._when_calm = self._no_flights, Periodic(self._briefing, views)
        elif not targets.still.all() and targets.ages.max() < SETTLING_TIME:
            return {}
        staying = tuple(drone for drone in situation.drones if not drone.is_leaving)
        return self._when_calm.plan(replace(situation, drones=staying))

    def look_ahead(self, situation: Situation) -> dict[str, Goal]:
        """Goals for its drones and its cameras on the ground, which are searched for together."""
        time, drones, cameras = situation.time, situation.drones, situation.cameras
        forecast = self._forecaster.forecast(situation)
        if not drones:
            self._flights = self._no_flights
            if not cameras:
                return {}
        settings, before, posts = settings_for(self._briefing, forecast, situation), self._flights, self._posts
        flying, standing = slice(len(drones)), slice(len(drones), None)
        starts = [before.start(time, drone, self._usefulness.is_relied_on(time, drone)) for drone in drones]
        starts += map(posts.start, cameras)
        flights = [before.carried_on(time, *pair) for pair in zip(drones, settings[flying], strict=True)]
        flights += [
            posts.carried_on(time, *pair, self._briefing.fleet)
            for pair in zip(cameras, settings[standing], strict=True)
        ]
        effort = self._briefing.planning.effort * min(1.0, math.sqrt(LARGE_FLEET / len(settings)))
        chosen, gains = search(
            settings, np.array(starts), np.array(flights), max(1, round(TRIES * effort)), self._random
        )
        goals = posts.goals(time, cameras, settings[standing], chosen.flights[standing])
        return goals | self._send_drones(situation, forecast, settings, chosen, gains[flying]) if drones else goals

    def _send_drones(
        self, situation: Situation, forecast: Forecast, settings: list[Setting], chosen: Choices, gains: Floats
    ) -> dict[str, Goal]:
        """The rows of `settings` and `chosen` after the drones' are those of the cameras on the ground."""
        time, drones, ids, usefulness = situation.time, situation.drones, situation.targets.ids, self._usefulness
        covers, on_camera = chosen.covers[: len(drones)], chosen.covers[len(drones) :]
        # With nobody about, drones land in the end, however likely the next arrival.
        weights = forecast.rows[:, GUESS.weight] * bool(ids or situation.unseen) * np.prod(1 - on_camera, axis=0)
        is_useful = usefulness.judge(time, drones, weights, covers)
        # Someone who is known is worth a chase from a drone that only searches.
        searching = covers @ (weights * (forecast.rows[:, GUESS.rule] == FINDING))
        gains = np.where(is_useful, np.maximum(gains - searching, IDLE_GAIN), 0.0)
        is_at_work = np.append(is_useful, np.ones(len(on_camera), bool))
        pursuit = Pursuit(self._briefing, situation, forecast, chosen.paths[is_at_work], chosen.covers[is_at_work])
        gains[is_useful] = np.maximum(gains[is_useful], pursuit.worths_in_hand[: is_useful.sum()])
        chases = pursuit.assign(
            {drone: gain for drone, gain in zip(drones, gains, strict=True) if not drone.is_leaving}
        )
        self._flights = Flights(self._briefing, time, dict(zip(drones, chosen.flights, strict=False)) | chases)
        own_people = _answered_for(forecast, covers * is_useful[:, None])
        return {
            drone.name: self._flights.goal(drone, settings[row], tuple(ids[who] for who in own_people[row]))
            for row, drone in enumerate(drones)
            if usefulness.should_fly(time, drone, is_useful[row] or drone in chases or situation.unseen is not None)
        }


def _answered_for(forecast: Forecast, covers: Floats) -> list[list[int]]:
    """For each drone, the people whom it is the likeliest to have at the next step."""
    (rows,) = np.nonzero(forecast.rows[: forecast.starts[1], GUESS.who] >= 0)
    soon, who = covers[:, rows], forecast.rows[rows, GUESS.who].astype(int)
    likeliest = soon.argmax(axis=0)
    return [sorted(who[(likeliest == drone) & (own > 0.5)].tolist()) for drone, own in enumerate(soon)]
