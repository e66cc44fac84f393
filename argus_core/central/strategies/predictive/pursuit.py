"""Step 6. The search is blind beyond its horizon, so a drone with little to do goes after someone unseen."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.central.strategies.predictive.state import STATION, Forecast, new_flight
from argus_core.central.strategies.predictive.weights import (
    CHASING_PACE,
    DRONE_ROOM,
    ESCORTING,
    LEAST_STAYING,
    PURSUIT_PATIENCE,
    PURSUIT_SECONDS,
    STEPS,
    TAKEN,
)
from argus_core.coverage.chance import GUESS
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import Picture, View, cheapest_view, keep_outs
from argus_core.geometry.territory import is_open
from argus_core.model.arrays import Floats
from argus_core.model.camera import zoomed_aovs
from argus_core.model.goal import Goal

MEETINGS = np.geomspace(2, 180, 32)  # [s] from now, at which a drone might catch up
MOST_FAILURES = 8  # people of whom there is no view, after which a plan looks no further
IN_FRONT = 0.6  # of the range: roughly where that view will be
VIEW_COSTS = 0.004, 0.0  # for each metre and radian, against a firm view's worth of 1


class Chase(NamedTuple):
    worth: float  # [target-seconds]
    who: int
    seconds: float  # until it catches up


class Pursuit:
    """For one plan."""

    def __init__(
        self, briefing: Briefing, situation: Situation, forecast: Forecast, paths: Floats, covers: Floats
    ) -> None:
        """`paths` and `covers` have a row for each drone that is at work."""
        self._briefing, self._situation, self._paths = briefing, situation, paths
        who, count = forecast.rows[:, GUESS.who].astype(int), len(situation.targets.ids)
        chances = np.zeros((count, len(covers)))  # at the best step
        np.maximum.at(chances, who[who >= 0], covers.T[who >= 0])
        is_escorted = situation.targets.still.copy()
        is_escorted[linear_sum_assignment(chances, maximize=True)[0]] = True
        is_unseen = chances.max(axis=1, initial=0) < TAKEN
        self._worths = situation.worths * np.where(is_unseen, 1.0, ESCORTING * ~is_escorted)
        self._is_unseen, self._times = is_unseen, forecast.times
        # Each at the last step at which the forecast has them.
        self._later = np.zeros((count, len(GUESS)))
        for step in range(STEPS):
            rows = forecast.rows[forecast.starts[step] : forecast.starts[step + 1]]
            rows = rows[rows[:, GUESS.who] >= 0]
            self._later[rows[:, GUESS.who].astype(int)] = rows
        self._is_open = (self._worths > 0) & (self._later[:, GUESS.staying] > LEAST_STAYING)
        self._taken: list[Goal] = []
        # Someone who is nearly caught is worth a chase too, or a drone would turn to and fro between two.
        lasting = PURSUIT_SECONDS * situation.worths * self._later[:, GUESS.staying]
        self.worths_in_hand = np.max(lasting[:, None] * (chances >= TAKEN), axis=0, initial=0)  # by drone at work

    def assign(self, gains: Mapping[DroneEstimate, float]) -> dict[DroneEstimate, Floats]:
        """New flights for those of these drones that would gain more by a chase."""
        flights: dict[DroneEstimate, Floats] = {}
        free = {drone: gain for drone, gain in gains.items() if gain < PURSUIT_SECONDS * self._worths.max(initial=0)}
        failures = 0
        while free and failures < MOST_FAILURES:
            offers = [
                (chase.worth - gain, chase, drone) for drone, gain in free.items() if (chase := self._best_chase(drone))
            ]
            free = {drone: free[drone] for advantage, _, drone in offers if advantage > 0}
            if free:
                _, chase, drone = max(offers, key=lambda offer: offer[0])
                if (flight := self._take_up(drone, chase)) is not None:
                    flights[drone] = flight
                    del free[drone]
                failures += flight is None
        return flights

    def _best_chase(self, drone: DroneEstimate) -> Chase | None:
        (people,) = np.nonzero(self._is_open)
        own, later = self._briefing.drone(drone.name), self._later[people]
        front = later[:, :2] + IN_FRONT * later[:, [GUESS.far]] * later[:, [GUESS.facing_cos, GUESS.facing_sin]]
        walked = (MEETINGS - later[:, [GUESS.seconds]])[:, :, None] * later[:, None, [GUESS.vx, GUESS.vy]]
        distances = np.linalg.norm(front[:, None] + walked - (drone.x, drone.y), axis=2)
        flying_for = MEETINGS - own.take_off_seconds * (not drone.airborne)
        seconds = np.where(distances < CHASING_PACE * own.max_speed * flying_for, MEETINGS, np.inf).min(axis=1)
        staying = later[:, GUESS.staying] ** (np.minimum(seconds, MEETINGS[-1]) / later[:, GUESS.seconds])
        worths = self._worths[people] * staying * PURSUIT_SECONDS * np.exp(-seconds / PURSUIT_PATIENCE)
        is_in_time = self._situation.time + seconds < self._briefing.duration
        worths *= (staying > LEAST_STAYING) & is_in_time
        best = int(worths.argmax()) if worths.any() else None
        return None if best is None else Chase(worths[best], people[best], seconds[best])

    def _take_up(self, drone: DroneEstimate, chase: Chase) -> Floats | None:
        """The flight, unless there is no view of that person."""
        briefing, own, later = self._briefing, self._briefing.drone(drone.name), self._later
        targets, person = self._situation.targets, later[chase.who]
        lead = min(chase.seconds, person[GUESS.seconds])
        poses = targets.poses.copy()
        poses[:, :2] += lead / person[GUESS.seconds] * (later[:, :2] - poses[:, :2]) * (later[:, [GUESS.seconds]] > 0)
        vx, vy = (poses[chase.who, :2] - targets.poses[chase.who, :2]) / lead
        start = View(drone.x + lead * vx, drone.y + lead * vy, max(drone.z, own.heights[0]), drone.yaw, 0.0)
        stations = self._paths[:, min(np.searchsorted(self._times, lead), STEPS - 1)]
        taken = [*self._taken, *(Goal(x, y, 0.0) for x, y in stations[:, [STATION.x, STATION.y]].tolist())]
        others = keep_outs(taken, briefing.safety.separation + DRONE_ROOM)
        worths = (self._is_open & self._is_unseen).astype(float)
        worths[chase.who] = 1
        for zoom in sorted({1.0, math.sqrt(own.zoom), own.zoom}):  # the widest that has a view
            picture = Picture.of(briefing, poses, briefing.drone_traits[own.number].table(targets.ids, zoom), own)
            picture = picture._replace(aovs=zoomed_aovs(own.aovs, zoom))
            score, view = cheapest_view(picture, worths, chase.who, start, others, VIEW_COSTS)
            if math.isfinite(score):
                break
        self._is_open[chase.who] = False
        if not math.isfinite(score):
            return None
        self._worths[self._is_unseen & (picture.depths([view.goal()])[0] > 0)] *= ESCORTING
        self._taken.append(view.goal())
        distance = math.dist((view.x, view.y), poses[chase.who, :2])
        aim = np.array([view.x + distance * math.cos(view.yaw), view.y + distance * math.sin(view.yaw)])
        if not is_open(picture.ground, view.x - lead * vx, view.y - lead * vy, view.z):
            vx = vy = 0.0
        back = lead * np.array([vx, vy])
        x, y = (view.x, view.y) - back
        return new_flight(own, (x, y, view.z), aim - back, (vx, vy))
