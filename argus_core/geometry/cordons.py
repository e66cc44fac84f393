"""The circle round each pad that a generated crowd keeps out of, as a real one keeps out of a ring of cones."""

from functools import lru_cache

import numpy as np
import shapely

from argus_core.model.arrays import Floats
from argus_core.model.base import Point
from argus_core.model.obstacles import Obstacle
from argus_core.model.scene import Scene
from argus_core.model.targets import Crowd, CrowdFlow

BEYOND_STAND_OFF = 0.6, 0.35  # [m] the first that leaves people a way
BEYOND_HULL = 0.45  # [m] where neither does
STRAYING = 1.0  # [m] beyond their region, to which people may go, so that a gate on its edge has room
WALL_ROOM = {"paths": 0.6, "jupedsim": 0.2}  # [m] from someone's centre
SHOULDER_GAP = 0.7  # [m] between people who walk together
PASSAGE = 0.1  # [m] to spare beside a cordon
JOINED_SHARE = 0.75  # of the open ground, that must stay in one piece
OPEN_EDGE = 0.4  # of the region's edge, that must stay, since people cross from one side to another
NO_CORDONS = np.zeros((0, 3))


def cordons_of(scene: Scene) -> Floats:
    """x, y and radius for each of `fleet.pads`, used or not, so that `fleet.size` does not change the crowd.

    The radius is 0 where people would have no way past, and where they are listed or recorded, and so heed nothing.
    """
    fleet, radii = scene.fleet, (0.0,) * len(scene.fleet.pads)
    if isinstance(scene.targets, Crowd) and fleet.pads:
        wanted = (
            *(scene.stand_off + more for more in BEYOND_STAND_OFF),
            fleet.radius + BEYOND_HULL,
        )
        radii = _radii(scene.targets.crowd, scene.obstacles, fleet.pads, wanted)
    return np.column_stack([np.reshape(fleet.pads, (-1, 2)), radii]).astype(float)


def within_reach(cordons: Floats, flow: CrowdFlow) -> Floats:
    """Those that people have to mind."""
    return np.asarray(cordons[(cordons[:, 2] > 0) & (cordons[:, 2] > _untrodden(flow, cordons[:, :2]))])


def _untrodden(flow: CrowdFlow, places: Floats) -> Floats:
    """[m] round each, where nobody would go in any case."""
    half_group = SHOULDER_GAP * (flow.max_group - 1) / 2 if flow.model == "paths" else 0.0
    return np.asarray(shapely.distance(shapely.Polygon(flow.region), shapely.points(places)) - STRAYING - half_group)


def as_shape(x: float, y: float, radius: float) -> shapely.Polygon:
    """A polygon that holds the circle."""
    return shapely.Point(x, y).buffer(1.02 * radius, quad_segs=4)


def main_part(ground: shapely.Geometry, flow: CrowdFlow) -> shapely.Polygon:
    """The piece that is nearest to the gates; without gates, the largest."""
    gates = shapely.points(np.reshape(flow.gates, (-1, 2)))
    return min(shapely.get_parts(ground), key=lambda part: (shapely.distance(part, gates).sum(), -part.area))


@lru_cache(maxsize=8)
def _radii(
    flow: CrowdFlow, obstacles: tuple[Obstacle, ...], pads: tuple[Point, ...], wanted: tuple[float, ...]
) -> tuple[float, ...]:
    region, room = shapely.Polygon(flow.region), WALL_ROOM[flow.model]
    untrodden = _untrodden(flow, np.array(pads, float)).tolist()
    if min(untrodden) >= wanted[0]:
        return tuple(untrodden)
    walls = [shapely.make_valid(each.shape).buffer(room) for each in obstacles if each.shape.dwithin(region, 2.0)]
    whole = ground = region.buffer(STRAYING / 2, join_style="mitre") - shapely.union_all(walls)
    radii = []
    for pad, least in zip(pads, untrodden, strict=True):
        choices = ((radius, ground - as_shape(*pad, radius + PASSAGE)) for radius in wanted)
        radius, ground = next((each for each in choices if _leaves_a_way(flow, whole, each[1])), (0.0, ground))
        radii.append(max(radius, least))
    return tuple(radii)


def _leaves_a_way(flow: CrowdFlow, whole: shapely.Geometry, left: shapely.Geometry) -> bool:
    """Whether what was one piece of ground still joins its gates, or without gates is still mostly one piece."""
    if left.is_empty:
        return False
    gates = shapely.points(np.reshape(flow.gates, (-1, 2)))
    home = main_part(whole, flow)
    parts = shapely.get_parts(left & home.buffer(1e-6))
    if shapely.area(parts).sum() < home.area / 4:
        return False
    if flow.gates:
        return len({int(shapely.distance(parts, gate).argmin()) for gate in gates}) == 1
    largest, edge = parts[shapely.area(parts).argmax()], shapely.LinearRing(flow.region)
    is_crossable = (largest & edge).length >= OPEN_EDGE * (home & edge).length
    return bool(is_crossable and largest.area >= JOINED_SHARE * shapely.area(parts).sum())
