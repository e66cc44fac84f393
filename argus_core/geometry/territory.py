"""Where the fleet can get to at its own altitude. Real sites have courtyards, and doors too narrow to pass."""

from functools import cached_property

import numpy as np
import shapely

from argus_core.geometry.airspace import Airspace, Layer, with_solids
from argus_core.geometry.free_space import open_ground, outline_segments
from argus_core.model.arrays import Floats
from argus_core.model.scene import Scene

FEW_WALLS = 64  # not worth cutting down
LEAST_POCKET = 0.05  # [m²]


class Territory:
    def __init__(self, site: Scene, airspace: Airspace) -> None:
        self._site, self._airspace = site, airspace

    @cached_property
    def pockets(self) -> list[shapely.Polygon]:
        """Free places to which no pad has a way. With altitudes drones may climb over, so there are none."""
        site, airspace = self._site, self._airspace
        if site.altitudes or not site.obstacles or not len(airspace.at(site.fleet.altitude).limits):
            return []
        layer = airspace.at(site.fleet.altitude)
        reached = airspace.regions(layer).around(np.array(site.fleet.used_pads))
        solids = [shapely.make_valid(obstacle.shape) for obstacle in site.obstacles if obstacle.closed]
        beyond = open_ground(layer.limits) - reached.buffer(airspace.wall_distance) - shapely.union_all(solids)
        beyond = beyond & shapely.Polygon(site.area) if site.area else beyond
        return [part.simplify(0.05) for part in shapely.get_parts(beyond) if part.area > LEAST_POCKET]

    @cached_property
    def _layer(self) -> Layer:
        return with_solids(self._airspace.at(self._site.fleet.altitude), list(map(outline_segments, self.pockets)))

    def near(self, places: Floats, distance: float) -> tuple[Floats, Layer]:
        """The walls that hide, and the layer with its pockets solid, as far as they matter round some places."""
        walls, layer = self._airspace.walls, self._layer
        if len(walls) <= FEW_WALLS or not len(places):
            return walls, layer
        low, high = places[:, :2].min(axis=0) - distance, places[:, :2].max(axis=0) + distance
        is_kept = _meets(layer.limits, low, high)
        solids = [
            layer.solids[layer.starts[solid] : layer.starts[solid + 1]]
            for solid in np.flatnonzero(_meets(self._solid_boxes, low, high))
        ]
        bare = Layer(layer.limits[is_kept], layer.routing[is_kept], layer.fence, layer.solids[:0], layer.starts[:1])
        return walls[_meets(walls, low, high)], with_solids(bare, solids)

    def area_near(self, area: shapely.Polygon | None, places: Floats, distance: float) -> Floats | None:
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

    @cached_property
    def _solid_boxes(self) -> Floats:
        corners, firsts = self._layer.solids[:, :2], self._layer.starts[:-1]
        if not len(firsts):
            return np.zeros((0, 4))
        return np.hstack([np.minimum.reduceat(corners, firsts), np.maximum.reduceat(corners, firsts)])


def _meets(segments: Floats, low: Floats, high: Floats) -> np.ndarray:
    starts, ends = segments[:, :2], segments[:, 2:4]
    return np.asarray(((np.minimum(starts, ends) <= high) & (np.maximum(starts, ends) >= low)).all(axis=1))
