"""The lines and circles of the ETH recordings' map.xml."""

import re
from xml.etree import ElementTree

import numpy as np
import shapely

from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, metres_per_unit, obstacles_of
from argus_core.formats.text import read_text
from argus_core.model.errors import InputError
from argus_core.model.sources import SiteFile


def read_map_xml(source: SiteFile, reading: Reading) -> Site:
    path = source.file
    scale = metres_per_unit(source, reading)
    shapes = []
    text = re.sub(r"\A\s*<\?xml.*?\?>", "", read_text(path))
    if "<!ENTITY" in text:
        raise InputError(f"{path}: declares entities, which can expand without limit")
    try:
        for element in ElementTree.fromstring(text.strip()).iter():
            tag = element.tag.rpartition("}")[2].lower()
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
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(f"{path}: is not a map of Line and Circle elements ({error})") from None
    if not shapes:
        raise InputError(f"{path}: holds no Line or Circle element")
    return Site([each for shape in shapes for each in obstacles_of(path, shape, source.height)])
