"""The placement solver as strategies use it: on estimates, within the safety distances, for given drones."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from argus_core.central.situation import DroneEstimate
from argus_core.coverage.framing import as_seen_level, best_pitch
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import Picture, View, cheapest_view, keep_outs
from argus_core.geometry.airspace import FENCE_DISTANCE, ROUTE_SLACK, zones_to_keep_out_of
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal
from argus_core.model.plan import PlacedCamera, Plan
from argus_core.model.scene import Scene
from argus_core.model.targets import Target
from argus_core.perception.estimates import Estimates
from argus_core.solver.pipeline import solve_scene
from argus_core.solver.slices.pipeline import solve_in_slices

SLICES = 4  # at most, through `fleet.altitude_range`
MARGIN_DEG = 1.5  # for the error in a heading or a facing
IGNORED = 1e-3  # the priority of a target that is solved for only because it hides others


class FlightSolver:
    """At one altitude among tall obstacles, the 3D rule is a flat one with other ranges. Otherwise it takes slices."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing, site, area = briefing, briefing.site, briefing.site.area
        if (
            area
            and not (inner := shapely.Polygon(area).buffer(-FENCE_DISTANCE - ROUTE_SLACK, join_style="mitre")).is_empty
        ):
            area = tuple(max(shapely.get_parts(inner), key=lambda part: part.area).exterior.coords[:-1])
        altitudes = _slices(briefing)
        needed = briefing.airspace.clearance if altitudes else briefing.safety.obstacle_distance + ROUTE_SLACK
        clearance = max(site.clearance, needed) if site.obstacles or site.meshes else site.clearance
        camera = site.camera if site.mount else site.camera.model_copy(update={"pitch_range_deg": (0.0, 0.0)})
        zones = zones_to_keep_out_of(site, briefing.safety.obstacle_distance)
        self._site = site.model_copy(
            update={"area": area, "no_fly": zones, "clearance": clearance, "altitudes": altitudes, "camera": camera}
        )
        is_levelled = not altitudes and site.solver.method != "blips"
        self._levelled = briefing.traits.framed if is_levelled else frozenset()
        kinds = self._levelled & briefing.traits.kinds
        self._pitch = best_pitch(camera, kinds, site.fleet.altitude, site.pitches) if kinds else 0.0
        self.stand_off = briefing.safety.stand_off + 2 * ROUTE_SLACK

    def goal_of(self, camera: PlacedCamera) -> Goal:
        pitch = self._pitch if camera.pitch_deg is None else math.radians(camera.pitch_deg)
        return Goal(
            camera.x, camera.y, math.radians(camera.yaw_deg), camera.targets, z=camera.z, pitch=pitch, tracking=False
        )

    def views(self, targets: Estimates, cameras: int, worths: Floats, taken: Sequence[Goal] = ()) -> list[Goal]:
        """At most that many views of those who are worth any, apart from one another and from places `taken`."""
        if not cameras:
            return []
        goals = list(map(self.goal_of, self.solved(targets, cameras, worths)[1].cameras))
        kept: list[Goal] = []
        if not worths.all():
            names = set(compress(targets.ids, worths.tolist()))
            goals = [goal for goal in goals if names.intersection(goal.targets)]
        for goal in sorted(goals, key=lambda each: -len(each.targets)):
            kept.append(self._settled(goal, targets, [*taken, *kept]))
        return kept

    def solved(
        self, targets: Estimates, cameras: int | None = None, worths: Floats | None = None, taken: Sequence[Goal] = ()
    ) -> tuple[Scene, Plan]:
        """No drone holds a pose exactly, so some margin is asked for, unless that leaves more uncovered with
        drones to spare."""
        options = self._site.solver.model_copy(update={"cameras": cameras, "improve": False, "bound": False})
        scene = self._site.model_copy(update={"targets": self._standing(targets, worths), "solver": options})
        if options.margin_m or options.margin_deg or options.method not in ("auto", "bcpf", "grid"):
            return scene, self._solve(scene, taken)
        margins = {"margin_m": 0.02 + 1.5 * self._briefing.fix_noise[0], "margin_deg": MARGIN_DEG}
        careful = scene.model_copy(update={"solver": options.model_copy(update=margins)})
        if scene.altitudes:  # a slice's views may lie at the very edge of the front, and the facing is an estimate
            careful = careful.model_copy(update={"targets": tuple(_narrowed(t, scene) for t in scene.listed_targets)})
        plan = self._solve(careful, taken)
        if plan.uncovered and len(plan.cameras) < (cameras or math.inf) and not plan.patches:
            return min((careful, plan), (scene, self._solve(scene, taken)), key=lambda each: len(each[1].uncovered))
        return careful, plan

    def _standing(self, targets: Estimates, worths: Floats | None) -> tuple[Target, ...]:
        standing = []
        for row, (name, pose) in enumerate(zip(targets.ids, targets.poses, strict=True)):
            traits = self._briefing.traits.of(name)
            if traits in self._levelled:
                traits = as_seen_level(self._site.camera, traits, self._site.fleet.altitude, self._pitch)
            if worths is not None and worths[row] != traits.priority:
                traits = traits.model_copy(update={"priority": float(worths[row]) or IGNORED})
            standing.append(Target.standing(name, pose, traits))
        return tuple(standing)

    def _solve(self, scene: Scene, taken: Sequence[Goal]) -> Plan:
        people = np.array([(*target.pose[:2], self.stand_off) for target in scene.listed_targets], float).reshape(-1, 3)
        reach = max((target.limits(scene.camera)[1] for target in scene.listed_targets), default=0.0)
        area = self._briefing.territory.area_near(scene.flyable_ground, people, reach + 1)
        if not scene.altitudes:
            return solve_scene(scene, self.stand_off, explain=False, area=area)
        return solve_in_slices(
            scene, np.vstack([people, keep_outs(taken, self._briefing.safety.separation)[:, 2:]]), area
        )

    def _settled(self, goal: Goal, targets: Estimates, taken: list[Goal]) -> Goal:
        """The solver's cameras have no size, so a goal that crowds another is moved to its next best view.

        A slice's view may only just clear a wall or a head, so it is also given the height that is firmest.
        """
        briefing = self._briefing
        others = keep_outs(taken, briefing.safety.separation)
        own = np.array([name in goal.targets for name in targets.ids], bool)
        is_apart = (np.hypot(others[:, 0] - goal.x, others[:, 1] - goal.y) >= others[:, 4] - ROUTE_SLACK).all()
        if not own.any() or (is_apart and (not self._site.altitudes or targets.still[own].all())):
            return goal
        if briefing.site.altitudes and not is_apart:
            return next(map(self.goal_of, self.solved(targets, 1, own.astype(float), taken)[1].cameras), goal)
        picture = Picture.of(briefing, targets.poses, briefing.traits.table(targets.ids))
        start = View.of(goal, briefing.fleet.altitude)
        _, view = cheapest_view(picture, own.astype(float), int(own.argmax()), start, others, (0.01, 0.0))
        moved = view.goal(goal.targets, tracking=False)
        return goal if is_apart and (picture.depths([moved])[0, own] <= 0).any() else moved


def _narrowed(target: Target, scene: Scene) -> Target:
    angle_deg = math.degrees(target.limits(scene.camera)[2])
    return target.model_copy(update={"max_view_angle_deg": max(angle_deg - MARGIN_DEG, angle_deg / 2)})


def _slices(briefing: Briefing) -> tuple[float, ...]:
    site, (low, high) = briefing.site, briefing.heights
    if site.altitudes:
        return tuple(dict.fromkeys(min(max(z, low), high) for z in site.altitudes))
    can_see_over = low < high or any(obstacle.top < high for obstacle in site.obstacles)
    if not (
        can_see_over
        and briefing.traits.kinds <= briefing.traits.framed
        and site.solver.method in ("auto", "bcpf", "grid")
    ):
        return ()
    return tuple(np.linspace(low, high, min(SLICES, 1 + math.ceil(high - low))).tolist())


def by_least_travel(views: Sequence[Goal], drones: Sequence[DroneEstimate], briefing: Briefing) -> dict[str, Goal]:
    """Give each view to a drone, for the least flying time in all. A launch counts as time too."""
    seconds = np.empty((len(drones), len(views)))
    for row, drone in enumerate(drones):
        own = briefing.drone(drone.name)
        launch = 0 if drone.airborne else 3 * own.take_off_seconds
        seconds[row] = [math.dist((drone.x, drone.y), (view.x, view.y)) / own.max_speed + launch for view in views]
    return {drones[drone].name: views[view] for drone, view in zip(*linear_sum_assignment(seconds), strict=True)}
