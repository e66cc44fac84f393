"""What is worth a look under `perception: onboard`: where someone unseen may be, and whoever is slipping away."""

import math
from collections.abc import Iterator

import numpy as np

from argus_core.central.situation import Situation
from argus_core.central.strategies.predictive.weights import (
    DOUBT_WORTH,
    DRONES_TO_SPARE,
    FIND_SECONDS,
    NOBODY_KNOWN,
    SEARCH_ROWS,
    SEARCH_STEPS,
)
from argus_core.coverage.chance import GUESS, places_to_search
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.signals import SIGHT_REACH
from argus_core.perception.fusion.unseen import UnseenMap

WIDEST_BLOCK = 0.3  # of a camera's range: a wider one would not tell one aim from another
MOST_ROWS = 4 * SEARCH_ROWS


def scenes_to_search(briefing: Briefing, situation: Situation, times: Floats) -> Iterator[tuple[int, Floats]]:
    """Rows of `GUESS`, each with the station of a path that it meets."""
    if situation.unseen is None:
        return
    targets, height, reach = situation.targets, briefing.traits.usual.height, SIGHT_REACH * briefing.traits.reach
    places, expected, side = _blocks(situation.unseen, WIDEST_BLOCK * reach)
    has_spares = len(situation.drones) + len(situation.cameras) > np.count_nonzero(situation.worths)
    least_worth = DRONES_TO_SPARE * has_spares if situation.worths.any() else NOBODY_KNOWN
    find_seconds = max(FIND_SECONDS, least_worth / max(expected.sum(), 1e-9))
    for step, share in SEARCH_STEPS:
        seconds = float(times[min(step, len(times) - 1)])
        ground = places_to_search(places, height, reach, side / 3)
        ground[:, GUESS.weight] = find_seconds * expected
        known = places_to_search(targets.after(seconds).poses[:, :2], height, reach, targets.deviations + side / 6)
        known[:, GUESS.weight] = DOUBT_WORTH * targets.deviations * targets.chances * situation.worths
        rows = np.concatenate([ground, known])
        rows[:, GUESS.weight] *= share
        rows[:, GUESS.seconds] = seconds
        yield step, rows


def _blocks(unseen: UnseenMap, widest: float) -> tuple[Floats, Floats, float]:
    """The map in fewer, larger squares: where the people of each are on average, how many, and a square's side."""
    size = max(1, min(math.ceil(math.sqrt(unseen.expected.size / SEARCH_ROWS)), int(widest / unseen.cell)))
    sums = np.dstack([unseen.centres * unseen.expected[:, :, None], unseen.expected])
    for axis in range(2):
        sums = np.add.reduceat(sums, np.arange(0, sums.shape[axis], size), axis=axis)
    sums = sums[sums[:, :, 2] > 0]
    sums = sums[np.argsort(-sums[:, 2], kind="stable")[:MOST_ROWS]]
    return sums[:, :2] / sums[:, 2:], sums[:, 2], size * unseen.cell
