"""Where a drone may be: the area less its no-fly zones, the ceiling, and the obstacles that reach its altitude."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import leaf
from argus_core.geometry.free_space import Regions, fence_of, outline_segments
from argus_core.geometry.routes import FURTHER, NEARBY, capsules, find_route, room_among
from argus_core.geometry.segments import depth_inside, length, offset_to_segment, ring_segments, wall_segments
from argus_core.geometry.silhouette import SILHOUETTE_ERROR, silhouette
from argus_core.model.arrays import Floats, Ints
from argus_core.model.obstacles import Zone
from argus_core.model.scene import Scene

FENCE_DISTANCE = 0.25  # [m] kept inside the area
ROUTE_SLACK = 0.15  # [m] routes and goals keep this much further off than the safety layer insists
HEADROOM = 0.55  # [m] between an obstacle and a hull that flies over it
LAYER = 0.25  # [m] altitudes this close share their obstacles


class Layer(NamedTuple):
    """The obstacles in a band of altitudes."""

    limits: Floats  # capsules that the safety layer enforces: walls, then the area's outline
    routing: Floats  # the same with slack
    fence: Floats
    solids: Floats  # outlines, with their holes; solid i is solids[starts[i]:starts[i + 1]]
    starts: Ints


class Airspace:
    def __init__(self, site: Scene, wall_distance: float, ceiling: float) -> None:
        self.ceiling = ceiling
        self.wall_distance = wall_distance
        half_height = max(outfit.airframe.half_height for outfit in site.fleet.outfits)
        self.headroom = max(round(HEADROOM + half_height, 6), site.clearance)
        self.pad_spacing = site.fleet.pad_spacing
        self.walls = wall_segments(site.obstacles)  # at every height: what hides targets by the 2D rule
        self.fence = fence_of(site, site.fleet.radius)
        self._obstacles = site.solids
        self._triangles = np.concatenate([np.zeros((0, 3, 3)), *(mesh.triangles for mesh in site.meshes)])
        tops = [obstacle.top for obstacle in site.solids] + [
            float(mesh.triangles[:, :, 2].max()) for mesh in site.meshes
        ]
        just_above = {top + self.headroom + 1.5 * LAYER for top in tops}
        limits = (own.heights(site.altitudes)[1] if own.altitude_range else ceiling for own in site.fleet.outfits)
        highest = max(limits)
        self.overflights = sorted(z for z in just_above if z < highest)
        self._layers: dict[tuple[int, int], Layer] = {}
        self._regions: dict[int, Regions] = {}
        self._plain_layers: dict[int, Layer] = {}

    @property
    def clearance(self) -> float:
        """A point this far from every obstacle in 3D is free in its own layer, with slack."""
        return math.hypot(self.wall_distance + ROUTE_SLACK + 2 * SILHOUETTE_ERROR, self.headroom + LAYER)

    def at(self, altitude: float) -> Layer:
        return self.between(altitude, altitude)

    def between(self, first: float, second: float) -> Layer:
        """All that is in the way anywhere from one altitude to another."""
        band = math.floor(min(first, second) / LAYER), math.floor(max(first, second) / LAYER) + 1
        if band not in self._layers:
            self._layers[band] = self._layer(band[0] * LAYER - self.headroom, band[1] * LAYER + self.headroom)
        return self._layers[band]

    def regions(self, layer: Layer) -> Regions:
        """Of one of its own layers, which must have an obstacle."""
        if id(layer) not in self._regions:
            self._regions[id(layer)] = Regions(layer.routing)
        return self._regions[id(layer)]

    def route(self, layer: Layer, start: tuple[float, float], end: tuple[float, float]) -> Floats | None:
        """As `find_route`, but a whole town is not searched for a way that does not exist."""
        route = find_route(layer.routing, start, end, NEARBY)
        if route is None and self.regions(layer).part_at(*start) == self.regions(layer).part_at(*end):
            return find_route(layer.routing, start, end, FURTHER)
        return route

    def is_outside(self, x: float, y: float, by: float) -> bool:
        return len(self.fence) > 0 and depth_inside(self.fence, x, y) < -by

    def _layer(self, bottom: float, top: float) -> Layer:
        reaching = [obstacle for obstacle in self._obstacles if obstacle.top > bottom]
        shapes = silhouette(self._triangles, bottom, top)
        if not shapes and len(reaching) in self._plain_layers:
            return self._plain_layers[len(reaching)]
        cut = [outline_segments(shape) for shape in shapes]
        limits = np.vstack(
            [
                capsules(wall_segments(reaching), self.wall_distance),
                *(capsules(outline, self.wall_distance + SILHOUETTE_ERROR) for outline in cut),
                capsules(self.fence, FENCE_DISTANCE),
            ]
        )
        rings = [ring_segments(obstacle.points) for obstacle in reaching if obstacle.closed] + cut
        routing = limits + np.array([0, 0, 0, 0, ROUTE_SLACK])
        layer = with_solids(Layer(limits, routing, self.fence, np.zeros((0, 4)), np.zeros(1, np.int64)), rings)
        return layer if shapes else self._plain_layers.setdefault(len(reaching), layer)


def zones_to_keep_out_of(site: Scene, wall_distance: float) -> tuple[Zone, ...]:
    """For a solver whose cameras must be flown to: the no-fly zones and the poles, with the room that drones keep."""
    zones = (zone.grown(site.fleet.radius + FENCE_DISTANCE + ROUTE_SLACK) for zone in site.no_fly)
    poles = (Zone(points=camera.pole.points).grown(wall_distance + ROUTE_SLACK) for camera in site.cameras)
    return *zones, *poles


def with_solids(layer: Layer, outlines: list[Floats]) -> Layer:
    starts = np.append(layer.starts, layer.starts[-1] + np.cumsum([len(each) for each in outlines], dtype=np.int64))
    return layer._replace(solids=np.vstack([layer.solids, *outlines]), starts=starts)


@leaf
def way_back_in(fence: Floats, x: float, y: float) -> tuple[float, float]:
    """From a place outside the area to the nearest one that is well inside it; zero from inside."""
    way_x, way_y, nearest = 0.0, 0.0, math.inf
    for row in range(len(fence) if len(fence) > 0 and depth_inside(fence, x, y) < 0 else 0):
        dx, dy = offset_to_segment(fence, row, x, y)
        if length(dx, dy) < nearest:
            way_x, way_y, nearest = dx, dy, length(dx, dy)
    stretch = 1 + 2 * FENCE_DISTANCE / max(nearest, 1e-9)
    return stretch * way_x, stretch * way_y


@leaf
def is_free(layer: Layer, x: float, y: float, slack: float) -> bool:
    """Whether a point is inside the area, outside every solid, and `slack` beyond the safety distances."""
    if room_among(layer.limits, x, y) < slack or (len(layer.fence) > 0 and depth_inside(layer.fence, x, y) < 0):
        return False
    for solid in range(len(layer.starts) - 1):
        if depth_inside(layer.solids[layer.starts[solid] : layer.starts[solid + 1]], x, y) > 0:
            return False
    return True
