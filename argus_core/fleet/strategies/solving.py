"""The placement solver as strategies use it: on estimates, within the safety distances, for given drones."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from argus_core.fleet.airspace import FENCE_DISTANCE, ROUTE_SLACK
from argus_core.fleet.briefing import Briefing
from argus_core.fleet.energy import TAKE_OFF_SECONDS
from argus_core.fleet.goals import DroneEstimate, Goal
from argus_core.fleet.views import Picture, Pose, cheapest_view, keep_outs
from argus_core.model.arrays import Bools
from argus_core.model.plan import Plan
from argus_core.model.targets import Target
from argus_core.perception.estimates import Estimates
from argus_core.solver.pipeline import solve_scene

IGNORED = 1e-3  # the priority of a target that is solved for only because it hides others


class FlightSolver:
    def __init__(self, briefing: Briefing) -> None:
        self._briefing, site = briefing, briefing.site
        area = site.area
        if (
            area
            and not (inner := shapely.Polygon(area).buffer(-FENCE_DISTANCE - ROUTE_SLACK, join_style="mitre")).is_empty
        ):
            area = tuple(max(shapely.get_parts(inner), key=lambda part: part.area).exterior.coords[:-1])
        clearance = (
            max(site.clearance, briefing.safety.obstacle_distance + ROUTE_SLACK) if site.obstacles else site.clearance
        )
        self._site = site.model_copy(update={"area": area, "clearance": clearance})

    def views(
        self, targets: Estimates, cameras: int, wanted: Bools | None = None, taken: Sequence[Pose] = ()
    ) -> list[Goal]:
        """At most that many views of the `wanted` targets, apart from one another and from places `taken`."""
        if not cameras or not targets.ids:
            return []
        options, tracking = self._site.solver, False
        plan = self._solve(targets, wanted, cameras=cameras, **self._flying_margins())
        if plan.uncovered and len(plan.cameras) < cameras and not (options.margin_m or options.margin_deg):
            plan = min(plan, self._solve(targets, wanted, cameras=cameras), key=lambda each: len(each.uncovered))
        goals = [Goal(c.x, c.y, math.radians(c.yaw_deg), c.targets, tracking=tracking) for c in plan.cameras]
        if wanted is not None:
            names = {name for name, is_wanted in zip(targets.ids, wanted, strict=True) if is_wanted}
            goals = [goal for goal in goals if names.intersection(goal.targets)]
        return self._kept_apart(goals, targets, list(taken))

    def _flying_margins(self) -> dict[str, float]:
        """No drone holds a pose exactly, so some margin is asked for where the user has asked for none."""
        options = self._site.solver
        if options.margin_m or options.margin_deg or options.method not in ("auto", "bcpf", "grid"):
            return {}
        return {"margin_m": 0.02 + 1.5 * self._briefing.fix_noise[0], "margin_deg": 1.5}

    def _solve(self, targets: Estimates, wanted: Bools | None, **options: float) -> Plan:
        standing = []
        for row, (name, pose) in enumerate(zip(targets.ids, targets.poses, strict=True)):
            traits = self._briefing.traits.of(name)
            if wanted is not None and not wanted[row]:
                traits = traits.model_copy(update={"priority": IGNORED})
            standing.append(Target.standing(name, pose, traits))
        scene = self._site.model_copy(
            update={"targets": tuple(standing), "solver": self._site.solver.model_copy(update=options)}
        )
        return solve_scene(scene, self._briefing.safety.stand_off + 2 * ROUTE_SLACK, explain=False)

    def _kept_apart(self, goals: list[Goal], targets: Estimates, taken: list[Pose]) -> list[Goal]:
        """The solver's cameras have no size, so a goal that crowds another is moved to its next best view."""
        briefing, kept = self._briefing, []
        for goal in sorted(goals, key=lambda each: -len(each.targets)):
            others = keep_outs(taken, briefing.safety.separation)
            if (
                goal.targets
                and (np.hypot(others[:, 0] - goal.x, others[:, 1] - goal.y) < others[:, 4] - ROUTE_SLACK).any()
            ):
                picture = Picture.of(briefing, targets.poses, briefing.traits.table(targets.ids))
                own = np.isin(targets.ids, goal.targets)
                start = goal.x, goal.y, goal.yaw
                _, pose = cheapest_view(picture, own.astype(float), int(own.argmax()), start, others, (0.01, 0.0))
                goal = Goal(*pose, goal.targets, tracking=False)
            kept.append(goal)
            taken.append((goal.x, goal.y, goal.yaw))
        return kept


def by_least_travel(views: Sequence[Goal], drones: Sequence[DroneEstimate], speed: float) -> dict[str, Goal]:
    """Give each view to a drone, for the least flying time in all. A launch counts as time too."""
    seconds = np.array(
        [
            [math.dist((d.x, d.y), (v.x, v.y)) / speed + (0 if d.airborne else 3 * TAKE_OFF_SECONDS) for v in views]
            for d in drones
        ]
    ).reshape(len(drones), len(views))
    return {drones[drone].name: views[view] for drone, view in zip(*linear_sum_assignment(seconds), strict=True)}
