"""ROS occupancy maps: the YAML file of map_server, and the picture that it names."""

from pathlib import Path
from typing import Annotated

import numpy as np
import shapely
import shapely.affinity
from pydantic import Field

from argus_core.formats.document import Document
from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.text import read_bytes
from argus_core.model.base import FilePath, Positive, Real, Section, Share
from argus_core.model.errors import InputError
from argus_core.model.sources import SiteFile

MAX_CELLS = 100_000_000


class _RosMap(Section):
    image: FilePath
    resolution: Positive
    origin: tuple[Real, Real, Real] = (0, 0, 0)
    negate: bool = False
    occupied_thresh: Share = 0.65
    free_thresh: Share = 0.196
    mode: Annotated[str, Field(pattern="(?i)^(trinary|scale|raw)$")] = "trinary"


def read_ros_map(source: SiteFile, reading: Reading) -> Site:
    meta = Document.read(source.file).validated(_RosMap)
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
