"""Buildings and walls from GeoJSON, as OpenStreetMap exports them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely.geometry

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.sites.features import Feature, site_of
from argus_core.formats.sites.json_records import json_records
from argus_core.formats.sites.site import Site
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER, SiteFile

LARGEST_BUILDING = 0.1  # [degrees] which is 10 km
_DAMAGE = AttributeError, KeyError, TypeError, ValueError, IndexError, RecursionError, shapely.errors.ShapelyError


def is_geojson(file: UserFile) -> bool:
    return file.has(
        r'\A[\s\x1e\[]*\{[\s\S]*"type"\s*:\s*"(Feature|FeatureCollection|GeometryCollection|(Multi)?Polygon)"'
    )


def read_geojson(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    records = json_records(file)
    with naming_damage(file.path, "is not valid GeoJSON", *_DAMAGE):
        features = [
            feature
            for record in records
            for feature in record.get("features", [record if "geometry" in record else {"geometry": record}])
        ]
        found = [(shapely.geometry.shape(f["geometry"]), _tags(f)) for f in features if f.get("geometry")]
        systems = {str(record.get("crs", "")) for record in records}
    if len(systems) > 1:
        raise InputError(f"{file.path}: its records state different map grids; bring them into one")
    reading.leave_out("they have no geometry", {"features": len(features) - len(found)})
    return site_of(source, found, _to_metres(source, "".join(systems), found, reading), reading)


def _to_metres(
    source: SiteFile, stated_system: str, found: list[Feature], reading: Reading
) -> Callable[[Floats], Floats]:
    """With `units`, coordinates are plain lengths. Older files may state a map grid in place of degrees."""
    if units := source.units:
        return lambda points: points * METRES_PER[units]
    code = re.search(r"EPSG\D+(\d+)", stated_system)
    crs = f"EPSG:{code[1]}" if code and code[1] != "4326" else None
    bounds = shapely.bounds([shape for shape, _ in found if shape.length]).reshape(-1, 4)
    sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    if not crs and len(sizes) and np.median(sizes) > LARGEST_BUILDING and (np.abs(bounds) <= (180, 90, 180, 90)).all():
        reading.assumed.append(
            "Its shapes are too large to be in degrees, and are taken to be in metres; set units otherwise."
        )
        reading.guess(source.file, units="m")
        return lambda points: points
    if crs:
        reading.assumed.append(
            f"It is in {crs}, and was moved to the origin; give targets in that "
            f"grid crs: {crs}, or set units to keep it."
        )
    return lambda points: reading.in_metres(source.file, points, crs)


def _tags(feature: dict[str, Any]) -> dict[str, str]:
    properties = feature.get("properties") or {}
    nested = properties["tags"] if isinstance(properties.get("tags"), dict) else {}
    packed = dict(re.findall(r'"([^"]+)"=>"([^"]*)"', str(properties.get("other_tags"))))  # as GDAL and QGIS write them
    tags = packed | {key: value for key, value in (properties | nested).items() if value not in (None, "")}
    return {key.lower(): str(value).lower() for key, value in tags.items()}
