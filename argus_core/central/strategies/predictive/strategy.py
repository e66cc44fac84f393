"""Step 6. Turns the best flights into goals, and decides who takes off or lands."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.central.strategies.periodic import Periodic
from argus_core.central.strategies.predictive.forecast import Forecaster
from argus_core.central.strategies.predictive.rollout import gimbal_pitch
from argus_core.central.strategies.predictive.search import search
from argus_core.central.strategies.predictive.state import FLIGHT, START, STATION, DroneModel, Forecast, Setting
from argus_core.central.strategies.predictive.weights import (
    CALM_SECONDS,
    DRONE_ROOM,
    IDLE_GAIN,
    IDLE_SECONDS,
    LAUNCH_GAIN,
    PERSON_ROOM,
    STABILISED_PERIOD,
    TRIES,
)
from argus_core.coverage.chance import GUESS, Frustum
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import WALKING_BUFFER, Limits
from argus_core.link.messages import PLAN_PERIOD
from argus_core.model.arrays import Floats
from argus_core.model.drone import Drone
from argus_core.model.goal import Goal
from argus_core.perception.filtering import SETTLING_TIME


class Predictive:
    """While nothing moves there is nothing to predict, and it flies the solver's plan."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._forecaster = Forecaster(briefing)
        self._when_calm = Periodic(briefing)
        self.plan_period = STABILISED_PERIOD if any(drone.is_stabilised for drone in briefing.drones) else PLAN_PERIOD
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
        time, drones, ids = situation.time, situation.drones, situation.targets.ids
        forecast = self._forecaster.forecast(time, situation.targets)
        if not drones:
            self._flights = {}
            return {}
        settings = self._settings(forecast, drones)
        starts = np.array([self._start(drone) for drone in drones], float).reshape(-1, len(START))
        flights = np.array([self._flights.get(drone.name, self._staying(drone)) for drone in drones], float).reshape(
            -1, len(FLIGHT)
        )
        tries = max(1, round(TRIES * self._briefing.planning.effort))
        chosen, gains = search(settings, starts, flights, tries, self._random)
        self._flights = {drone.name: flight for drone, flight in zip(drones, chosen.flights, strict=True)}
        soon, goals = chosen.covers[:, : len(ids)], {}
        who = forecast.rows[: len(ids), GUESS.who].astype(int)
        for row, drone in enumerate(drones):
            if ids and gains[row] > (IDLE_GAIN if drone.airborne else LAUNCH_GAIN):
                self._useful_at[drone.name] = time
            if time - self._useful_at.get(drone.name, -math.inf) < (IDLE_SECONDS if drone.airborne else 0.1):
                own = sorted(who[(soon.argmax(axis=0) == row) & (soon[row] > 0.5)].tolist())
                goals[drone.name] = _goal(
                    settings[row], chosen.flights[row], chosen.paths[row], tuple(ids[n] for n in own)
                )
        return goals

    def _settings(self, forecast: Forecast, drones: Sequence[DroneEstimate]) -> list[Setting]:
        briefing, rows, usual = self._briefing, forecast.rows, self._briefing.traits.usual
        reach = float((rows[:, GUESS.far] + 2 * rows[:, GUESS.blur]).max(initial=0)) or briefing.camera.reach
        places = np.vstack([rows[:, :2], *((drone.x, drone.y) for drone in drones)])
        ground = briefing.territory.near(places, 2 * reach)
        return [
            Setting(
                forecast,
                ground,
                self._model(briefing.drone(drone.name), reach),
                person_room=briefing.safety.stand_off + WALKING_BUFFER + PERSON_ROOM,
                drone_room=briefing.safety.separation + DRONE_ROOM,
                aim_height=usual.height - (usual.feature_height or usual.height) / 2,
                tallest=briefing.traits.tallest,
                stand_off=float(briefing.safety.stand_off),
            )
            for drone in drones
        ]

    def _model(self, drone: Drone, reach: float) -> DroneModel:
        limits, frames_anyone = Limits.of(drone), bool(self._briefing.drone_traits[drone.number].framed)
        return DroneModel(
            limits,
            Frustum(drone.camera.aov, math.tan(drone.camera.vertical_aov / 2), reach),
            self._briefing.heights,
            drone.pitches if frames_anyone else (0.0, 0.0),
            slew_rate=limits.yaw_rate + drone.is_stabilised * math.radians(drone.airframe.gimbal.yaw.rate_deg) / 2,
            slew_gain=limits.yaw_gain * (1.6 if drone.is_stabilised else 1),
            slew_delay=0.02 if drone.is_stabilised else 0.2,
            pitches_with_body=frames_anyone and not drone.mount,
            rolls_with_body=frames_anyone and not drone.is_stabilised,
        )

    def _start(self, drone: DroneEstimate) -> tuple[float, ...]:
        own, altitude = self._briefing.drone(drone.name), min(self._briefing.heights[0], 2.2)
        climbing = (altitude - drone.z) / own.max_climb_rate if drone.z > 0 else own.take_off_seconds - 2
        return (
            drone.x,
            drone.y,
            drone.z,
            drone.yaw + drone.pan,
            drone.vx,
            drone.vy,
            climbing * (drone.z <= altitude - 0.3),
        )

    def _staying(self, drone: DroneEstimate) -> tuple[float, ...]:
        own, (low, high) = self._briefing.drone(drone.name), self._briefing.heights
        z = min(max(self._briefing.fleet.altitude, low), high)
        return (
            drone.x,
            drone.y,
            z,
            own.max_speed,
            math.radians(own.max_tilt_deg),
            0.6 * own.camera.reach,
            *[drone.yaw] * 4,
        )


def _goal(setting: Setting, flight: Floats, path: Floats, targets: tuple[str, ...]) -> Goal:
    x, y, z, speed, tilt, focus, yaw, *_ = flight.tolist()
    return Goal(
        x,
        y,
        yaw,
        targets,
        speed,
        z,
        gimbal_pitch(setting, path[0, STATION.z], focus),
        tracking=False,
        max_tilt=tilt,
    )
