"""All that planners are told of a world before the flight."""

import math
from dataclasses import dataclass
from functools import cached_property

from argus_core.coverage.framing import can_frame
from argus_core.coverage.rule3d import obstacle_panels
from argus_core.coverage.traits import TraitBook
from argus_core.geometry.airspace import Airspace, is_free
from argus_core.geometry.radio import SignalMap
from argus_core.geometry.territory import Territory
from argus_core.model.arrays import Floats
from argus_core.model.camera import Camera
from argus_core.model.fleet import Fleet, Safety
from argus_core.model.goal import Goal
from argus_core.model.planning import Planning
from argus_core.model.scene import Scene
from argus_core.model.world import World


@dataclass(frozen=True)
class Briefing:
    """It holds no target's pose, no recording and no event, so nothing that reads it can cheat."""

    site: Scene  # the world's scene without its targets
    fleet: Fleet
    safety: Safety
    planning: Planning
    traits: TraitBook
    scored_traits: TraitBook  # the same, but held to the frame even where none fits
    airspace: Airspace
    duration: float
    fix_noise: tuple[float, float]  # of the top tier's positions [m] and angles [rad]
    heights: tuple[float, float]  # at which goals are set
    in_frame: bool  # whether it plans by the 3D rule
    signal: SignalMap | None = None  # of `link.radio`

    @property
    def camera(self) -> Camera:
        return self.site.camera

    @property
    def may_climb(self) -> bool:
        return bool(self.site.altitudes) or self.heights[0] < self.heights[1]

    @property
    def aovs(self) -> tuple[float, float]:
        return self.camera.aov, self.camera.vertical_aov

    def fault_of(self, goal: Goal) -> str | None:
        """Why no drone could get to a goal, if that is plain."""
        airspace, x, y = self.airspace, float(goal.x), float(goal.y)
        z = self.fleet.altitude if goal.z is None else goal.z
        if airspace.is_outside(x, y, by=0.0):
            return "outside the area"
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
        site = Scene.model_construct(**{key: getattr(world, key) for key in Scene.model_fields if key != "targets"})
        site = site.model_copy(update={"fleet": world.fleet.model_copy(update={"headings_deg": ()})})
        in_frame = world.plans_in_frame
        # A target that fits no frame is still followed, as by the flat rule, to which height means nothing.
        traits = TraitBook(world, lambda kind: in_frame and can_frame(world.camera, kind, world.heights, world.pitches))
        return cls(
            site,
            site.fleet,
            world.safety,
            world.planning,
            traits,
            TraitBook(world),
            Airspace(site, world.safety.obstacle_distance, world.ceiling),
            world.duration,
            world.fix_noise,
            world.heights if traits.framed or world.altitudes else (world.fleet.altitude,) * 2,
            in_frame,
            SignalMap(world.link.radio, site) if world.link.radio else None,
        )
