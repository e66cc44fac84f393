"""Buildings and walls from GeoJSON, as OpenStreetMap exports them."""

import json
import re
from collections.abc import Callable
from typing import Any

import shapely
import shapely.geometry

from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.text import read_text
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER, SiteFile

LEVEL_HEIGHT = 3.0  # [m]
_OPEN_GROUND = (
    "highway",
    "landuse",
    "leisure",
    "natural",
    "boundary",
    "waterway",
    "railway",
    "place",
    "parking",
    "amenity",
)
_WALLS = ("wall", "city_wall", "retaining_wall", "hedge")


def read_geojson(source: SiteFile, reading: Reading) -> Site:
    path = source.file
    try:
        document = json.loads(read_text(path, assumed=reading.assumed))
        features = document.get("features", [document if "geometry" in document else {"geometry": document}])
        found = [(shapely.geometry.shape(f["geometry"]), _tags(f)) for f in features if f.get("geometry")]
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: is not valid JSON: {error.msg}") from None
    except (
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
        IndexError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path}: is not valid GeoJSON ({error})") from None
    kept = [
        (blocking, tags)
        for shape, tags in found
        for part in shapely.get_parts(shape)
        if (blocking := _blocking(part, tags)) is not None
    ]
    if not kept:
        raise InputError(f"{path}: holds no building or wall; roads, points and open ground are not obstacles")
    shapes = [part for part, _ in kept]
    heights = [_height(tags) for _, tags in kept]
    shapes = shapely.transform(shapes, _to_metres(source, str(document.get("crs", "")), reading))
    if left_out := sum(len(shapely.get_parts(shape)) for shape, _ in found) - len(kept):
        reading.assumed.append(
            f"{left_out} roads, points and pieces of open ground are not obstacles, and were left out."
        )
    if any(heights):
        reading.assumed.append(f"Heights come from the tags, at {LEVEL_HEIGHT:g} m a level.")
    if not all(heights) and not source.height:
        reading.assumed.append(
            f"{heights.count(None)} obstacles state no height, and are endlessly tall; set height otherwise."
        )
    return Site(
        [
            each
            for shape, height in zip(shapes, heights, strict=True)
            for each in obstacles_of(path, shape, height or source.height)
        ]
    )


def _to_metres(source: SiteFile, stated_system: str, reading: Reading) -> Callable[[Floats], Floats]:
    """With `units`, coordinates are plain lengths. Older files may state a map grid in place of degrees."""
    if units := source.units:
        return lambda points: points * METRES_PER[units]
    code = re.search(r"EPSG\D+(\d+)", stated_system)
    crs = f"EPSG:{code[1]}" if code and code[1] != "4326" else None
    if crs:
        reading.assumed.append(
            f"It is in {crs}, and was moved to the origin; give targets in that "
            f"grid crs: {crs}, or set units to keep it."
        )
    return lambda points: reading.in_metres(source.file, points, crs)


def _tags(feature: dict[str, Any]) -> dict[str, str]:
    properties = feature.get("properties") or {}
    nested = properties["tags"] if isinstance(properties.get("tags"), dict) else {}
    return {key.lower(): str(value).lower() for key, value in (properties | nested).items() if value not in (None, "")}


def _blocking(part: Any, tags: dict[str, str]) -> Any:
    is_building = tags.get("building", "no") != "no" or "building:part" in tags
    is_wall = tags.get("barrier") in _WALLS
    if part.area:
        is_open = any(key in tags for key in _OPEN_GROUND) or "building" in tags or "barrier" in tags
        return part if is_building or not is_open else part.boundary if is_wall else None
    return part if part.length and (is_wall or is_building) else None


def _height(tags: dict[str, str]) -> float | None:
    for key, scale in (
        ("height", 1.0),
        ("building:height", 1.0),
        ("building:levels", LEVEL_HEIGHT),
        ("levels", LEVEL_HEIGHT),
    ):
        if stated := re.match(r"\s*(\d+(?:[.,]\d+)?)\s*(ft|')?", tags.get(key, "")):
            return float(stated[1].replace(",", ".")) * scale * (METRES_PER["ft"] if stated[2] else 1) or None
    return None
