"""Walkable areas in well-known text, as JuPedSim and PedPy keep them."""

import re

import numpy as np
import shapely

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.sites.site import Site, metres_per_unit, obstacles_of
from argus_core.formats.sites.zones import zones_of
from argus_core.formats.tracks.simulated import jupedsim_area, pedpy_area
from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError
from argus_core.model.sources import SiteFile, ZoneFile

MAX_NESTING = 16


def is_wkt(file: UserFile) -> bool:
    return file.has(r"^\s*(SRID=\d+;)?\s*(GEOMETRYCOLLECTION|(MULTI)?POLYGON|(MULTI)?LINESTRING)\s*(Z\s*)?\(")


def read_wkt(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    return _walkable(file.text, source, reading)


def read_jupedsim_area(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    return _walkable(jupedsim_area(file), source, reading)


def read_pedpy_area(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    return _walkable(pedpy_area(file), source, reading)


def _walkable(text: str, source: SiteFile, reading: Reading) -> Site:
    path, scale = source.file, metres_per_unit(source, reading)
    text = re.sub(r"(?im)^\s*(#.*|SRID=\d+;)", "", text)
    if (np.cumsum([1 if bracket == "(" else -1 for bracket in re.findall(r"[()]", text)]) > MAX_NESTING).any():
        raise InputError(f"{path}: is nested deeper than the limit of {MAX_NESTING} levels")
    with naming_damage(path, "is not valid WKT", shapely.errors.ShapelyError):
        shapes = shapely.from_wkt(re.split(r"(?<=\))\s*\n\s*(?=[A-Za-z])", text.strip()))
    parts = shapely.get_parts(
        shapely.get_parts(shapely.transform(shapely.force_2d(shapes), lambda points: points * scale))
    )
    if isinstance(source, ZoneFile):
        return Site([], no_fly=zones_of(path, list(parts), reading))
    walkable = shapely.get_parts(shapely.union_all([shapely.make_valid(part) for part in parts if part.area]))
    walkable = [polygon for polygon in walkable if polygon.area]
    reading.assumed.append(
        "Its polygons are the walkable area: their outlines are walls, and their holes are obstacles."
    )
    reading.leave_out("they have no size", {"points": sum(not part.length for part in parts)})
    walls = [polygon.exterior for polygon in walkable] + [part for part in parts if not part.area]
    holes = [shapely.Polygon(ring) for polygon in walkable for ring in polygon.interiors]
    obstacles = [each for shape in (*walls, *holes) for each in obstacles_of(path, shape, source.height)]
    return Site(obstacles, tuple(walkable[0].exterior.coords[:-1]) if len(walkable) == 1 else None)
