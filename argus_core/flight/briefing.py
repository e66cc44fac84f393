"""All that planners are told of a world before the flight."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

from argus_core.coverage.causes import Judge, Jury
from argus_core.coverage.framing import Span, can_frame
from argus_core.coverage.rule3d import obstacle_panels
from argus_core.coverage.traits import TraitBook
from argus_core.flight.limits import USUAL_PACE
from argus_core.flight.untold import untold
from argus_core.geometry.airspace import Airspace, is_free
from argus_core.geometry.cordons import cordons_of
from argus_core.geometry.free_space import beyond_the_fence
from argus_core.geometry.radio import SignalMap
from argus_core.geometry.territory import Territory
from argus_core.model.arrays import Floats
from argus_core.model.camera import Camera
from argus_core.model.drone import Drone
from argus_core.model.fleet import Fleet, Safety
from argus_core.model.goal import Goal
from argus_core.model.ground_camera import GroundCamera
from argus_core.model.planning import Planning
from argus_core.model.scene import Scene
from argus_core.model.targets import Crowd, Traits
from argus_core.model.view_errors import IDEAL, ViewErrors
from argus_core.model.vocabulary import Rule
from argus_core.model.world import World

BRISKER = 1.25  # than a crowd's usual speed, are its quicker walkers


def _pace_of(world: World) -> float:
    if isinstance(world.targets, Crowd):
        return max(USUAL_PACE, BRISKER * world.targets.crowd.speed)
    return 0.0 if isinstance(world.targets, tuple) and not world.finds_people_itself else USUAL_PACE


@dataclass(frozen=True)
class Briefing:
    """It holds no target's pose, no recording and no event, so nothing that reads it can cheat."""

    site: Scene  # the world's scene without its targets
    fleet: Fleet  # the world's section, as are the next two
    safety: Safety  # the distances to keep
    planning: Planning  # the horizon, the rule and a strategy's options
    drones: tuple[Drone, ...]  # each one's limits, camera and mount
    traits: TraitBook  # for the site's own camera, which the solver places
    drone_traits: tuple[TraitBook, ...]  # for each drone's
    airspace: Airspace
    duration: float
    fix_noise: tuple[float, float]  # of the top tier's positions [m] and angles [rad]
    heights: tuple[float, float]  # at which goals are set
    rule: Rule  # that it plans by
    signal: SignalMap | None = None  # of `link.radio`
    cordons: tuple[float, ...] = ()  # [m] round each pad, that people keep out of; none is counted on in a lab
    people_pace: float = 0.0  # [m/s] of a crowd or a recording; of listed people it is not told whether they will walk
    has_crowd: bool = False  # whose people come and go
    finds_people_itself: bool = False  # `perception: onboard`: someone may be anywhere that no camera looks
    view_errors: ViewErrors = IDEAL  # of the cameras' sightings
    ground_traits: tuple[TraitBook, ...] = ()  # for each of `cameras`

    @property
    def cameras(self) -> tuple[GroundCamera, ...]:
        """Those on the ground, with the keys of the world's `cameras`."""
        return self.site.cameras

    @property
    def camera(self) -> Camera:
        """The world's, which the solver places."""
        return self.site.camera

    @property
    def in_frame(self) -> bool:
        """Whether it plans by the 3D rule."""
        return self.rule == Rule.FRAME

    @property
    def scored_traits(self) -> TraitBook:
        return self.traits

    def drone(self, name: str) -> Drone:
        """One drone's own `camera`, `mount`, `pad`, `altitude`, `airframe` and limits, named as `fleet`'s keys.

        Args:
            name: As in a `Situation`, such as `d0`.
        """
        return self._named[name]

    @cached_property
    def _named(self) -> dict[str, Drone]:
        return {drone.name: drone for drone in self.drones}

    def for_kind_of(self, name: str) -> "Briefing":
        """With that drone's camera, mount and altitudes as the site's. Drones that are alike in these share one."""
        return self._kinds[name] if self.fleet.drones else self

    @cached_property
    def _kinds(self) -> dict[str, "Briefing"]:
        kinds: dict[object, Briefing] = {}
        by_name = {}
        for drone in self.drones:
            if (kind := (drone.camera, drone.mount, drone.heights, drone.altitude)) not in kinds:
                site, traits = self.site.as_flown_by(drone.number), self.drone_traits[drone.number]
                kinds[kind] = replace(self, site=site, fleet=site.fleet, traits=traits, heights=drone.heights)
            by_name[drone.name] = kinds[kind]
        return by_name

    @cached_property
    def jury(self) -> Jury:
        """For every camera: the drones', and then those on the ground."""
        books = [*self.drone_traits, *self.ground_traits]
        judges = {book: Judge(self.airspace.walls, self.panels, book, book.aovs) for book in books}
        return Jury([judges[book] for book in books])

    @property
    def may_climb(self) -> bool:
        return bool(self.site.altitudes) or self.heights[0] < self.heights[1]

    @property
    def aovs(self) -> tuple[float, float]:
        return self.camera.aov, self.camera.vertical_aov

    def fault_of(self, goal: Goal) -> str | None:
        """Why no drone could get to a goal, if that is plain.

        Args:
            goal: Only its place counts.
        """
        airspace, x, y = self.airspace, float(goal.x), float(goal.y)
        z = self.fleet.altitude if goal.z is None else goal.z
        if airspace.is_outside(x, y, by=0.0):
            return beyond_the_fence(self.site, x, y)
        if z > airspace.ceiling:
            return "above the ceiling"
        return None if is_free(airspace.at(z), x, y, -math.inf) else "inside an obstacle"

    @cached_property
    def territory(self) -> Territory:
        dead_ground = self.kept_signal.dead_ground if self.kept_signal else []
        return Territory(self.site, self.airspace, self.heights, dead_ground)

    @property
    def kept_signal(self) -> SignalMap | None:
        """The radio's map, if drones are to keep within its reach."""
        return self.signal if self.planning.outages == "avoid" else None

    @cached_property
    def panels(self) -> Floats:
        return obstacle_panels(self.site)[0]

    @classmethod
    def of(cls, world: World) -> "Briefing":
        cordons, pace = cordons_of(world), _pace_of(world)
        has_crowd = isinstance(world.targets, Crowd) or world.finds_people_itself
        world = untold(world) if world.finds_people_itself else world
        site = Scene.model_construct(**{key: getattr(world, key) for key in Scene.model_fields if key != "targets"})
        site = site.model_copy(update={"fleet": world.fleet.model_copy(update={"headings_deg": ()})})

        @cache
        def book_for(camera: Camera, heights: Span, pitches: Span) -> TraitBook:
            def rule_for(kind: Traits) -> Rule:
                """A target that fits no frame is still followed, by the flat rule, to which height means nothing."""
                fits = world.rule == Rule.FRAME and can_frame(camera, kind, heights, pitches)
                return Rule.FRAME if fits else Rule.FLAT

            return TraitBook(world, camera, rule_for)

        def planned_heights(book: TraitBook, heights: Span, altitude: float) -> Span:
            return heights if book.framed or world.altitudes else (altitude, altitude)

        traits = book_for(world.camera, world.heights, world.pitches)
        books = tuple(book_for(drone.camera, drone.heights, drone.pitches) for drone in world.drones)
        drones = tuple(
            drone.model_copy(update={"heights": planned_heights(book, drone.heights, drone.altitude)})
            for drone, book in zip(world.drones, books, strict=True)
        )
        return cls(
            site=site,
            fleet=site.fleet,
            safety=world.safety,
            planning=world.planning.model_copy(update={} if world.assigns_people else {"following": "central"}),
            drones=drones,
            traits=traits,
            drone_traits=books,
            airspace=Airspace(site, world.safety.obstacle_distance, world.ceiling),
            duration=world.duration,
            fix_noise=world.fix_noise,
            heights=planned_heights(traits, world.heights, world.fleet.altitude),
            rule=world.rule,
            signal=SignalMap(world.link.radio, site) if world.link.radio else None,
            cordons=tuple(cordons[:, 2].tolist()) if world.backend == "sim" else (),
            people_pace=pace,
            has_crowd=has_crowd,
            finds_people_itself=world.finds_people_itself,
            view_errors=world.front.view_errors,
            ground_traits=tuple(TraitBook(world, each.camera, lambda _: world.rule) for each in world.cameras),
        )
