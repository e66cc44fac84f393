"""A city model's buildings, each as its footprint and its height, so that those on a slope all stand on the ground."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from argus_core.formats.reading import Reading, naming_damage, tally
from argus_core.formats.sites.json_records import json_records
from argus_core.formats.sites.site import MAX_POINTS, Site, chosen_layers, metres_per_unit, obstacles_of
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import SiteFile

STANDING = {"Building", "BuildingPart", "OtherConstruction", "CityFurniture", "GenericCityObject", "+GenericCityObject"}
SEAM = 1e-3  # [m] between faces, which is closed
_SURFACED = ("MultiSurface", "CompositeSurface", "Solid", "MultiSolid", "CompositeSolid")
_DAMAGE = AttributeError, KeyError, TypeError, ValueError, IndexError, RecursionError, shapely.errors.ShapelyError


class _Thing(NamedTuple):
    type: str
    faces: list[list[Floats]]  # each as rings of x, y and z


def is_cityjson(file: UserFile) -> bool:
    return file.has(r'\A\s*\{[\s\S]*("type"\s*:\s*"CityJSON|"CityObjects"\s*:)')


def read_cityjson(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    records = json_records(file)
    with naming_damage(file.path, "is not valid CityJSON", *_DAMAGE):
        if sum(len(record["vertices"]) for record in records) > MAX_POINTS:
            raise InputError(f"{file.path}: should hold at most {MAX_POINTS:,} points")
        things = [thing for record in records for thing in _things(record, records[0].get("transform", {}))]
        types = chosen_layers(source, {thing.type for thing in things}) or STANDING
        standing = [thing for thing in things if thing.type in types]
        blocks = [(outline, _height(thing)) for thing in standing if (outline := _footprint(thing))]
        system = str(records[0].get("metadata", {}).get("referenceSystem", ""))
    others = Counter(thing.type for thing in things if thing.type not in types)
    if not blocks:
        raise InputError(
            f"{file.path}: is CityJSON without a building's surfaces; "
            f"set layers to take any of: {tally(others) or 'none'}"
        )
    reading.leave_out("they are no buildings", others, "set layers otherwise")
    reading.leave_out("they cover no ground, or are copies of a template", {"objects": len(standing) - len(blocks)})
    reading.assumed.append("Each CityJSON object is its footprint, on level ground, and as tall as its highest point.")
    outlines = [outline for outline, _ in blocks]
    if (code := re.search(r"EPSG.*?(\d{4,})", system)) and not source.units:
        crs, metres = f"EPSG:{code[1]}", 1.0
        reading.assumed.append(
            f"It is in {crs}, and was moved to the origin; "
            f"give targets in that grid crs: {crs}, or set units to keep it."
        )
        placed = shapely.transform(outlines, lambda points: reading.in_metres(file.path, points, crs))
    else:
        metres = metres_per_unit(source, reading)
        placed = shapely.transform(outlines, lambda points: metres * points)
    tall = zip(placed, (metres * height or source.height for _, height in blocks), strict=True)
    return Site([each for outline, height in tall for each in obstacles_of(file.path, outline, height)])


def _things(record: dict[str, Any], transform: dict[str, Any]) -> Iterator[_Thing]:
    """In their greatest detail. A whole that is only a footprint, or nothing, is left to its parts."""
    vertices = np.array(record["vertices"], float).reshape(-1, 3) * transform.get("scale", 1) + transform.get(
        "translate", 0
    )
    for own in record["CityObjects"].values():
        geometries = [each for each in own.get("geometry", ()) if each["type"] in _SURFACED]
        finest: dict[str, Any] = max(geometries, key=lambda each: float(each.get("lod", 0)), default={})
        if float(finest.get("lod", 0)) >= 1 or not own.get("children"):
            faces = [[vertices[ring] for ring in face] for face in _faces(finest.get("boundaries", []))]
            yield _Thing(own["type"], faces)


def _faces(boundaries: list[Any]) -> Iterator[list[list[int]]]:
    """Solids nest them deeper than surfaces do."""
    for part in filter(None, boundaries):
        if part[0] and isinstance(part[0][0], int):
            yield part
        else:
            yield from _faces(part)


def _footprint(thing: _Thing) -> Any:
    flat = [[ring[:, :2] for ring in face if len(ring) > 2] for face in thing.faces if len(face[0]) > 2]
    faces = [shapely.Polygon(outer, holes) for outer, *holes in flat]
    covering = shapely.buffer(shapely.make_valid([face for face in faces if face.area > 0]), SEAM, join_style="mitre")
    return shapely.union_all(covering).buffer(-SEAM, join_style="mitre").simplify(SEAM)


def _height(thing: _Thing) -> float:
    return float(np.ptp(np.concatenate([face[0][:, 2] for face in thing.faces])))
