"""The paper's baseline (§9.4): solve afresh every few seconds, and fly to the new plan."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from argus_core.central.situation import Situation
from argus_core.central.strategies.fleet_solving import FleetSolver
from argus_core.coverage.causes import judge_frames
from argus_core.coverage.depth import firmness
from argus_core.coverage.rule import COVERED
from argus_core.coverage.rule3d import obstacle_panels, standing_panels
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import Picture
from argus_core.model.arrays import Floats
from argus_core.model.columns import ATTITUDE, DRONE, SEGMENT, TARGET
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates

DRONE_COST = 0.3  # in covered targets
LEAST_GAIN = 0.2  # for a new plan to replace the old
OTHER_WORTH = 0.1  # the share by which a target's worth must change for a new plan to be looked for
IDLE_SECONDS = 10.0  # that a drone without a view waits in the air for the next plan


class Periodic:
    """It keeps the old plan while that is as good, so that noise alone does not send drones about."""

    leaves_searching = True

    def __init__(self, briefing: Briefing, views: Mapping[str, Goal] | None = None) -> None:
        """`views` are those that drones already have."""
        self._briefing = briefing
        self._solver = FleetSolver(briefing)
        self._panels = obstacle_panels(briefing.site)[0] if briefing.site.altitudes else np.zeros((0, 4, 3))
        self._views = dict(views or {})
        self._last_goals: dict[str, tuple[float, Goal]] = {}
        self._solved_at = -math.inf
        self._solved_for: Situation | None = None

    def plan(self, situation: Situation) -> dict[str, Goal]:
        time = situation.time
        names = {drone.name for drone in situation.drones}
        self._views = {name: goal for name, goal in self._views.items() if name in names}
        if time - self._solved_at >= self._briefing.planning.period - 1e-6 and self._has_changed(situation):
            self._solved_at, self._solved_for = time, situation
            self._solve(situation)
        self._last_goals.update({name: (time, goal) for name, goal in self._views.items()})
        airborne = {drone.name for drone in situation.drones if drone.airborne}
        idle = {name: goal for name, (then, goal) in self._last_goals.items() if time - then < IDLE_SECONDS}
        return {name: replace(goal, targets=()) for name, goal in idle.items() if name in airborne} | self._views

    def _has_changed(self, situation: Situation) -> bool:
        targets, names = situation.targets, {drone.name for drone in situation.drones}
        if self._solved_for is None:
            # One look is too noisy to plan on.
            return bool(names) and (targets.ages.max() >= 0.9 if targets.ids else bool(self._briefing.site.meshes))
        before, drones = self._solved_for.targets, {drone.name for drone in self._solved_for.drones}
        if before.ids != targets.ids or drones != names:
            return True
        if not np.allclose(situation.wanted, self._solved_for.wanted, rtol=OTHER_WORTH):
            return True
        moved = targets.poses - before.poses
        coarse = 4 if self._briefing.site.solver.method == "blips" else 1
        return bool(
            (np.hypot(moved[:, TARGET.x], moved[:, TARGET.y]) > 0.04 * coarse).any()
            or (np.cos(moved[:, TARGET.facing]) < math.cos(0.04 * coarse)).any()
        )

    def _solve(self, situation: Situation) -> None:
        briefing = self._briefing
        views = self._solver.views(situation.targets, situation.drones, situation.wanted)
        is_better = self._worth(situation, views) > self._worth(situation, self._views) + LEAST_GAIN
        if is_better or briefing.site.solver.method == "blips" or not self._views:
            self._views = views

    def _worth(self, situation: Situation, views: Mapping[str, Goal]) -> float:
        worths, scores = situation.wanted, np.zeros(len(situation.targets.ids))
        for number, (kind, _, drones) in enumerate(self._solver.squads(situation.drones)):
            own = self._scores(kind, situation.targets, [views[drone.name] for drone in drones if drone.name in views])
            scores = np.maximum(scores, own) if number else own
        # Without a margin to weigh, a view lost is dearer than a drone saved.
        drone_cost = DRONE_COST * (0.1 if self._briefing.site.altitudes else 1)
        return float(scores @ worths / worths[worths > 0].min(initial=1.0)) - drone_cost * len(views)

    def _scores(self, briefing: Briefing, targets: Estimates, views: list[Goal]) -> Floats:
        """How well each target is held by these views of one kind of drone."""
        traits = briefing.traits.table(targets.ids)
        picture = Picture.of(briefing, targets.poses, traits)
        if briefing.site.altitudes:  # the exact rule, since a slice's views have little margin and meshes may hide
            faces, bodies = standing_panels(picture.faces, picture.occluders[:, : len(SEGMENT)].copy(), traits)
            drones = np.array([(v.x, v.y, v.z, 0, 0, v.yaw, 1, v.pitch) for v in views], float).reshape(-1, len(DRONE))
            attitudes = np.array([(0, v.pitch, v.yaw) for v in views], float).reshape(-1, len(ATTITUDE))
            verdicts = judge_frames(faces, traits, np.vstack([bodies, self._panels]), drones, attitudes, briefing.aovs)
            return np.asarray((verdicts == COVERED).any(axis=0), float)
        depths = picture.depths(views).max(axis=0, initial=-1e9).tolist()
        return np.array([(int(depth > 0) + firmness(depth, briefing.camera.reach)) / 2 for depth in depths])
