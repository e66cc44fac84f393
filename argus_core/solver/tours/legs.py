"""Collision-free flights between pads and viewpoints, and their times."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from argus_core.geometry.airspace import Airspace
from argus_core.geometry.skyways import Place, flight_seconds, is_direct, skyway
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.fleet import Fleet

ALL_PAIRS = 45  # with more places than this, only near ones are routed; far ones are estimated through those between
NEIGHBOURS = 10


class Legs:
    def __init__(self, airspace: Airspace, fleet: Fleet, may_climb: bool) -> None:
        self._airspace, self._fleet, self._may_climb = airspace, fleet, may_climb
        self._paths: dict[tuple[Place, Place], Floats | None] = {}

    def path(self, start: Place, end: Place) -> Floats | None:
        """A place at z = 0 is a pad, which is left and reached straight up and down."""
        if end < start:
            back = self.path(end, start)
            return None if back is None else back[::-1]
        if (start, end) not in self._paths:
            first, last = ((x, y, z or self._fleet.altitude) for x, y, z in (start, end))
            aloft = skyway(self._airspace, self._fleet, first, last, self._may_climb)
            whole = None if aloft is None else np.vstack([start, aloft, end])
            self._paths[start, end] = (
                None if whole is None else whole[np.append(True, np.diff(whole, axis=0).any(axis=1))]
            )
        return self._paths[start, end]

    def seconds(self, start: Place, end: Place) -> float:
        path = self.path(start, end)
        return np.inf if path is None else flight_seconds(self._fleet, path)

    def matrix(self, places: list[Place], pads: int) -> Floats:
        """Seconds between all places, of which the first are pads."""
        points = np.array(places)
        seconds = np.full((len(places),) * 2, np.inf)
        scaled = points / (self._fleet.max_speed, self._fleet.max_speed, self._fleet.max_climb_rate)
        for here, start in enumerate(places):
            nearest = np.argsort(np.linalg.norm(scaled - scaled[here], axis=1)).tolist()
            for rank, there in enumerate(nearest[:ALL_PAIRS]):
                if (
                    len(places) <= ALL_PAIRS
                    or rank <= NEIGHBOURS
                    or here < pads
                    or (there >= pads and is_direct(self._airspace, start, places[there]))
                ):
                    seconds[here, there] = seconds[there, here] = self.seconds(start, places[there]) + 1e-9
        is_cut_off = np.isinf(shortest_path(seconds, directed=False)[:pads]).all(axis=0)  # far off, or shut in
        for here in np.flatnonzero(is_cut_off).tolist():
            seconds[here, :pads] = seconds[:pads, here] = [self.seconds(pad, places[here]) for pad in places[:pads]]
            if np.isinf(seconds[here, :pads]).all():
                raise InputError(
                    f"no drone can fly to camera {here - pads}, at "
                    f"{np.round(places[here], 1).tolist()}; bar that place with the area or an obstacle"
                )
        matrix: Floats = np.where(np.isinf(seconds), shortest_path(seconds, directed=False), seconds)
        np.fill_diagonal(matrix, 0)
        return matrix
