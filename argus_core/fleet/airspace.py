"""Where a drone may be: the area, the ceiling, and the obstacles that reach its altitude."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.layout import wall_segments
from argus_core.geometry.compiled import leaf
from argus_core.geometry.routes import capsules, room_among
from argus_core.geometry.segments import depth_inside, ring_segments
from argus_core.model.arrays import Floats, Ints
from argus_core.model.fleet import Safety
from argus_core.model.scene import Scene

FENCE_DISTANCE = 0.25  # [m] kept inside the area
ROUTE_SLACK = 0.15  # [m] routes and goals keep this much further off than the safety layer insists
HEADROOM = 0.6  # [m] above an obstacle, to fly over it
LAYER = 0.25  # [m] altitudes this close share their obstacles


class Layer(NamedTuple):
    """The obstacles at one altitude."""

    limits: Floats  # capsules that the safety layer enforces: walls, then the area's outline
    routing: Floats  # the same with slack
    fence: Floats
    solids: Floats  # the outlines of closed obstacles; number i is solids[starts[i]:starts[i + 1]]
    starts: Ints


class Airspace:
    def __init__(self, site: Scene, safety: Safety, ceiling: float) -> None:
        self.ceiling = ceiling
        self.wall_distance = safety.obstacle_distance
        self.walls = wall_segments(site.obstacles)  # at every height: what hides targets by the 2D rule
        self.fence = ring_segments(site.area)
        self._obstacles = site.obstacles
        self._layers: dict[int, Layer] = {}

    def at(self, altitude: float) -> Layer:
        level = math.floor(altitude / LAYER)
        if level not in self._layers:
            self._layers[level] = self._layer(level * LAYER)
        return self._layers[level]

    def is_outside(self, x: float, y: float, by: float) -> bool:
        return len(self.fence) > 0 and depth_inside(self.fence, x, y) < -by

    def _layer(self, altitude: float) -> Layer:
        reaching = [obstacle for obstacle in self._obstacles if obstacle.top + HEADROOM > altitude]
        limits = np.vstack(
            [capsules(wall_segments(reaching), self.wall_distance), capsules(self.fence, FENCE_DISTANCE)]
        )
        rings = [ring_segments(obstacle.points) for obstacle in reaching if obstacle.closed]
        routing = limits + np.array([0, 0, 0, 0, ROUTE_SLACK])
        return Layer(
            limits, routing, self.fence, np.vstack([np.zeros((0, 4)), *rings]), np.cumsum([0, *map(len, rings)])
        )


@leaf
def is_free(layer: Layer, x: float, y: float, slack: float) -> bool:
    """Whether a point is inside the area, outside every solid, and `slack` beyond the safety distances."""
    if room_among(layer.limits, x, y) < slack or (len(layer.fence) > 0 and depth_inside(layer.fence, x, y) < 0):
        return False
    for solid in range(len(layer.starts) - 1):
        if depth_inside(layer.solids[layer.starts[solid] : layer.starts[solid + 1]], x, y) > 0:
            return False
    return True
