"""The map of where someone unseen may be."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from argus_core.model.arrays import Floats

CELL, MOST_CELLS = 2.0, 4096  # [m] on a side, unless the site would then have more
SPREADING = 1.5  # [m²/s] with which ground that was not seen spreads into ground that was, as people walk
FORGETTING = 40.0  # [s] over which a look ceases to say anything
NEIGHBOURHOOD = 2.5  # [m] round a place where someone was found, where others may be too
PRIOR_SWEEPS = 2.0  # of a place, that the site's mean counts for
LEAST_PEOPLE = 1.0  # that a wholly unseen site is ever taken to hold, so that the search never ends
STRAYING = 15.0  # [s] over which someone who was lost ceases to be expected near that place
PERIOD = 0.3  # [s] between updates of all but the looks


@dataclass(frozen=True, slots=True)
class UnseenMap:
    """How many people whom no camera has found are expected in each square of the site."""

    corner: tuple[float, float]  # [m] the least x and y of the first square
    cell: float  # [m] the side of a square
    expected: Floats  # (columns, rows): by x, and then by y
    staleness: Floats  # likewise: 0 where a camera has just looked, and 1 where none has for long

    @property
    def centres(self) -> Floats:
        """(columns, rows, 2) [m]: x and y of the middle of each square."""
        return np.asarray(self.corner + self.cell * (np.moveaxis(np.indices(self.expected.shape), 0, -1) + 0.5))


class Unseen:
    """A place holds as many as it has yielded for each look before, by how long it has been since the last."""

    def __init__(self, ground: shapely.Geometry) -> None:
        """`ground` is where people may be."""
        west, south, east, north = ground.bounds
        cell = max(
            min(CELL, (east - west) / 4, (north - south) / 4), math.sqrt((east - west) * (north - south) / MOST_CELLS)
        )
        shape = math.ceil((east - west) / cell), math.ceil((north - south) / cell)
        self.map = UnseenMap((west, south), cell, np.zeros(shape), np.ones(shape))
        self._is_ground = shapely.contains_xy(ground, *np.moveaxis(self.map.centres, -1, 0))
        self.places = self.map.centres[self._is_ground]  # in order of x
        self._staleness = np.ones(shape)
        self._sweeps, self._finds, self._strays = np.zeros((3, *shape))
        self._updated_at = -math.inf

    def see(self, noticing: Floats) -> None:
        """`noticing` is the chance that one look has found someone at each of `places`."""
        noticed = np.zeros(self._staleness.shape)
        noticed[self._is_ground] = noticing
        self._sweeps += noticed * self._staleness
        self._staleness *= 1 - noticed
        self._strays *= 1 - noticed

    def note_found(self, x: float, y: float) -> None:
        self._finds += self._round(x, y)

    def note_lost(self, x: float, y: float, chance: float) -> None:
        self._strays += chance * self._round(x, y)

    def at(self, time: float) -> UnseenMap:
        if (seconds := time - self._updated_at) < PERIOD - 1e-6:
            return self.map
        self._updated_at, seconds = time, min(seconds, 10 * PERIOD)
        staleness = self._spread(self._staleness, math.sqrt(2 * SPREADING * seconds))
        self._staleness = np.where(self._is_ground, 1 - (1 - staleness) * math.exp(-seconds / FORGETTING), 0.0)
        self._strays = self._spread(self._strays, math.sqrt(2 * SPREADING * seconds)) * math.exp(-seconds / STRAYING)
        cells = max(len(self.places), 1)
        usual = max((LEAST_PEOPLE + self._finds.sum()) / (cells + self._sweeps.sum()), LEAST_PEOPLE / cells)
        yields = (PRIOR_SWEEPS * usual + self._finds) / (PRIOR_SWEEPS + self._spread(self._sweeps, NEIGHBOURHOOD))
        expected = np.maximum(yields, LEAST_PEOPLE / cells) * self._staleness + self._strays
        self.map = UnseenMap(self.map.corner, self.map.cell, expected, self._staleness.copy())
        return self.map

    def _spread(self, values: Floats, metres: float) -> Floats:
        """Over the ground alone, so that a building is no source of people."""
        total, share = (
            gaussian_filter(each, metres / self.map.cell, mode="constant")
            for each in (values * self._is_ground, 1.0 * self._is_ground)
        )
        return np.asarray(self._is_ground * total / np.maximum(share, 1e-9))

    def _round(self, x: float, y: float) -> Floats:
        """Shares that add up to 1 well inside the site, and to less at its edge."""
        spread = max(NEIGHBOURHOOD, self.map.cell)
        squares = np.sum((self.map.centres - (x, y)) ** 2, axis=2)
        return np.asarray(
            self._is_ground * np.exp(-squares / (2 * spread**2)) * self.map.cell**2 / (math.tau * spread**2)
        )
