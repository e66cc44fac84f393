"""JuPedSim's geometry XML: rooms' walls, and obstacles in them."""

from xml.etree.ElementTree import Element

import numpy as np
import shapely

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.user_file import UserFile
from argus_core.formats.xml_tree import read_xml
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER, SiteFile


def read_jupedsim_xml(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    """Doors are gaps between walls, so its crossings and transitions add nothing."""
    path, root = source.file, read_xml(file)
    metres = METRES_PER.get(source.units or root.get("unit", "m").lower(), 1.0)

    def lines_in(part: Element) -> list[shapely.LineString]:
        chains = [[(v.attrib["px"], v.attrib["py"]) for v in chain.iter("vertex")] for chain in part.findall("polygon")]
        return [shapely.LineString(metres * np.array(chain, float)) for chain in chains if len(chain) > 1]

    obstacles = []
    with naming_damage(path, "is not valid JuPedSim geometry", KeyError, ValueError):
        for room in root.iter("subroom"):
            obstacles += [each for wall in lines_in(room) for each in obstacles_of(path, wall, source.height)]
        for obstacle in root.iter("obstacle"):
            lines = shapely.union_all(lines_in(obstacle))
            height = metres * float(obstacle.get("height") or 0) or source.height
            obstacles += obstacles_of(path, shapely.build_area(lines) or lines, height)
    if not obstacles:
        raise InputError(f"{path}: is JuPedSim geometry without walls")
    read = sum(len(part.findall("polygon")) for tag in ("subroom", "obstacle") for part in root.iter(tag))
    reading.leave_out("they are in no subroom or obstacle", {"polygons": len(list(root.iter("polygon"))) - read})
    return Site(obstacles)
