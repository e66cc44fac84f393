"""ROS occupancy maps: the YAML file of map_server, and the picture that it names."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import shapely.affinity
from pydantic import Field, model_validator

from argus_core.formats.document import Document
from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.text import read_bytes
from argus_core.formats.user_file import UserFile
from argus_core.model.base import FilePath, Positive, Real, Section, Share
from argus_core.model.errors import InputError
from argus_core.model.sources import SiteFile

MAX_CELLS = 100_000_000
MAX_RUNS = 500_000  # of solid cells along the rows; a photograph or noise has far more than a map
LEAST_ROOM = 0.5  # [m²] smaller specks of free space are stray rays of the scanner


class _RosMap(Section):
    image: FilePath
    resolution: Positive
    origin: tuple[Real, Real, Real] = (0, 0, 0)
    negate: bool = False
    occupied_thresh: Share = 0.65
    free_thresh: Share = 0.196
    mode: Annotated[str, Field(pattern="(?i)^(trinary|scale|raw)$")] = "trinary"

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The file is another tool's, so keys of its own are passed over, as map_server does."""
        return {key.strip().lower(): value for key, value in given.items() if key.strip().lower() in cls.model_fields}


def read_ros_map(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    """In a soft map most of each wall is under the occupied threshold, so by default only free cells are open."""
    meta = Document.read(source.file).validated(_RosMap)
    occupancy = _occupancy(_pixels(meta.image), meta)
    x, y, yaw = meta.origin
    cos, sin = meta.resolution * np.cos(yaw), meta.resolution * np.sin(yaw)

    def placed(shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.affinity.affine_transform(shape, [cos, -sin, sin, cos, x, y])

    whole = shapely.box(0, 0, *occupancy.shape[::-1])
    corners = shapely.get_coordinates(placed(whole))[:-1]
    if source.unknown == "open":
        solid = _outlines(meta.image, occupancy > meta.occupied_thresh)
        return Site(obstacles_of(source.file, placed(solid), source.height), corners=corners)
    is_free = occupancy < meta.free_thresh
    if not is_free.any():
        raise InputError(
            f"{source.file}: no cell is under the free_thresh of {meta.free_thresh:g}; check it and negate"
        )
    if source.unknown is None:
        reading.assumed.append(
            f"Only cells under the free threshold of {meta.free_thresh:g} are open, and unknown ones are solid; "
            "set unknown: open otherwise."
        )
    solid = _outlines(meta.image, ~is_free)
    specks = [room for room in shapely.get_parts(whole - solid) if room.area * meta.resolution**2 < LEAST_ROOM]
    obstacles = obstacles_of(source.file, placed(shapely.union_all([solid & whole, *specks])), source.height)
    return Site(obstacles, tuple(map(tuple, corners.tolist())), corners)


def _occupancy(pixels: np.ndarray, meta: _RosMap) -> np.ndarray:
    """From 0 to 1, with the bottom row first, and NaN where it is unknown.

    As in map_server, a trinary map counts opacity as one more colour, and in a scale map what is not opaque is unknown.
    """
    channels, mode = np.atleast_3d(pixels[::-1]), meta.mode.lower()
    full = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1.0
    levels = channels[..., : 4 if mode == "trinary" else 3].mean(axis=2) * (255 / full)
    if mode == "scale" and channels.shape[2] == 4:
        levels[channels[..., 3] < full] = np.nan
    if mode == "raw":
        return np.where(levels <= 100, levels / 100, np.nan)
    return np.asarray(levels / 255 if meta.negate else 1 - levels / 255)


def _outlines(path: Path, is_solid: np.ndarray) -> shapely.Geometry:
    """In cells. Stairs are smoothed after a slight swelling, so that no cell's middle is ever left out."""
    edges = np.diff(np.pad(is_solid, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, lefts), (_, rights) = np.nonzero(edges == 1), np.nonzero(edges == -1)
    if len(rows) > MAX_RUNS:
        raise InputError(f"{path}: has more than the limit of {MAX_RUNS:,} runs of solid cells; is it a map?")
    return shapely.union_all(shapely.box(lefts - 0.3, rows - 0.3, rights + 0.3, rows + 1.3)).simplify(0.75)


def _pixels(path: Path) -> np.ndarray:
    import cv2

    data = read_bytes(path)
    try:
        image = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    except cv2.error:
        image = None
    if image is None or image.shape[0] * image.shape[1] > MAX_CELLS:
        raise InputError(f"{path}: should be a picture of at most {MAX_CELLS:,} cells")
    return np.asarray(image)
