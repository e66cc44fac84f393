"""All that planners are told of a world before the flight."""

from dataclasses import dataclass
from functools import cached_property

from argus_core.coverage.traits import TraitBook
from argus_core.geometry.airspace import Airspace
from argus_core.geometry.territory import Territory
from argus_core.model.camera import Camera
from argus_core.model.fleet import Fleet, Safety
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
    airspace: Airspace
    duration: float
    fix_noise: tuple[float, float]  # of the top tier's positions [m] and angles [rad]

    @property
    def camera(self) -> Camera:
        return self.site.camera

    @cached_property
    def territory(self) -> Territory:
        return Territory(self.site, self.airspace)

    @classmethod
    def of(cls, world: World) -> "Briefing":
        site = Scene.model_construct(**{key: getattr(world, key) for key in Scene.model_fields if key != "targets"})
        site = site.model_copy(update={"fleet": world.fleet.model_copy(update={"headings_deg": ()})})
        return cls(
            site,
            site.fleet,
            world.safety,
            world.planning,
            TraitBook(world),
            Airspace(site, world.safety.obstacle_distance, world.ceiling),
            world.duration,
            world.fix_noise,
        )
