"""Between longitude and latitude, and metres east and north of a scene's origin."""

from typing import Any

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.sources import Origin


def origin_of(lon_lat: Floats) -> Origin:
    """The middle of some places, also where they lie across the 180th meridian."""
    offsets = (lon_lat[:, 0] - lon_lat[0, 0] + 180) % 360 - 180
    lon = (lon_lat[0, 0] + (offsets.min() + offsets.max()) / 2 + 180) % 360 - 180
    return Origin(lat=round(float(lon_lat[:, 1].min() + lon_lat[:, 1].max()) / 2, 6), lon=round(float(lon), 6))


class Projection:
    """Azimuthal equidistant about the origin, so that north is +y and distances are true."""

    def __init__(self, origin: Origin) -> None:
        import pyproj

        self._projection: Any = pyproj.Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, ellps="WGS84")

    def to_metres(self, lon_lat: Floats) -> Floats:
        return np.column_stack(self._projection(lon_lat[:, 0].tolist(), lon_lat[:, 1].tolist()))

    def to_lon_lat(self, points: Floats) -> Floats:
        return np.column_stack(self._projection(points[:, 0].tolist(), points[:, 1].tolist(), inverse=True))
