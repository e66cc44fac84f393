"""Where the fleet can get to at its own altitudes. Real sites have courtyards, and doors too narrow to pass."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import shapely

from argus_core.geometry.airspace import ROUTE_SLACK, Airspace, Layer, is_free, with_solids
from argus_core.geometry.compiled import leaf
from argus_core.geometry.free_space import open_ground, outline_segments
from argus_core.geometry.routes import capsules
from argus_core.geometry.segments import crosses_any, wall_segments
from argus_core.geometry.silhouette import KERB, silhouette
from argus_core.geometry.space import Vector
from argus_core.model.arrays import Floats
from argus_core.model.obstacles import SKY
from argus_core.model.scene import Scene

FEW_WALLS = 64  # not worth cutting down
LEAST_POCKET = 0.05  # [m²]
STOREYS = (KERB, 1.2, 2.0, 3.5, 7.0, SKY)  # [m]


class Ground(NamedTuple):
    """What is in the way round some places."""

    walls: Floats  # that hide: segments, each with its height
    low: Layer  # all that reaches the planners' altitudes, with the pockets solid
    high: Layer  # and what is left of that from `split` upward
    split: float


@leaf
def is_open(ground: Ground, x: float, y: float, z: float) -> bool:
    """Whether a goal may be set there."""
    return is_free(ground.high if z >= ground.split else ground.low, x, y, ROUTE_SLACK)


@leaf
def needs_detour(ground: Ground, start: Vector, end: Vector) -> bool:
    layer = ground.high if min(start[2], end[2]) >= ground.split else ground.low
    return crosses_any(layer.limits, start[0], start[1], end[0], end[1])


class Territory:
    def __init__(
        self, site: Scene, airspace: Airspace, heights: tuple[float, float], dead_ground: Sequence[shapely.Polygon] = ()
    ) -> None:
        """`dead_ground` is out of the radio's reach."""
        self._site, self._airspace, self._heights, self._dead_ground = site, airspace, heights, dead_ground

    @cached_property
    def pockets(self) -> list[shapely.Polygon]:
        """Free places where no goal is set."""
        return [*self._shut_in(), *self._dead_ground]

    def _shut_in(self) -> list[shapely.Polygon]:
        """Free places to which no pad has a way. With altitudes, drones may climb over all but no-fly zones."""
        site, airspace = self._site, self._airspace
        can_be_shut_in = site.fleet.pads and (site.no_fly or (site.obstacles and not site.altitudes))
        top = airspace.ceiling if site.altitudes else self._heights[1]
        if not can_be_shut_in or not len((layer := airspace.at(top)).limits):
            return []
        reached = airspace.regions(layer).around(np.array(site.fleet.used_pads))
        solids = [shapely.make_valid(obstacle.shape) for obstacle in site.obstacles if obstacle.closed]
        beyond = open_ground(layer.limits) - reached.buffer(airspace.wall_distance) - shapely.union_all(solids)
        beyond = beyond if site.flyable_ground is None else beyond & site.flyable_ground
        return [part.simplify(0.05) for part in shapely.get_parts(beyond) if part.area > LEAST_POCKET]

    @cached_property
    def sight_walls(self) -> Floats:
        """All that hides: segments, each with its height. A mesh is a stack of outlines, each as tall as its storey."""
        walls = [capsules(wall_segments([obstacle]), obstacle.top) for obstacle in self._site.obstacles]
        for mesh, (bottom, top) in product(self._site.meshes, pairwise(STOREYS)):
            height = min(top, float(mesh.triangles[:, :, 2].max()))
            walls += [capsules(outline_segments(shape), height) for shape in silhouette(mesh.triangles, bottom, top)]
        return np.vstack([np.zeros((0, 5)), *walls])

    @cached_property
    def _ground(self) -> Ground:
        (low, high), airspace = self._heights, self._airspace
        split = max((z for z in airspace.overflights if low < z <= high), default=math.inf)
        pockets = list(map(outline_segments, self.pockets))
        below, above = (with_solids(airspace.between(z, high), pockets) for z in (low, min(split, high)))
        return Ground(self.sight_walls, below, above, split)

    def near(self, places: Floats, distance: float) -> Ground:
        ground = self._ground
        if len(ground.walls) <= FEW_WALLS or not len(places):
            return ground
        low, high = places[:, :2].min(axis=0) - distance, places[:, :2].max(axis=0) + distance
        below = _cut_down(ground.low, low, high)
        above = _cut_down(ground.high, low, high) if math.isfinite(ground.split) else below
        return Ground(ground.walls[_meets(ground.walls, low, high)], below, above, ground.split)

    def walls_near(self, x: float, y: float, distance: float) -> Floats:
        """Those of `sight_walls` that may be so near."""
        walls, place = self.sight_walls, np.array([x, y])
        return walls if len(walls) <= FEW_WALLS else walls[_meets(walls, place - distance, place + distance)]

    def area_near(self, area: shapely.Geometry | None, places: Floats, distance: float) -> Floats | None:
        """The outline of where cameras may go round some places; None if no pocket there changes it."""
        if not self.pockets or not len(places):
            return None
        window = shapely.box(*(places[:, :2].min(axis=0) - distance), *(places[:, :2].max(axis=0) + distance))
        pockets = [pocket for pocket in self.pockets if pocket.intersects(window)]
        if not pockets:
            return None
        allowed = (window if area is None else area & window) - shapely.union_all(pockets)
        # An outline of nothing would mean no limit at all, so a speck far from every target stands for it.
        return outline_segments(allowed if allowed.area else shapely.Point(window.bounds[:2]).buffer(0.01, 1))


def _cut_down(layer: Layer, low: Floats, high: Floats) -> Layer:
    is_kept, corners, firsts = _meets(layer.limits, low, high), layer.solids[:, :2], layer.starts[:-1]
    bare = Layer(layer.limits[is_kept], layer.routing[is_kept], layer.fence, layer.solids[:0], layer.starts[:1])
    if not len(firsts):
        return bare
    boxes = np.hstack([np.minimum.reduceat(corners, firsts), np.maximum.reduceat(corners, firsts)])
    kept = np.flatnonzero(_meets(boxes, low, high))
    return with_solids(bare, [layer.solids[layer.starts[solid] : layer.starts[solid + 1]] for solid in kept])


def _meets(segments: Floats, low: Floats, high: Floats) -> np.ndarray:
    starts, ends = segments[:, :2], segments[:, 2:4]
    return np.asarray(((np.minimum(starts, ends) <= high) & (np.maximum(starts, ends) >= low)).all(axis=1))
