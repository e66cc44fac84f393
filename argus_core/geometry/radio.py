"""How strong a signal is between two places: the log-distance model, and a loss for each wall between."""

import math
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from argus_core.geometry.compiled import kernel
from argus_core.geometry.routes import capsules
from argus_core.geometry.segments import ends_about, wall_segments
from argus_core.geometry.silhouette import footprints
from argus_core.model.arrays import Floats
from argus_core.model.columns import SCREEN_TOP
from argus_core.model.conditions import Radio
from argus_core.model.scene import Scene

LIGHT = 0.299792458  # [m GHz]
CELLS, FINEST = 120, 0.5  # along a map's longer side, and their least size [m]
EDGE = 0.75  # [m] kept from where the signal fails, since a corner takes it away at once
EVERYWHERE = 1e5  # [m]


class SignalMap:
    def __init__(self, radio: Radio, site: Scene) -> None:
        self.radio, self._site = radio, site
        self.stations = np.array(radio.stations, float)
        tops = [(obstacle, obstacle.top) for obstacle in site.obstacles]
        for mesh in site.meshes:  # as a block of its full height
            tops += [(outline, float(mesh.triangles[:, :, 2].max())) for outline in footprints([mesh])]
        self._walls = np.vstack([np.zeros((0, 5)), *(capsules(wall_segments([each]), top) for each, top in tops)])
        self._at_one_metre = radio.power_dbm - 20 * math.log10(4 * math.pi * radio.frequency_ghz / LIGHT)

    def levels(self, places: ArrayLike, senders: ArrayLike | None = None) -> Floats:
        """[dBm] (places, senders), for rows of x, y and z. By default the senders are the stations."""
        here, there = (
            np.array(rows, float).reshape(-1, 3) for rows in (places, self.stations if senders is None else senders)
        )
        distances = np.linalg.norm(here[:, None] - there, axis=2).clip(1)
        through = self.radio.wall_db * _walls_between(here, there, self._walls)
        return np.asarray(self._at_one_metre - 10 * self.radio.exponent * np.log10(distances) - through)

    def grid(self, altitude: float) -> tuple[Floats, float, Floats]:
        """A corner, the size of a cell, and the strongest level at each cell's centre, by y and then x."""
        low, high = self._bounds()
        cell = max(FINEST, float((high - low).max()) / CELLS)
        x, y = np.meshgrid(*(np.arange(low[axis], high[axis], cell) + cell / 2 for axis in range(2)))
        places = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, altitude)])
        return low, cell, self.levels(places).max(axis=1).reshape(x.shape)

    @cached_property
    def reach(self) -> shapely.Geometry:
        """Where a drone hears a station at every planned height, and can get to from a pad without losing it."""
        grids = [self.grid(altitude) for altitude in set(self._site.heights)]
        corner, cell, _ = grids[0]
        is_heard = np.min([levels for _, _, levels in grids], axis=0) >= self.radio.sensitivity_dbm
        rows, ends = np.nonzero(np.diff(np.pad(is_heard, ((0, 0), (1, 1))), axis=1))
        runs = shapely.box(ends[::2], rows[::2], ends[1::2], rows[::2] + 1)
        heard = shapely.transform(shapely.union_all(runs), lambda cells: corner + cell * cells)
        pads = shapely.MultiPoint(self._site.fleet.used_pads)
        parts = shapely.get_parts(heard.buffer(-EDGE, quad_segs=2).simplify(0.7 * cell))
        reach = shapely.union_all([part for part in parts if part.dwithin(pads, EDGE + 2 * cell)])
        shapely.prepare(reach)
        return reach

    @property
    def dead_ground(self) -> list[shapely.Polygon]:
        everywhere = shapely.Point(self.stations[0, :2]).buffer(EVERYWHERE, cap_style="square")
        return list(shapely.get_parts(everywhere - self.reach))

    def _bounds(self) -> tuple[Floats, Floats]:
        """The area; or without one, as far as a signal carries in the open."""
        if self._site.area:
            return np.min(self._site.area, axis=0) - 3.0, np.max(self._site.area, axis=0) + 3.0
        carries = min(10 ** min((self._at_one_metre - self.radio.sensitivity_dbm) / (10 * self.radio.exponent), 9), 5e3)
        return self.stations[:, :2].min(axis=0) - carries - 3, self.stations[:, :2].max(axis=0) + carries + 3


@kernel
def _walls_between(places: Floats, senders: Floats, walls: Floats) -> Floats:
    """Walls are segments with heights. A line through a shared corner meets only one of its two."""
    counts = np.zeros((len(places), len(senders)))
    for row in range(len(places)):
        x, y, z = places[row]
        for column in range(len(senders)):
            dx, dy, dz = senders[column, 0] - x, senders[column, 1] - y, senders[column, 2] - z
            for wall in range(len(walls)):
                ax, ay, bx, by = ends_about(walls, wall, x, y)
                side_a, side_b = dx * ay - dy * ax, dx * by - dy * bx
                if (side_a > 0) != (side_b > 0):
                    share = (ax * by - ay * bx) / (side_b - side_a)
                    counts[row, column] += 0 < share < 1 and z + share * dz < walls[wall, SCREEN_TOP]
    return counts
