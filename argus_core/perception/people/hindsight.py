"""What a whole recording allows: joining a person's broken tracks, bridging the gaps, and smoothing."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from argus_core.model.arrays import Floats
from argus_core.perception.people.finders import Person
from argus_core.perception.people.tracker import Followed, colour_cost

LONGEST_GAP = 5.0  # [s]
JOINING = 9.0  # the cost above which two tracks are different people
SHORTEST = 1.0  # [s] of sightings; less is a flicker
OVERLAP = 0.6  # [s] for which one person may have two tracks, as one takes over
WALK = 14.0  # times the doubt of a sighting, which is under half a height in the picture
SMOOTHING = 0.3  # [s]
Sightings = list[tuple[float, Person]]


def finished_paths(
    followed: Sequence[Followed], times: Floats, by_change: bool, is_at_the_edge: Callable[[Floats], bool]
) -> tuple[list[Floats], list[Floats]]:
    """Rows of t, x and y for each person, at all of the frames' `times` from first sighting to last; and the first
    such row of each thing that is no person.

    Where people were found `by_change`, what appears late, away from the picture's edge, and goes nowhere is a door
    or a bag.
    """
    frame = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    people, fixtures = [], []
    for each in _joined([track.sightings for track in followed]):
        if len(each) * frame < SHORTEST:
            continue
        (began, first), ended = each[0], each[-1][0]
        if not by_change or began < times[0] + SHORTEST or _walks(each) or is_at_the_edge(first.place):
            people.append(_smoothed(each, times[(times >= began) & (times <= ended)]))
        else:
            fixtures.append(np.append(began, first.place))
    return people, fixtures


def _walks(sightings: Sightings) -> bool:
    places = np.array([person.place for _, person in sightings])
    doubt = np.median([person.doubt for _, person in sightings if person.is_clear], axis=0)
    moves = np.linalg.solve(np.linalg.cholesky(doubt + 1e-3 * np.eye(2)), (places - places[0]).T)
    return bool(np.ptp(np.quantile(moves, [0.05, 0.95], axis=1), axis=0).max() > WALK)


def _joined(pieces: list[Sightings]) -> list[Sightings]:
    if not pieces:
        return []
    pieces = sorted(pieces, key=lambda piece: piece[0][0])
    starts, costs = np.array([piece[0][0] for piece in pieces]), np.zeros((len(pieces), len(pieces)))
    for first, piece in enumerate(pieces):
        for second in np.flatnonzero(
            (starts > max(piece[-1][0] - OVERLAP, piece[0][0])) & (starts < piece[-1][0] + LONGEST_GAP)
        ):
            costs[first, second] = min(0.0, _joining_cost(piece, pieces[second]) - JOINING)
    follows = {
        first: second for first, second in zip(*linear_sum_assignment(costs), strict=True) if costs[first, second]
    }
    for first in sorted(follows, reverse=True):
        pieces[first] = [each for each in pieces[first] if each[0] < starts[follows[first]]] + pieces[follows[first]]
    return [piece for number, piece in enumerate(pieces) if number not in follows.values()]


def _joining_cost(before: Sightings, after: Sightings) -> float:
    (left_at, left), (back_at, back) = before[-1], after[0]
    gap = back_at - left_at
    ending = [each for each in before if each[0] > left_at - 1.5]
    beginning = [each for each in after if each[0] < back_at + 1.5]
    miss = back.place - left.place - gap * (_velocity(ending) + _velocity(beginning)) / 2
    spread = left.doubt + back.doubt + (0.3 + 0.35 * abs(gap)) ** 2 * np.eye(2)
    return (
        float(miss @ np.linalg.solve(spread, miss))
        + abs(gap)
        + 2 * colour_cost(_colours(before[-40:]), _colours(after[:40]))
    )


def _velocity(sightings: Sightings) -> Floats:
    if len(sightings) < 3:
        return np.zeros(2)
    times = np.array([time for time, _ in sightings])
    return np.asarray(np.polyfit(times - times[0], [person.place for _, person in sightings], 1)[0])


def _colours(sightings: Sightings) -> Floats:
    clear = [person.colours for _, person in sightings if person.is_clear and np.isfinite(person.colours).all()]
    return np.asarray(np.median(clear, axis=0)) if clear else np.full(6, np.nan)


def _smoothed(sightings: Sightings, times: Floats) -> Floats:
    """A straight line is fitted about each moment, so that the ends are not pulled in."""
    seen_at = [time for time, _ in sightings]
    places = np.column_stack([np.interp(times, seen_at, axis) for axis in np.array([p.place for _, p in sightings]).T])
    smooth = places.copy()
    for row, time in enumerate(times):
        near = slice(*np.searchsorted(times, [time - 3 * SMOOTHING, time + 3 * SMOOTHING]))
        offsets = times[near] - time
        weights = np.exp(-0.5 * (offsets / SMOOTHING) ** 2)
        weights *= weights @ offsets**2 - offsets * (weights @ offsets) + 1e-9
        smooth[row] = weights @ places[near] / weights.sum()
    return np.column_stack([times, smooth])
