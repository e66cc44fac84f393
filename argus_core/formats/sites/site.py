"""What a site's file gives a scene."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from argus_core.formats.reading import Reading
from argus_core.model.arrays import Floats
from argus_core.model.base import MAX_COORDINATE, Point
from argus_core.model.errors import InputError, suggestion
from argus_core.model.obstacles import Obstacle, Zone
from argus_core.model.sources import METRES_PER, SiteFile

MAX_POINTS = 1_000_000


@dataclass(frozen=True)
class Site:
    obstacles: list[Obstacle]
    area: tuple[Point, ...] | None = None
    corners: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # of a map that is larger than its obstacles
    no_fly: list[Zone] = field(default_factory=list)


def metres_per_unit(source: SiteFile, reading: Reading) -> float:
    if source.units is None:
        reading.assumed.append("Coordinates are taken to be in metres; set units otherwise.")
        reading.guess(source.file, units="m")
    return METRES_PER[source.units or "m"]


def chosen_layers(source: SiteFile, present: Collection[str]) -> set[str]:
    """Those that the `layers` key names, in any letter case, and with * for anything."""
    chosen = set()
    for pattern in source.layers or ():
        wanted = re.compile(".*".join(map(re.escape, re.split(r"\*+", pattern.strip()))), re.IGNORECASE)
        if not (found := set(filter(wanted.fullmatch, present))):
            raise InputError(
                f"{source.file}: has nothing on a layer '{pattern}'; {suggestion(pattern, sorted(present)[:200])}"
            )
        chosen |= found
    return chosen


def obstacles_of(path: Path, shape: shapely.Geometry, height: float | None) -> list[Obstacle]:
    """Polygons become solids and lines become walls.

    A solid has no holes, so one with a courtyard is cut through it.
    """
    points = shapely.get_coordinates(shape)
    if len(points) > MAX_POINTS or not (np.abs(points) < MAX_COORDINATE).all():
        raise InputError(f"{path}: should hold at most {MAX_POINTS:,} points, all finite")
    obstacles, waiting = [], [shapely.make_valid(shape)]
    while waiting:
        part = waiting.pop()
        if hasattr(part, "geoms"):
            waiting += list(part.geoms)[::-1]
        elif part.geom_type == "Polygon" and part.interiors:
            left, bottom, right, top = part.bounds
            holes = sorted(shapely.Polygon(ring).representative_point().x for ring in part.interiors)
            cut = holes[len(holes) // 2]
            waiting += [
                half
                for edge in (left - 1, right + 1)
                for half in shapely.get_parts(part & shapely.box(edge, bottom - 1, cut, top + 1))
                if half.area
            ]
        elif part.length:
            is_solid = part.geom_type == "Polygon"
            outline = shapely.get_coordinates(part).tolist()
            obstacles.append(
                Obstacle.model_construct(
                    points=tuple(map(tuple, outline[:-1] if is_solid else outline)), closed=is_solid, height=height
                )
            )
    return obstacles
