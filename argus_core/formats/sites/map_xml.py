"""The lines and circles of the ETH recordings' map.xml."""

import numpy as np
import shapely

from argus_core.formats.kinds import unread
from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, metres_per_unit, obstacles_of
from argus_core.formats.xml_tree import read_xml
from argus_core.model.errors import InputError
from argus_core.model.sources import SiteFile


def read_map_xml(source: SiteFile, reading: Reading) -> Site:
    path = source.file
    scale = metres_per_unit(source, reading)
    shapes = []
    root = read_xml(path)
    try:
        for element in root.iter():
            tag = element.tag
            given = {key.lower(): value.replace(",", ".") for key, value in element.items()}
            if tag == "line":
                shapes.append(
                    shapely.LineString(
                        np.array([given[key] for key in ("x1", "y1", "x2", "y2")], float).reshape(2, 2) * scale
                    )
                )
            elif tag in ("circle", "point") and "radius" in given:
                x, y, radius = np.array([given[key] for key in ("x", "y", "radius")], float) * scale
                shapes.append(shapely.Point(x, y).buffer(radius, quad_segs=4))
    except (KeyError, ValueError) as error:
        raise InputError(f"{path}: is not a map of Line and Circle elements ({error})") from None
    if not shapes:
        raise unread(path, f"XML of the kind <{root.tag[:40]}>", "save it as DXF or GeoJSON")
    return Site([each for shape in shapes for each in obstacles_of(path, shape, source.height)])
