"""Where a drone may be: the area, the ceiling, and the obstacles that reach its altitude."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from argus_core.coverage.layout import wall_segments
from argus_core.geometry.compiled import leaf
from argus_core.geometry.routes import capsules, room_among
from argus_core.geometry.segments import depth_inside, ring_segments
from argus_core.geometry.silhouette import SILHOUETTE_ERROR, silhouette
from argus_core.model.arrays import Floats, Ints
from argus_core.model.scene import Scene

FENCE_DISTANCE = 0.25  # [m] kept inside the area
ROUTE_SLACK = 0.15  # [m] routes and goals keep this much further off than the safety layer insists
HEADROOM = 0.6  # [m] above an obstacle, to fly over it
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
        self.headroom = max(HEADROOM, site.clearance)
        self.walls = wall_segments(site.obstacles)  # at every height: what hides targets by the 2D rule
        self.fence = ring_segments(site.area)
        self._obstacles = site.obstacles
        self._triangles = np.concatenate([np.zeros((0, 3, 3)), *(mesh.triangles for mesh in site.meshes)])
        tops = [obstacle.top for obstacle in site.obstacles] + [
            float(mesh.triangles[:, :, 2].max()) for mesh in site.meshes
        ]
        self.overflights = sorted(
            {z for top in tops if (z := top + self.headroom + 1.5 * LAYER) < ceiling}
        )  # just above each
        self._layers: dict[tuple[int, int], Layer] = {}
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

    def is_outside(self, x: float, y: float, by: float) -> bool:
        return len(self.fence) > 0 and depth_inside(self.fence, x, y) < -by

    def _layer(self, bottom: float, top: float) -> Layer:
        reaching = [obstacle for obstacle in self._obstacles if obstacle.top > bottom]
        shapes = silhouette(self._triangles, bottom, top)
        if not shapes and len(reaching) in self._plain_layers:
            return self._plain_layers[len(reaching)]
        cut = [np.vstack([ring_segments(ring.coords[:-1]) for ring in shapely.get_rings(shape)]) for shape in shapes]
        limits = np.vstack(
            [
                capsules(wall_segments(reaching), self.wall_distance),
                *(capsules(outline, self.wall_distance + SILHOUETTE_ERROR) for outline in cut),
                capsules(self.fence, FENCE_DISTANCE),
            ]
        )
        rings = [ring_segments(obstacle.points) for obstacle in reaching if obstacle.closed] + cut
        routing = limits + np.array([0, 0, 0, 0, ROUTE_SLACK])
        starts = np.cumsum([0, *map(len, rings)])
        layer = Layer(limits, routing, self.fence, np.vstack([np.zeros((0, 4)), *rings]), starts)
        return layer if shapes else self._plain_layers.setdefault(len(reaching), layer)


@leaf
def is_free(layer: Layer, x: float, y: float, slack: float) -> bool:
    """Whether a point is inside the area, outside every solid, and `slack` beyond the safety distances."""
    if room_among(layer.limits, x, y) < slack or (len(layer.fence) > 0 and depth_inside(layer.fence, x, y) < 0):
        return False
    for solid in range(len(layer.starts) - 1):
        if depth_inside(layer.solids[layer.starts[solid] : layer.starts[solid + 1]], x, y) > 0:
            return False
    return True
