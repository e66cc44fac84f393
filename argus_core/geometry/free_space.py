"""The open ground among capsules, as Shapely regions: what is joined to what."""

import numpy as np
import shapely

from argus_core.geometry.routes import CORNER_REACH
from argus_core.geometry.segments import ring_segments
from argus_core.model.arrays import Floats
from argus_core.model.obstacles import without_zones
from argus_core.model.scene import Scene

BEYOND = 1e5  # [m] how far the ground goes on past the last capsule


def open_ground(capsules: Floats, widening: float = 1.0) -> shapely.Geometry:
    """All that is outside the capsules, with their radii multiplied by `widening`."""
    ends = capsules[:, :4].reshape(-1, 2, 2)
    taken = shapely.union_all(shapely.buffer(shapely.linestrings(ends), widening * capsules[:, 4], quad_segs=3))
    return shapely.box(*(ends.min(axis=(0, 1)) - BEYOND), *(ends.max(axis=(0, 1)) + BEYOND)) - taken


class Regions:
    """The parts of the open ground, of which no route joins two. Routes cut no corners, so tight gaps are shut."""

    def __init__(self, capsules: Floats) -> None:
        self.parts = shapely.get_parts(open_ground(capsules, CORNER_REACH))
        self._tree = shapely.STRtree(self.parts)

    def part_at(self, x: float, y: float) -> int:
        """For a place close to a wall, the part beside it."""
        return int(self._tree.nearest(shapely.Point(x, y)))

    def around(self, places: Floats) -> shapely.Geometry:
        return shapely.MultiPolygon(list(self.parts[np.unique([self.part_at(x, y) for x, y in places.tolist()])]))


def outline_segments(shape: shapely.Geometry) -> Floats:
    """The edges of all of a shape's polygons, holes included."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    return np.vstack([np.zeros((0, 4)), *(ring_segments(ring.coords[:-1]) for ring in rings)])


def fence_of(site: Scene, hull: float = 0.0) -> Floats:
    """The edges of the area and of the no-fly zones, which are its holes. A `hull` of that radius stays out of them."""
    if not site.no_fly:
        return ring_segments(site.area)
    ground = without_zones(site.area, [zone.grown(hull) for zone in site.no_fly] if hull else site.no_fly)
    # An outline of nothing would mean no limit at all.
    return outline_segments(ground if ground.area else site.flyable_ground)


def beyond_the_fence(site: Scene, x: float, y: float) -> str:
    """In words, where a place is that the fence shuts out."""
    is_outside = site.area and not shapely.Polygon(site.area).covers(shapely.Point(x, y))
    return "outside the area" if is_outside or not site.no_fly else "inside a no-fly zone"
