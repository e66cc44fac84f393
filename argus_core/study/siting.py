"""Pads for a world that has too few."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import cycle, islice
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from argus_core.formats.document import Document
from argus_core.formats.inspection import Contents
from argus_core.formats.loading import load_world, loaded, locate
from argus_core.formats.tree import spelling
from argus_core.geometry.airspace import Airspace, is_free
from argus_core.geometry.pads import free_pads
from argus_core.model.arrays import Floats
from argus_core.model.base import Point
from argus_core.model.errors import InputError
from argus_core.model.fleet import MAX_DRONES, Fleet, usual_distances
from argus_core.model.obstacles import SKY
from argus_core.model.scene import Scene
from argus_core.model.targets import Crowd
from argus_core.model.world import World

PAD_DISTANCES = (5.0, 2.5, 0.6)  # [m] from where anyone goes, best first: a take-off waits for passers-by
PATH_STEP = 0.5  # [m] between the points that stand for a path


class NoRoomForPads(InputError):
    def __init__(self, found: int, wanted: int) -> None:
        super().__init__(f"fleet.size: found free ground for {found} pads, and {wanted} are needed; give fleet.pads")
        self.found = found


def load_with_pads(source: str, keys: Mapping[str, Any]) -> World:
    """With as many pads as `fleet.size` in `keys` asks for, and without the events of drones that it leaves out."""
    size = str(keys.get("fleet.size", ""))
    if not (size.isascii() and size.isdigit() and len(size) < 4 and 1 <= int(size) <= MAX_DRONES):
        return load_world(source, keys)
    document = Document.read(locate(source), {**keys, "fleet.size": None})
    scene, changes = loaded(document.only(Scene.model_fields), Scene), dict[str, Any]()
    if int(size) > len(scene.fleet.pads):
        changes["fleet.pads"] = pads = pads_for(scene, int(size))
        if len(pads) < int(size):
            raise NoRoomForPads(len(pads), int(size))
    if scene.fleet.drones and int(size) > len(scene.fleet.drones):  # more of each kind, in turn
        fleet = document.get("fleet")
        changes["fleet.drones"] = list(islice(cycle(fleet[spelling(fleet, "drones")]), int(size)))
    if isinstance(events := document.get("events"), list):
        left_out = range(int(size), max(len(scene.fleet.pads), 1))
        changes["events"] = [event for event in events if _drone_of(event) not in left_out]
    return load_world(source, {**keys, **changes})


def _drone_of(event: Any) -> int | None:
    name = event.get(spelling(event, "drone")) if isinstance(event, dict) else None
    return int(match[1]) if (match := re.fullmatch(r"d(\d{1,3})", str(name))) else None


def pads_for(scene: Scene, wanted: int) -> list[Point]:
    """Its own, and then more, as well off the people's paths as the site allows; fewer if it has no room.

    New ones go beside each of its own in turn, or else near the middle of things.
    """
    places, pads = _trodden(scene), list(scene.fleet.pads)
    middle = np.median(places if len(places) else np.array(scene.area or Contents.of(scene).points), axis=0)
    airspace = Airspace(scene, usual_distances(scene.fleet)["obstacle_distance"], SKY)
    trodden, is_joined = KDTree(places), _joined_to_most(places, airspace)
    centres = np.array(pads) if pads else middle[None]

    def beyond(distance: float) -> Callable[[float, float], bool]:
        return lambda x, y: bool(trodden.query((x, y))[0] > distance) and is_joined(x, y)

    for distance in PAD_DISTANCES:
        found = list(pads)
        for number, centre in enumerate(centres):
            share = math.ceil((wanted - len(found)) / (len(centres) - number))
            found += free_pads(airspace, centre, share, 0, beyond(distance), found) if share else []
        if len(found) == wanted:
            break
    if not found:
        raise NoRoomForPads(0, wanted)
    return found


def _trodden(scene: Scene) -> Floats:
    """(n, 2): where anyone stands or may walk."""
    if isinstance(scene.targets, Crowd):
        region = shapely.Polygon(scene.targets.crowd.region)
        west, south, east, north = region.bounds
        grid = np.mgrid[west:east:60j, south:north:60j].reshape(2, -1).T
        edge = shapely.get_coordinates(region.exterior.segmentize(max(PATH_STEP, region.length / 2000)))
        return np.vstack([grid[shapely.contains_xy(region, grid)], edge])
    if tracks := Contents.of(scene).tracks:
        return tracks.places
    places = [np.reshape([target.pose[:2] for target in scene.listed_targets], (-1, 2))]
    for target in scene.listed_targets:
        if len(target.waypoints) > 1:
            path = shapely.LineString([(point.x, point.y) for point in target.waypoints])
            places.append(shapely.get_coordinates(path.segmentize(max(PATH_STEP, path.length / 2000))))
    return np.vstack(places)


def _joined_to_most(places: Floats, airspace: Airspace) -> Callable[[float, float], bool]:
    """Tells whether a drone could fly from a spot to the room, street or courtyard that holds most of the places."""
    layer = airspace.at(Fleet().altitude)
    if not len(places) or not len(layer.routing):
        return lambda x, y: True
    regions, sample = airspace.regions(layer), places[:: len(places) // 200 + 1].tolist()
    parts = Counter(regions.part_at(x, y) for x, y in sample if is_free(layer, x, y, -airspace.wall_distance))
    if not parts:
        return lambda x, y: True
    busiest = parts.most_common(1)[0][0]
    return lambda x, y: regions.part_at(x, y) == busiest
