"""OpenStreetMap XML, in any order, as its site, Overpass and JOSM each save it."""

from typing import Any
from xml.etree.ElementTree import Element

import shapely

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.sites.features import BUILT, Feature, site_of
from argus_core.formats.sites.site import Site
from argus_core.formats.sites.zones import is_marked_no_fly
from argus_core.formats.xml_tree import read_xml
from argus_core.model.sources import SiteFile, ZoneFile


def read_osm(source: SiteFile, reading: Reading) -> Site:
    elements = [element for element in read_xml(source.file) if element.get("action") != "delete"]
    with naming_damage(
        source.file, "is not valid OpenStreetMap XML", KeyError, ValueError, shapely.errors.ShapelyError
    ):
        features, broken = _features(elements, isinstance(source, ZoneFile))
    if broken:
        reading.assumed.append(f"{broken} buildings or walls lack some of their nodes, and were left out.")
    return site_of(source, features, lambda points: reading.in_metres(source.file, points), reading)


def _features(elements: list[Element], is_of_zones: bool) -> tuple[list[Feature], int]:
    nodes = {element.get("id"): _place(element) for element in elements if element.tag == "node"}
    ways = {element.get("id"): element for element in elements if element.tag == "way" and len(element.findall("nd"))}

    def line_of(way: Element | None) -> Any:
        corners = [] if way is None else way.findall("nd")
        points = [_place(node) if "lat" in node.attrib else nodes.get(node.get("ref")) for node in corners]
        return shapely.LineString(points) if len(points) > 1 and all(points) else None

    features, broken = [], 0
    for element in elements:
        tags = {tag.attrib["k"].lower(): tag.attrib["v"].lower() for tag in element.findall("tag")}
        is_wanted = BUILT & tags.keys() or is_marked_no_fly(tags) or (is_of_zones and tags)
        if element.tag == "way" and is_wanted:
            line = line_of(element)
            shape = shapely.Polygon(line.coords) if line and line.is_closed and len(line.coords) > 3 else line
        elif element.tag == "relation" and is_wanted and tags.get("type") == "multipolygon":
            parts = [part for part in element.findall("member") if part.get("type") == "way"]
            lines = [line_of(part if len(part) else ways.get(part.get("ref"))) for part in parts]
            shape = shapely.build_area(shapely.union_all(lines))
        else:
            continue
        features += [(shape, tags)] if shape else []
        broken += not shape
    return features, broken


def _place(node: Element) -> tuple[float, float]:
    return float(node.attrib["lon"]), float(node.attrib["lat"])
