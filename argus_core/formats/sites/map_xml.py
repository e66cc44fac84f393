"""The lines and circles of the ETH recordings' map.xml."""

from collections import Counter

import numpy as np
import shapely

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.sites.site import Site, metres_per_unit, obstacles_of
from argus_core.formats.unread import unread
from argus_core.formats.user_file import UserFile
from argus_core.formats.xml_tree import read_xml
from argus_core.model.sources import SiteFile


def read_map_xml(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    scale = metres_per_unit(source, reading)
    shapes, others = [], Counter[str]()
    root = read_xml(file)
    with naming_damage(source.file, "is not a map of Line and Circle elements", KeyError, ValueError):
        for element in root.iter():
            given = {key.lower(): value.replace(",", ".") for key, value in element.items()}
            if element.tag == "line":
                ends = np.array([(given["x1"], given["y1"]), (given["x2"], given["y2"])], float)
                shapes.append(shapely.LineString(ends * scale))
            elif element.tag in ("circle", "point") and "radius" in given:
                x, y, radius = np.array([given[key] for key in ("x", "y", "radius")], float) * scale
                shapes.append(shapely.Point(x, y).buffer(radius, quad_segs=4))
            elif element is not root and given and not len(element):
                others[element.tag] += 1
    reading.leave_out("they are neither lines nor circles", others)
    if not shapes:
        raise unread(source.file, f"XML of the kind <{root.tag[:40]}>", "save it as DXF or GeoJSON")
    return Site([each for shape in shapes for each in obstacles_of(source.file, shape, source.height)])
