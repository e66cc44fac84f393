"""Plans all drones' flights over a horizon, against where people are expected to be."""

import math

import numpy as np

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.central.strategies.forecast import Forecaster
from argus_core.central.strategies.periodic import Periodic
from argus_core.central.strategies.rollouts import Setting, plan_flights
from argus_core.coverage.chance import FAR
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import WALKING_BUFFER, Limits
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal
from argus_core.perception.filtering import SETTLING_TIME

TRIES = 100  # flights for each drone, in each of two passes
LAUNCH_GAIN, IDLE_GAIN = 0.1, 0.05  # [target-seconds] that a drone must add to take off, and to stay up
IDLE_SECONDS = 20.0
CALM_SECONDS = 4.0  # without motion, before the solver's fewest cameras take over


class Predictive:
    """While nothing moves there is nothing to predict, and it flies the solver's plan."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._forecaster = Forecaster(briefing)
        self._when_calm = Periodic(briefing)
        self._flights: dict[str, Floats] = {}
        self._useful_at: dict[str, float] = {}
        self._motion_at = -math.inf
        self._random = np.random.default_rng([briefing.site.seed, 0xF17])

    def plan(self, situation: Situation) -> dict[str, Goal]:
        time, targets = situation.time, situation.targets
        walking = ~targets.still & (np.hypot(*targets.velocities.T) > 0.2 + 4 * self._briefing.fix_noise[0])
        if (walking & (targets.ages > 0.7)).any() or (self._flights and not targets.still.all()):
            self._motion_at = time
        if time - self._motion_at < CALM_SECONDS or (self._flights and not targets.ids):
            return self._look_ahead(situation)
        if not self._flights and not targets.still.all() and targets.ages.max() < SETTLING_TIME:
            return {}
        if self._flights:
            self._flights = {}
            self._when_calm = Periodic(self._briefing)
        return self._when_calm.plan(situation)

    def _look_ahead(self, situation: Situation) -> dict[str, Goal]:
        briefing, time, drones = self._briefing, situation.time, situation.drones
        forecast = self._forecaster.forecast(time, situation.targets)
        places = np.vstack([forecast.rows[:, :2], *((drone.x, drone.y) for drone in drones)])
        setting = Setting(
            forecast,
            *briefing.territory.near(places, 2 * forecast.rows[:, FAR].max(initial=briefing.camera.reach)),
            Limits.of(briefing.fleet),
            briefing.camera.aov,
            self._forecaster.step_seconds,
            briefing.safety.stand_off + WALKING_BUFFER + 0.3,
            briefing.safety.separation + 0.7,
        )
        states = np.array([(d.x, d.y, d.yaw, d.vx, d.vy, self._seconds_to_fly(d)) for d in drones]).reshape(-1, 6)
        flights = np.array(
            [self._flights.get(d.name, (d.x, d.y, briefing.fleet.max_speed, d.yaw, d.yaw)) for d in drones], float
        ).reshape(-1, 5)
        tries = max(2, round(TRIES * briefing.planning.effort))
        gains, covers = plan_flights(setting, states, flights, tries, int(self._random.integers(2**31)))
        self._flights = {drone.name: flight for drone, flight in zip(drones, flights, strict=True)}
        soon, goals = covers[:, : len(situation.targets.ids)], {}
        for row, (drone, (x, y, speed, yaw, _)) in enumerate(zip(drones, flights.tolist(), strict=True)):
            if situation.targets.ids and gains[row] > (IDLE_GAIN if drone.airborne else LAUNCH_GAIN):
                self._useful_at[drone.name] = time
            if time - self._useful_at.get(drone.name, -math.inf) < (IDLE_SECONDS if drone.airborne else 0.1):
                own = np.flatnonzero((soon.argmax(axis=0) == row) & (soon[row] > 0.5))
                goals[drone.name] = Goal(x, y, yaw, tuple(situation.targets.ids[target] for target in own), speed)
        return goals

    def _seconds_to_fly(self, drone: DroneEstimate) -> float:
        altitude = min(self._briefing.fleet.altitude, 2.2)
        if drone.z > altitude - 0.3:
            return 0.0
        return (
            (altitude - drone.z) / self._briefing.fleet.max_climb_rate
            if drone.z > 0
            else self._briefing.fleet.take_off_seconds - 2
        )
