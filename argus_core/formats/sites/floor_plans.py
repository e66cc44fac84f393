"""WKT walkable areas, ETH's map.xml, and ROS occupancy maps."""

import re
from pathlib import Path
from typing import Annotated
from xml.etree import ElementTree

import numpy as np
import shapely
import shapely.affinity
from pydantic import Field

from argus_core.formats.document import Document
from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.text import read_bytes, read_text
from argus_core.model.base import FilePath, Positive, Real, Section, Share
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER, SiteFile

MAX_CELLS = 100_000_000


def _scale(source: SiteFile, reading: Reading) -> float:
    if source.units is None:
        reading.assumed.append("Coordinates are taken to be in metres; set units otherwise.")
    return METRES_PER[source.units or "m"]


def read_wkt(source: SiteFile, reading: Reading) -> Site:
    path, scale = source.file, _scale(source, reading)
    text = re.sub(r"(?im)^\s*(#.*|SRID=\d+;)", "", read_text(path))
    if (np.cumsum([1 if bracket == "(" else -1 for bracket in re.findall(r"[()]", text)]) > 16).any():
        raise InputError(f"{path}: is nested deeper than the limit of 16 levels")
    try:
        shapes = shapely.from_wkt(re.split(r"(?<=\))\s*\n\s*(?=[A-Za-z])", text.strip()))
    except shapely.errors.ShapelyError as error:
        raise InputError(f"{path}: is not valid WKT ({error})") from None
    parts = shapely.get_parts(
        shapely.get_parts(shapely.transform(shapely.force_2d(shapes), lambda points: points * scale))
    )
    walkable = shapely.get_parts(shapely.union_all([shapely.make_valid(part) for part in parts if part.area]))
    walkable = [polygon for polygon in walkable if polygon.area]
    reading.assumed.append(
        "Its polygons are the walkable area: their outlines are walls, and their holes are obstacles."
    )
    walls = [polygon.exterior for polygon in walkable] + [part for part in parts if not part.area]
    holes = [shapely.Polygon(ring) for polygon in walkable for ring in polygon.interiors]
    obstacles = [each for shape in (*walls, *holes) for each in obstacles_of(path, shape, source.height)]
    return Site(obstacles, tuple(walkable[0].exterior.coords[:-1]) if len(walkable) == 1 else None)


def read_map_xml(source: SiteFile, reading: Reading) -> Site:
    path = source.file
    scale = _scale(source, reading)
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


class _RosMap(Section):
    image: FilePath
    resolution: Positive
    origin: tuple[Real, Real, Real] = (0, 0, 0)
    negate: bool = False
    occupied_thresh: Share = 0.65
    free_thresh: Share = 0.196
    mode: Annotated[str, Field(pattern="(?i)^(trinary|scale|raw)$")] = "trinary"


def read_ros_map(source: SiteFile, reading: Reading) -> Site:
    meta = Document(source.file).validated(_RosMap)
    levels = _grey_levels(meta.image)
    occupancy = (
        np.where(levels <= 100, levels / 100, 0)
        if meta.mode.lower() == "raw"
        else levels / 255
        if meta.negate
        else 1 - levels / 255
    )
    edges = np.diff(np.pad(occupancy[::-1] > meta.occupied_thresh, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, lefts), (_, rights) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    cells = shapely.union_all(shapely.box(lefts, rows, rights, rows + 1)).simplify(0.75)
    x, y, yaw = meta.origin
    cos, sin = meta.resolution * np.cos(yaw), meta.resolution * np.sin(yaw)
    solid, whole = (
        shapely.affinity.affine_transform(shape, [cos, -sin, sin, cos, x, y])
        for shape in (cells, shapely.box(0, 0, *levels.shape[::-1]))
    )
    reading.assumed.append(
        f"Cells over the occupied threshold of {meta.occupied_thresh:g} are obstacles, and unknown cells are open."
    )
    return Site(obstacles_of(source.file, solid, source.height), corners=shapely.get_coordinates(whole))


def _grey_levels(path: Path) -> np.ndarray:
    import cv2

    data = read_bytes(path)
    try:
        image = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE)
    except cv2.error:
        image = None
    if image is None or image.size > MAX_CELLS:
        raise InputError(f"{path}: should be a picture of at most {MAX_CELLS:,} cells")
    return np.asarray(image, np.float32)
