"""A map's tagged shapes as obstacles and no-fly zones."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import shapely

from argus_core.formats.reading import Reading, tally
from argus_core.formats.sites.site import Site, chosen_layers, obstacles_of
from argus_core.formats.sites.tags import LEVEL_HEIGHT, Nature, Tags, height_of, is_solid, label_of, nature_of
from argus_core.formats.sites.zones import is_marked_no_fly, zones_of
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import SiteFile, ZoneFile

Feature = tuple[Any, Tags]  # a shape, and its tags
ToMetres = Callable[[Floats], Floats]


def site_of(source: SiteFile, found: list[Feature], to_metres: ToMetres, reading: Reading) -> Site:
    """Shapes that are tagged `no_fly` are zones. In a file of zones that tags none, all are."""
    if isinstance(source, ZoneFile):
        return _only_zones(source, found, to_metres, reading)
    marked = [shape for shape, tags in found if is_marked_no_fly(tags)]
    zones = zones_of(source.file, list(shapely.transform(marked, to_metres)), reading) if marked else []
    if zones:
        reading.assumed.append(f"{len(marked)} shapes are tagged no_fly, and are no-fly zones.")
    found = [(shape, tags) for shape, tags in found if not is_marked_no_fly(tags) or is_solid(tags)]
    parts = [(part, tags) for shape, tags in found for part in shapely.get_parts(shape)]
    kept = _by_layers(source, parts, reading) if source.layers else _by_tags(parts, reading)
    if zones and not kept:
        return Site([], no_fly=zones)
    if not kept:
        held = tally(Counter(_label(*part) for part in parts)) or "nothing"
        raise InputError(f"{source.file}: holds no building or wall, but {held}; set layers to take any for obstacles")
    shapes, heights = shapely.transform([part for part, _ in kept], to_metres), [height_of(tags) for _, tags in kept]
    if any(heights):
        reading.assumed.append(f"Heights come from the tags, at {LEVEL_HEIGHT:g} m a level.")
    if not all(heights) and not source.height:
        reading.assumed.append(
            f"{heights.count(None)} obstacles state no height, and are endlessly tall; set height otherwise."
        )
    tall = zip(shapes, heights, strict=True)
    return Site(
        [each for shape, height in tall for each in obstacles_of(source.file, shape, height or source.height)],
        no_fly=zones,
    )


def _only_zones(source: ZoneFile, found: list[Feature], to_metres: ToMetres, reading: Reading) -> Site:
    if source.layers:
        barred = _by_layers(source, found, reading)
    elif 0 < len(barred := [feature for feature in found if is_marked_no_fly(feature[1])]) < len(found):
        reading.assumed.append(f"{len(barred)} of its {len(found)} shapes are tagged no_fly, and only those are zones.")
    shapes = [shape for shape, _ in barred or found]
    return Site([], no_fly=zones_of(source.file, list(shapely.transform(shapes, to_metres)), reading) if shapes else [])


def _by_layers(source: SiteFile, parts: list[Feature], reading: Reading) -> list[Feature]:
    """A shape is on a layer for each of its keys, and one for each `key=value`."""
    layers = [{*tags, *map("=".join, tags.items()), label_of(tags)} for _, tags in parts]
    chosen = chosen_layers(source, set().union(*layers))
    is_kept = [bool(own & chosen and part.length) for (part, _), own in zip(parts, layers, strict=True)]
    others = Counter(_label(*part) for part, kept in zip(parts, is_kept, strict=True) if not kept)
    reading.leave_out("they are points, or layers does not name them", others)
    return [part for part, kept in zip(parts, is_kept, strict=True) if kept]


def _by_tags(parts: list[Feature], reading: Reading) -> list[Feature]:
    """In a file that calls nothing a building, outlines that it says nothing of are what it is for."""
    natures = [nature_of(tags) for _, tags in parts]
    outlined = {Nature.DRAWN} if Nature.SOLID in natures else {Nature.DRAWN, Nature.UNSAID}
    kept, unsaid, aloft, others = [], 0, Counter[str](), Counter[str]()
    for (part, tags), nature in zip(parts, natures, strict=True):
        if part.length and nature in (Nature.SOLID, Nature.WALL):
            is_a_yard = part.area and nature is Nature.WALL and "indoor" not in tags
            kept.append((part.boundary if is_a_yard else part, tags))
        elif part.area and nature in outlined:
            kept.append((part, tags))
            unsaid += not height_of(tags)
        else:
            (aloft if nature is Nature.OFF_THE_GROUND else others)[_label(part, tags)] += 1
    if unsaid:
        reading.assumed.append(f"{unsaid:,} outlines have no tag that says what they are, and are taken for solids.")
    reading.leave_out("no tag says that they are solid", others, "set layers otherwise")
    reading.leave_out("they are roofs on posts, or underground", aloft, "mind the roofs in flight")
    return kept


def _label(part: Any, tags: Tags) -> str:
    if not part.length:
        return "points"
    return label if (label := label_of(tags)) != "untagged" or part.area else "untagged lines"
