"""Between longitude and latitude, and metres east and north of a scene's origin."""

from pathlib import Path
from typing import Any

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import Origin


def origin_of(lon_lat: Floats) -> Origin:
    """The middle of some places, also where they lie across the 180th meridian."""
    offsets = (lon_lat[:, 0] - lon_lat[0, 0] + 180) % 360 - 180
    lon = (lon_lat[0, 0] + (offsets.min() + offsets.max()) / 2 + 180) % 360 - 180
    return Origin(lat=round(float(lon_lat[:, 1].min() + lon_lat[:, 1].max()) / 2, 6), lon=round(float(lon), 6))


def from_map_grid(path: Path, crs: str, points: Floats) -> Floats:
    """Longitude and latitude, of eastings and northings in a system such as EPSG:32630."""
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{path}: '{crs}' is no known map grid; give crs as, for example, EPSG:32630") from None
    lon_lat = np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
    if not np.isfinite(lon_lat).all():
        raise InputError(f"{path}: holds places that lie outside {crs}")
    return lon_lat


class Projection:
    """Azimuthal equidistant about the origin, so that north is +y and distances are true."""

    def __init__(self, origin: Origin) -> None:
        import pyproj

        self._projection: Any = pyproj.Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, ellps="WGS84")

    def to_metres(self, lon_lat: Floats) -> Floats:
        return np.column_stack(self._projection(lon_lat[:, 0].tolist(), lon_lat[:, 1].tolist()))

    def to_lon_lat(self, points: Floats) -> Floats:
        return np.column_stack(self._projection(points[:, 0].tolist(), points[:, 1].tolist(), inverse=True))
