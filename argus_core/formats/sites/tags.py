"""What a map's tags say of a shape: OpenStreetMap's, Overture's, and those of extracts made from them."""

import re
from enum import Enum, auto

from argus_core.model.sources import METRES_PER

Tags = dict[str, str]  # in lower case
LEVEL_HEIGHT = 3.0  # [m]
_WALLS = {"barrier": {"wall", "city_wall", "retaining_wall", "hedge"}, "indoor": {"wall"}}
_STRUCTURES = {
    "man_made": {
        *("tower", "water_tower", "communications_tower", "cooling_tower", "storage_tank", "silo", "chimney"),
        *("gasometer", "lighthouse", "mast", "windmill", "crane", "obelisk", "kiln", "telescope"),
    },
    "historic": {"monument", "memorial", "tower", "city_gate", "building"},
    "indoor": {"column"},
    "theme": {"buildings"},
    "type": {"building", "building_part", "wall", "obstacle"},
}
_OVERTURE_BUILDING = {"num_floors", "has_parts", "is_underground", "building_id"}
_GROUND_KEYS = (
    *("highway", "landuse", "leisure", "natural", "boundary", "waterway", "railway", "place", "parking", "amenity"),
    *("area:highway", "public_transport", "aeroway", "footway", "landcover", "building", "barrier"),
    *(f"{stage}:building" for stage in ("demolished", "razed", "removed", "destroyed", "proposed", "planned")),
)
_OTHER_KEYS = (  # with a height, one of these stands all the same
    *("tourism", "sport", "man_made", "historic", "military", "power", "shop", "office", "craft", "emergency"),
    *("healthcare", "geological", "route", "aerialway", "water", "wetland", "golf", "playground", "attraction"),
    *("camp_site", "cemetery", "indoor", "surface", "admin_level"),
)
_CLASS_KEYS = "theme", "type", "subtype", "class", "fclass", "kind"
_GROUND_CLASSES = {
    *("base", "divisions", "places", "land", "land_use", "land_cover", "water", "segment", "infrastructure"),
    *("park", "grass", "garden", "forest", "meadow", "pitch", "playground", "camp_site", "campground", "cemetery"),
    *("road", "footway", "pedestrian", "plaza", "square", "river", "lake", "pond"),
}
_ON_POSTS = {"roof", "canopy", "carport"}
_HEIGHTS = {
    "height": 1.0,
    "building:height": 1.0,
    **dict.fromkeys(("building:levels", "levels", "num_floors"), LEVEL_HEIGHT),
}
_ONLY_A_STYLE = re.compile(r"(stroke|fill|marker).*|f?id")


class Nature(Enum):
    SOLID = auto()
    WALL = auto()  # along its outline
    OFF_THE_GROUND = auto()
    OPEN = auto()
    DRAWN = auto()  # by someone who gave it no tag, or only a height
    UNSAID = auto()


def nature_of(tags: Tags) -> Nature:
    if not _is_on_the_ground(tags):
        return Nature.OFF_THE_GROUND
    if tags.get("building", "no") != "no" or tags.get("building:part", "no") != "no":
        return Nature.SOLID
    if _has_any(tags, _WALLS):
        return Nature.WALL
    if tags.keys() & _GROUND_KEYS or tags.get("man_made") in ("bridge", "pier", "courtyard"):
        return Nature.OPEN
    if _has_any(tags, _STRUCTURES) or tags.keys() & _OVERTURE_BUILDING:
        return Nature.SOLID
    if any(tags.get(key) in _GROUND_CLASSES for key in _CLASS_KEYS):
        return Nature.OPEN
    if height_of(tags) or all(map(_ONLY_A_STYLE.fullmatch, tags)):
        return Nature.DRAWN
    return Nature.OPEN if tags.keys() & _OTHER_KEYS else Nature.UNSAID


def is_solid(tags: Tags) -> bool:
    return nature_of(tags) in (Nature.SOLID, Nature.WALL)


def label_of(tags: Tags) -> str:
    """The tag that says most about it, as the `layers` key would name it."""
    is_roof = tags.get("building") in _ON_POSTS
    keys = ("building",) if is_roof else ("is_underground",) if tags.get("is_underground") == "true" else ()
    key = next((key for key in (*keys, *_GROUND_KEYS, *_OTHER_KEYS, *_CLASS_KEYS[::-1]) if key in tags), None)
    return f"{key}={tags[key]}" if key else "untagged"


def height_of(tags: Tags) -> float | None:
    for key, scale in _HEIGHTS.items():
        if stated := re.match(r"\s*(\d+(?:[.,]\d+)?)\s*(ft|')?", tags.get(key, "")):
            return float(stated[1].replace(",", ".")) * scale * (METRES_PER["ft"] if stated[2] else 1) or None
    return None


def _has_any(tags: Tags, values_by_key: dict[str, set[str]]) -> bool:
    return any(tags.get(key) in values for key, values in values_by_key.items())


def _is_on_the_ground(tags: Tags) -> bool:
    """A layer below 0 only orders what crosses, so a building that states a height stands all the same."""
    is_buried = (
        tags.get("location") in ("underground", "underwater")
        or tags.get("tunnel") == "yes"
        or tags.get("is_underground") in ("true", "1", "yes")
    )
    is_low = (
        tags.get("parking") == "underground"
        or any(re.fullmatch(r"-\d+(\.0)?", tags.get(key, "")) for key in ("layer", "level"))
        or (tags.get("building:levels") == "0" and "building:levels:underground" in tags)
        or (tags.get("num_floors") in ("0", "0.0") and "num_floors_underground" in tags)
    )
    is_roof = any(tags.get(key) in _ON_POSTS for key in ("building", "building:part", "class", "type"))
    return not (is_buried or is_roof or (is_low and not height_of(tags)))
