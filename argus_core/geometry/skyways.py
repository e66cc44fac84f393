"""Routes in 3D, round obstacles or over them, made of 2D routes at one altitude or through a band of them."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from argus_core.geometry.airspace import Airspace, Layer, is_free
from argus_core.geometry.routes import is_clear
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Performance

Place = tuple[float, float, float]
SNUG = -0.05  # [m] of slack: a drone that is this far inside a limit may still leave


def flight_seconds(drone: Performance, path: Floats) -> float:
    """At full speed on every leg, climbing and moving at once."""
    legs = np.abs(np.diff(path, axis=0))
    return float(
        np.maximum(np.hypot(legs[:, 0], legs[:, 1]) / drone.max_speed, legs[:, 2] / drone.max_climb_rate).sum()
    )


def is_direct(airspace: Airspace, start: Place, end: Place) -> bool:
    band = airspace.between(start[2], end[2])
    return is_clear(band.routing, *start[:2], *end[:2]) and (abs(start[2] - end[2]) < 0.3 or _holds(band, start, end))


def skyway(airspace: Airspace, drone: Performance, start: Place, end: Place, may_climb: bool = True) -> Floats | None:
    """The quickest path found, (n, 3), with both its ends; None if there is none."""
    if is_direct(airspace, start, end):
        return np.array([start, end])
    best, least = None, math.inf
    for stops in _ways(airspace, start, end, may_climb):
        if flight_seconds(drone, np.array(stops)) >= least:
            continue
        legs = [_leg(airspace, here, there) for here, there in pairwise(stops)]
        if all(leg is not None for leg in legs):
            path = np.vstack([start, *(leg for leg in legs if leg is not None)])
            best, least = (path, seconds) if (seconds := flight_seconds(drone, path)) < least else (best, least)
    return best


def _ways(airspace: Airspace, start: Place, end: Place, may_climb: bool) -> Iterator[list[Place]]:
    yield [start, end]
    over = [z for z in airspace.overflights if may_climb and z > max(start[2], end[2])]
    for z in (start[2], end[2], *over[:: len(over) // 4 + 1], *over[-1:]):
        yield list(dict.fromkeys([start, (start[0], start[1], z), (end[0], end[1], z), end]))
    band = airspace.between(start[2], end[2])
    if len(band.solids) and not _holds(band, start) and not _holds(band, end):
        # Both are under overhangs, so change altitude outside.
        low = band.solids[:, :2].min(axis=0) - 2 * airspace.wall_distance - 1
        high = band.solids[:, :2].max(axis=0) + 2 * airspace.wall_distance + 1
        for x, y in np.array(
            [(low[0], start[1]), (high[0], start[1]), (start[0], low[1]), (start[0], high[1])]
        ).tolist():
            yield [start, (x, y, start[2]), (x, y, end[2]), end]


def _holds(band: Layer, *places: Place) -> bool:
    return all(is_free(band, x, y, SNUG) for x, y, _ in places)


def _leg(airspace: Airspace, start: Place, end: Place) -> Floats | None:
    band = airspace.between(start[2], end[2])
    route = airspace.route(band, start[:2], end[:2]) if start[2] == end[2] or _holds(band, start, end) else None
    if route is None:
        return None
    travelled = np.cumsum(np.linalg.norm(np.diff(np.vstack([start[:2], route]), axis=0), axis=1)) + 1e-12
    return np.column_stack([route, end[2] + (start[2] - end[2]) * (1 - travelled / travelled[-1])])
