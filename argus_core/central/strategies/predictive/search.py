"""Step 5. In each round all drones search at once, each on its own seed, and then choose in turn.

So it uses every core, and the result does not depend on how many there are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from argus_core.central.strategies.predictive.appraisal import coverage_gain, crowding_cost, travel_cost
from argus_core.central.strategies.predictive.proposals import attractions, propose
from argus_core.central.strategies.predictive.rollout import roll_out
from argus_core.central.strategies.predictive.state import (
    FLIGHT,
    FLIGHT_SIZE,
    START,
    STATION,
    Choices,
    Setting,
)
from argus_core.central.strategies.predictive.weights import LOYALTY, OVERLAPPING, ROUNDS, STEPS
from argus_core.coverage.chance import GUESS, new_workspace
from argus_core.geometry.compiled import in_parallel, kernel, leaf
from argus_core.geometry.growing import copy_into
from argus_core.geometry.territory import is_open
from argus_core.model.arrays import Bools, Floats, Ints

SURE = 0.999  # no view counts as certain, so that each can be divided out again


class _Search(NamedTuple):
    starts: Floats
    chosen: Choices
    offered: Choices
    unseen: Floats  # each guess's weight, by the chance that no drone's chosen flight covers it
    next_rows: Ints  # the forecast's
    is_loyal: Bools  # whether a drone still has the flight that it came with


def search(
    settings: Sequence[Setting], starts: Floats, flights: Floats, tries: int, random: np.random.Generator
) -> tuple[Choices, Floats]:
    """The best flights found from these, and what each adds in target-seconds. Each drone has a row of all three."""
    count, unseen = len(starts), settings[0].forecast.rows[:, GUESS.weight].copy()
    chosen, offered = (
        Choices(flights.copy(), np.zeros((count, STEPS + 1, len(STATION))), np.zeros((count, len(unseen))))
        for _ in range(2)
    )
    state = _Search(starts, chosen, offered, unseen, settings[0].forecast.next_rows, np.ones(count, bool))
    for own, setting in enumerate(settings):
        _begin(setting, state, own)
    for _ in range(ROUNDS if len(unseen) else 0):
        seeds = random.integers(2**31, size=count)
        in_parallel(
            lambda turn: _improve(*turn), [(settings[own], state, own, tries, seeds[own]) for own in range(count)]
        )
        for own, setting in enumerate(settings):
            _adopt(setting, state, own)
    return chosen, np.array([_gain(state, own) for own in range(count)])


@leaf
def _counted_on(state: _Search, own: int, row: int) -> float:
    """The others count little on a view that is about to end, so the taker comes before the giver loses it."""
    now, later = state.chosen.covers[own, row], state.chosen.covers[own, state.next_rows[row]]
    return float(SURE * state.starts[own, START.is_relied_on] * (now - OVERLAPPING * max(now - later, 0.0)))


@leaf
def _count_in(unseen: Floats, state: _Search, own: int) -> None:
    for row in range(len(unseen)):
        unseen[row] *= 1 - _counted_on(state, own, row)


@leaf
def _count_out(unseen: Floats, state: _Search, own: int) -> None:
    for row in range(len(unseen)):
        unseen[row] /= 1 - _counted_on(state, own, row)


@kernel
def _gain(state: _Search, own: int) -> float:
    worths = state.unseen.copy()
    _count_out(worths, state, own)
    return float((worths * state.chosen.covers[own]).sum())


@kernel
def _begin(setting: Setting, state: _Search, own: int) -> None:
    """Roll out the flight being flown."""
    _try_out(setting, state.starts, state.chosen, own, state.unseen, new_workspace(len(state.unseen)))
    _count_in(state.unseen, state, own)


@kernel
def _try_out(setting: Setting, starts: Floats, choices: Choices, own: int, worths: Floats, work: Floats) -> None:
    roll_out(setting, starts[own], choices.flights[own], choices.paths[own])
    coverage_gain(setting, choices.paths[own], worths, work, choices.covers[own])


@kernel
def _score(setting: Setting, starts: Floats, choices: Choices, own: int, worths: Floats, paths: Floats) -> float:
    gain = 0.0
    for row in range(len(worths)):
        gain += worths[row] * choices.covers[own, row]
    return gain - travel_cost(starts[own], choices.paths[own]) - crowding_cost(setting, choices.paths[own], paths, own)


@kernel
def _improve(setting: Setting, state: _Search, own: int, tries: int, seed: int) -> None:
    """Hill-climb one drone's flight against the others' chosen ones, and offer the best."""
    starts, chosen, offered, unseen, _, _ = state
    np.random.seed(seed)
    worths, start, best = unseen.copy(), starts[own], offered.flights[own]
    _count_out(worths, state, own)
    attraction, work = attractions(setting, start, worths), new_workspace(len(worths))
    flight, path = np.empty(FLIGHT_SIZE), np.empty((STEPS + 1, len(STATION)))
    best_path = chosen.paths[own].copy()
    copy_into(best, chosen.flights[own])
    most = _score(setting, starts, chosen, own, worths, chosen.paths)
    drone = setting.drone
    is_fixed = drone.pans[1] == 0 and drone.pitches[0] == drone.pitches[1] and drone.zoom == 1
    for _ in range(0 if is_fixed else tries):
        propose(setting, best, best_path, attraction, flight)
        if not (setting.drone.stands or is_open(setting.ground, flight[FLIGHT.x], flight[FLIGHT.y], flight[FLIGHT.z])):
            continue
        roll_out(setting, start, flight, path)
        score = coverage_gain(setting, path, worths, work, worths[:0]) - travel_cost(start, path)
        score -= crowding_cost(setting, path, chosen.paths, own) if score > most else 0.0
        if score > most:
            copy_into(best, flight)
            path, best_path, most = best_path, path, score
    _try_out(setting, starts, offered, own, worths, work)


@kernel
def _adopt(setting: Setting, state: _Search, own: int) -> None:
    """Two drones may have gone for the same person, so each offer is scored again after those before it."""
    starts, chosen, offered, unseen, _, is_loyal = state
    _count_out(unseen, state, own)
    kept = _score(setting, starts, chosen, own, unseen, chosen.paths) + LOYALTY * is_loyal[own]
    if _score(setting, starts, offered, own, unseen, chosen.paths) > kept:
        copy_into(chosen.flights[own], offered.flights[own])
        copy_into(chosen.paths[own], offered.paths[own])
        copy_into(chosen.covers[own], offered.covers[own])
        is_loyal[own] = False
    _count_in(unseen, state, own)
