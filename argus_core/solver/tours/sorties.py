"""The multiple travelling salesmen problem, for the least time until the last drone is home."""

import math
import warnings

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import NoImprovement

from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

Sorties = list[list[list[int]]]  # by drone, by flight from its pad and back: viewpoints
TICKS = 100  # a second, since PyVRP counts in whole numbers
PATIENCE = 300  # iterations without a better solution


def plan_sorties(seconds: Floats, drones: int, dwell: float, endurance: float, recharge: float, seed: int) -> Sorties:
    """`seconds` is the matrix of flight times among the pads and then the viewpoints.

    PyVRP minimises a total, so the longest flight is found by tightening a limit on each until none fits.
    """
    viewpoints = len(seconds) - drones
    round_trips = (2 * seconds[:drones, drones:] + dwell).min(axis=0)
    if (round_trips > endurance).any():
        worst = int(round_trips.argmax())
        raise InputError(
            f"camera {worst} is {round_trips[worst]:.0f} s away and back, and a battery "
            f"lasts {endurance:.0f} s; raise fleet.battery_wh"
        )
    for flights in range(max(1, math.ceil(viewpoints * dwell / drones / endurance)), viewpoints + 1):
        if (best := _within(seconds, drones, dwell, flights, endurance, seed)) is not None:
            break
    else:
        return [[]] * drones

    def finish(sorties: Sorties) -> float:
        return max(
            sum(_durations(seconds, drones, drone, own, dwell)) + recharge * (len(own) - 1)
            for drone, own in enumerate(sorties)
        )

    low = round_trips.max() - 0.02
    high = _longest(seconds, best, dwell)
    precision = 0.002 if viewpoints <= 100 else 0.03  # a long tour is slow to search, and far from optimal anyway
    while high - low > precision * high:
        tighter = _within(seconds, drones, dwell, flights, (low + high) / 2, seed)
        low, high = (
            ((low + high) / 2, high)
            if tighter is None
            else (low, min(_longest(seconds, tighter, dwell), (low + high) / 2))
        )
        best = min(best, tighter or best, key=finish)
    return best


def _durations(seconds: Floats, drones: int, drone: int, flights: list[list[int]], dwell: float) -> list[float]:
    rounds = ([drone, *(drones + stop for stop in flight), drone] for flight in flights)
    return [float(seconds[places[:-1], places[1:]].sum()) + dwell * (len(places) - 2) for places in rounds]


def _longest(seconds: Floats, sorties: Sorties, dwell: float) -> float:
    return max(
        max(_durations(seconds, len(sorties), drone, own, dwell), default=0) for drone, own in enumerate(sorties)
    )


def _within(seconds: Floats, drones: int, dwell: float, flights: int, limit: float, seed: int) -> Sorties | None:
    """The least flying with at most that many flights a drone, none longer than `limit`."""
    ticks = np.ceil(np.minimum(seconds, 1e6) * TICKS).astype(np.int64)
    problem = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in seconds],
        [pyvrp.Client(place, service_duration=round(dwell * TICKS)) for place in range(drones, len(seconds))],
        [pyvrp.Depot(pad) for pad in range(drones)],
        [
            pyvrp.VehicleType(flights, start_depot=pad, end_depot=pad, shift_duration=int(limit * TICKS) + 2)
            for pad in range(drones)
        ],
        [ticks],
        [ticks],
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)  # a limit that is too tight is an answer here
        solution = pyvrp.solve(
            problem, NoImprovement(PATIENCE), seed=seed % 2**31, collect_stats=False, display=False
        ).best
    if not solution.is_feasible():
        return None
    sorties: Sorties = [[] for _ in range(drones)]
    for route in solution.routes():
        sorties[route.vehicle_type()].append([stop.idx for stop in route if stop.is_client()])
    return sorties
