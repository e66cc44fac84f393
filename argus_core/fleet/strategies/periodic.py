"""The paper's baseline (§9.4): solve afresh every few seconds, and fly to the new plan."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from argus_core.coverage.depth import firmness
from argus_core.fleet.briefing import Briefing
from argus_core.fleet.goals import Goal, Situation
from argus_core.fleet.strategies.solving import FlightSolver, by_least_travel
from argus_core.fleet.views import Picture
from argus_core.perception.estimates import Estimates

DRONE_COST = 0.3  # in covered targets
LEAST_GAIN = 0.2  # for a new plan to replace the old
IDLE_SECONDS = 10.0  # that a drone without a view waits in the air for the next plan


class Periodic:
    """It keeps the old plan while that is as good, so that noise alone does not send drones about."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing, self._solver = briefing, FlightSolver(briefing)
        self._views: dict[str, Goal] = {}
        self._last_goals: dict[str, tuple[float, Goal]] = {}
        self._solved_at = -math.inf
        self._solved_for: tuple[Estimates, set[str]] | None = None

    def plan(self, situation: Situation) -> dict[str, Goal]:
        time, names = situation.time, {drone.name for drone in situation.drones}
        self._views = {name: goal for name, goal in self._views.items() if name in names}
        if time - self._solved_at >= self._briefing.planning.period - 1e-6 and self._has_changed(
            situation.targets, names
        ):
            self._solved_at, self._solved_for = time, (situation.targets, names)
            self._solve(situation)
        self._last_goals.update({name: (time, goal) for name, goal in self._views.items()})
        airborne = {drone.name for drone in situation.drones if drone.airborne}
        idle = {name: goal for name, (then, goal) in self._last_goals.items() if time - then < IDLE_SECONDS}
        return {name: replace(goal, targets=()) for name, goal in idle.items() if name in airborne} | self._views

    def _has_changed(self, targets: Estimates, names: set[str]) -> bool:
        if self._solved_for is None:
            return bool(targets.ids and names) and targets.ages.max() >= 0.9  # one look is too noisy to plan on
        before, drones = self._solved_for
        if before.ids != targets.ids or drones != names:
            return True
        moved, coarse = targets.poses - before.poses, 4 if self._briefing.site.solver.method == "blips" else 1
        return bool(
            (np.hypot(moved[:, 0], moved[:, 1]) > 0.04 * coarse).any()
            or (np.cos(moved[:, 2]) < math.cos(0.04 * coarse)).any()
        )

    def _solve(self, situation: Situation) -> None:
        briefing, targets = self._briefing, situation.targets
        views = self._solver.views(targets, len(situation.drones))
        picture = Picture.of(briefing, targets.poses, briefing.traits.table(targets.ids))
        if (
            briefing.site.solver.method == "blips"
            or self._worth(picture, targets, views) > self._worth(picture, targets, self._views.values()) + LEAST_GAIN
        ):
            self._views = by_least_travel(views, situation.drones, briefing.fleet.max_speed)

    def _worth(self, picture: Picture, targets: Estimates, views: Iterable[Goal]) -> float:
        poses = [(view.x, view.y, view.yaw) for view in views]
        depths, reach = picture.depths(poses).max(axis=0, initial=-1e9), float(self._briefing.camera.reach)
        priorities = np.array([self._briefing.traits.of(name).priority for name in targets.ids])
        scores = np.array([(int(depth > 0) + firmness(depth, reach)) / 2 for depth in depths.tolist()])
        return float(scores @ priorities / priorities.min(initial=1.0)) - DRONE_COST * len(poses)
