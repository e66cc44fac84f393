"""OpenStreetMap XML, in any order, as its site, Overpass and JOSM each save it."""

from typing import Any
from xml.etree.ElementTree import Element

import shapely

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.sites.features import Feature, site_of
from argus_core.formats.sites.site import Site
from argus_core.formats.sites.tags import is_solid
from argus_core.formats.sites.zones import is_marked_no_fly
from argus_core.formats.user_file import UserFile
from argus_core.formats.xml_tree import read_xml
from argus_core.model.sources import SiteFile


def read_osm(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    elements = [element for element in read_xml(file) if element.get("action") != "delete"]
    with naming_damage(
        source.file, "is not valid OpenStreetMap XML", KeyError, ValueError, shapely.errors.ShapelyError
    ):
        features, broken, others = _features(elements)
    if broken:
        reading.assumed.append(f"{broken} buildings or walls lack some of their nodes, and were left out.")
    reading.leave_out("they have no shape here", {"routes, borders and the like": others})
    return site_of(source, features, lambda points: reading.in_metres(source.file, points), reading)


def _features(elements: list[Element]) -> tuple[list[Feature], int, int]:
    """And how many buildings or walls, and how many other things, have no shape."""
    nodes = {element.get("id"): _place(element) for element in elements if element.tag == "node"}
    ways = {element.get("id"): element for element in elements if element.tag == "way" and len(element.findall("nd"))}

    def line_of(way: Element | None) -> Any:
        corners = [] if way is None else way.findall("nd")
        points = [_place(node) if "lat" in node.attrib else nodes.get(node.get("ref")) for node in corners]
        return shapely.LineString(points) if len(points) > 1 and all(points) else None

    features, broken, others = [], 0, 0
    for element in elements:
        tags = {tag.attrib["k"].lower(): tag.attrib["v"].lower() for tag in element.findall("tag")}
        if element.tag == "node" and tags:
            shape = shapely.Point(_place(element))
        elif element.tag == "way" and tags:
            line = line_of(element)
            shape = shapely.Polygon(line.coords) if line and line.is_closed and len(line.coords) > 3 else line
        elif element.tag == "relation" and tags.get("type") == "multipolygon":
            parts = [part for part in element.findall("member") if part.get("type") == "way"]
            lines = [line_of(part if len(part) else ways.get(part.get("ref"))) for part in parts]
            shape = shapely.build_area(shapely.union_all(lines))
        else:
            others += element.tag == "relation"
            continue
        features += [(shape, tags)] if shape else []
        is_built = is_solid(tags) or is_marked_no_fly(tags)
        broken += not shape and is_built
        others += not shape and not is_built
    return features, broken, others


def _place(node: Element) -> tuple[float, float]:
    return float(node.attrib["lon"]), float(node.attrib["lat"])
