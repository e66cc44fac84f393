"""No-fly zones from a site's file."""

from pathlib import Path
from typing import Any

import shapely

from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import obstacles_of
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Zone


def is_marked_no_fly(tags: dict[str, str]) -> bool:
    return any(tags.get(key, "").strip() in ("yes", "true", "1", "1.0") for key in ("no_fly", "nofly", "no-fly"))


def zones_of(path: Path, shapes: list[Any], reading: Reading) -> list[Zone]:
    """Polygons, and lines that end where they begin."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    rings = [part for part in parts if part.length and not part.area and part.is_closed and len(part.coords) > 3]
    polygons = [part for part in parts if part.geom_type == "Polygon"] + [shapely.Polygon(ring) for ring in rings]
    solids = [solid for polygon in polygons for solid in obstacles_of(path, polygon, None) if solid.closed]
    if not solids:
        raise InputError(f"{path}: holds no closed outline for a no-fly zone; a point or a line encloses nothing")
    if left_out := len(parts) - len(polygons):
        reading.assumed.append(f"{left_out} points and open lines enclose nothing, so they are no no-fly zones.")
    return [Zone.model_construct(points=solid.points) for solid in solids]
