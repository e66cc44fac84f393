"""Which of a map's tagged shapes stand in the way, and how tall they are. The tags are OpenStreetMap's."""

import re
from collections.abc import Callable
from typing import Any

import shapely

from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.sites.zones import is_marked_no_fly, zones_of
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER, SiteFile, ZoneFile

Feature = tuple[Any, dict[str, str]]  # a shape, and its tags in lower case
LEVEL_HEIGHT = 3.0  # [m]
_OPEN_GROUND = {
    *("highway", "landuse", "leisure", "natural", "boundary", "waterway", "railway", "place", "parking", "amenity"),
    *("area:highway", "public_transport", "aeroway", "footway", "landcover", "building", "barrier"),
    *(f"{stage}:building" for stage in ("demolished", "razed", "removed", "destroyed", "proposed", "planned")),
}
BUILT = {"building", "building:part", "barrier"}
_WALLS = ("wall", "city_wall", "retaining_wall", "hedge")
_ON_POSTS = ("roof", "canopy", "carport")


def site_of(source: SiteFile, found: list[Feature], to_metres: Callable[[Floats], Floats], reading: Reading) -> Site:
    """Shapes that are tagged `no_fly` are zones. In a file of zones that tags none, all are."""
    marked = [shape for shape, tags in found if is_marked_no_fly(tags)]
    barred = marked or [shape for shape, _ in found if isinstance(source, ZoneFile)]
    zones = zones_of(source.file, list(shapely.transform(barred, to_metres)), reading) if barred else []
    if isinstance(source, ZoneFile):
        if marked and len(marked) < len(found):
            reading.assumed.append(
                f"{len(marked)} of its {len(found)} shapes are tagged no_fly, and only those are zones."
            )
        return Site([], no_fly=zones)
    if zones:
        reading.assumed.append(f"{len(marked)} shapes are tagged no_fly, and are no-fly zones.")
    found = [(shape, tags) for shape, tags in found if not is_marked_no_fly(tags) or BUILT & tags.keys()]
    parts = [(part, tags) for shape, tags in found for part in shapely.get_parts(shape)]
    grounded = [(part, tags) for part, tags in parts if _is_on_the_ground(tags)]
    kept = [(blocking, tags) for part, tags in grounded if (blocking := _blocking(part, tags)) is not None]
    if zones and not kept:
        return Site([], no_fly=zones)
    if not kept:
        raise InputError(f"{source.file}: holds no building or wall; roads, points and open ground are not obstacles")
    shapes, heights = shapely.transform([part for part, _ in kept], to_metres), [_height(tags) for _, tags in kept]
    if left_out := len(grounded) - len(kept):
        reading.assumed.append(
            f"{left_out} roads, points and pieces of open ground are not obstacles, and were left out."
        )
    if left_out := len(parts) - len(grounded):
        reading.assumed.append(
            f"{left_out} roofs on posts and things underground were left out; mind the roofs in flight."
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
            for each in obstacles_of(source.file, shape, height or source.height)
        ],
        no_fly=zones,
    )


def _is_on_the_ground(tags: dict[str, str]) -> bool:
    """A layer below 0 only orders what crosses, so a building that states a height stands all the same."""
    is_buried = tags.get("location") in ("underground", "underwater") or tags.get("tunnel") == "yes"
    is_low = (
        tags.get("parking") == "underground"
        or any(re.fullmatch(r"-\d+", tags.get(key, "")) for key in ("layer", "level"))
        or (tags.get("building:levels") == "0" and "building:levels:underground" in tags)
    )
    is_roof = tags.get("building") in _ON_POSTS or tags.get("building:part") == "roof"
    return not (is_buried or is_roof or (is_low and not _height(tags)))


def _blocking(part: Any, tags: dict[str, str]) -> Any:
    is_building = tags.get("building", "no") != "no" or "building:part" in tags
    is_wall = tags.get("barrier") in _WALLS
    if part.area:
        is_open = _OPEN_GROUND & tags.keys() or tags.get("man_made") in ("bridge", "pier", "courtyard")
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
