"""The local search at any size: among the likeliest groups, and window by window where the cover is large."""

import numpy as np

from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.clock import MustStop
from argus_core.solver.greedy import first_cover
from argus_core.solver.groups import Groups, subset
from argus_core.solver.local_search import improve
from argus_core.solver.prices import likeliest
from argus_core.solver.windows import Windows

STEPS_PER_TARGET = 100
DENSE_STEPS_PER_GROUP = 30
MANY_GROUPS, LIKELY_GROUPS = 8, 22  # for each target
WINDOW, ROUNDS = 115, 4  # cameras, and the times that the windows are cut anew
PATIENT_WINDOWS, PATIENT_STEPS = (30, 55, 40, 110), 600


def is_dense(groups: Groups, targets: int) -> bool:
    """Whether groups are so large, as on a mesh, that few contain another and every step is costly."""
    return targets > 500 and len(groups.members) > 24 * len(groups.poses)


def _left_open(groups: Groups, chosen: Ints) -> int:
    """How many targets are in some group, but in none of the chosen."""
    return int(np.count_nonzero(np.bincount(groups.members))) - len(np.unique(subset(groups, chosen).members))


def search_cover(groups: Groups, worth: Floats, limit: int, effort: float, seed: int) -> Ints:
    """The best selection that a fixed, seeded number of steps finds."""
    chosen, targets, stream = first_cover(groups, worth, limit), len(worth), seed % 2**30 << 32
    left_open = _left_open(groups, chosen)
    if is_dense(groups, targets):
        steps = int(DENSE_STEPS_PER_GROUP * effort * len(chosen) / (1 + left_open / 500))
        return improve(groups, chosen, worth, steps, stream)
    steps = int(STEPS_PER_TARGET * effort * targets)
    if left_open or (len(groups.poses) <= MANY_GROUPS * targets and len(chosen) <= WINDOW):
        # Every open target costs time at each step, so fewer steps are taken when many stay open.
        return improve(groups, chosen, worth, int(steps / (1 + left_open / 10)), stream)
    likely = np.union1d(likeliest(groups, targets, LIKELY_GROUPS + 10 * (len(chosen) <= WINDOW)), chosen)
    groups, chosen, ones = subset(groups, likely), np.searchsorted(likely, chosen), np.ones(targets)
    if len(chosen) <= WINDOW:
        tries = in_parallel(lambda part: improve(groups, chosen, ones, 5 * steps, stream + (part << 31)), (0, 1))
        return likely[min(tries, key=len)]

    def search(local: Groups, start: Ints, own: int) -> Ints:
        return improve(local, start, np.ones(own), 4 * steps * own // (ROUNDS * targets), stream)

    windows = Windows(groups, targets)
    for number in range(ROUNDS):
        chosen = windows.improved(chosen, WINDOW, number, search)
    return likely[improve(groups, chosen, ones, 200, stream)]  # drops what neighbouring windows have made needless


def keep_searching(
    groups: Groups, chosen: Ints, worth: Floats, seed: int, must_stop: MustStop, rounds: int = 2**30
) -> Ints:
    """Solves window after window afresh. It takes an equal answer too, which sets the neighbours a new task."""
    windows, targets = Windows(groups, len(worth)), len(worth)
    is_whole = not _left_open(groups, chosen)
    for number in range(rounds):
        if must_stop() or len(chosen) <= is_whole:
            break
        stream = (seed + number) % 2**30 << 32

        def search(local: Groups, start: Ints, own: int, stream: int = stream) -> Ints:
            if must_stop():
                return start
            likely = likeliest(local, own, LIKELY_GROUPS)
            local, ones = subset(local, likely), np.ones(own)
            found = improve(local, first_cover(local, ones, own), ones, PATIENT_STEPS * own, stream)
            return likely[found] if len(found) <= len(start) else start

        if is_whole and not is_dense(groups, targets):
            size = min(PATIENT_WINDOWS[number % len(PATIENT_WINDOWS)], max(len(chosen) - number % 2, 8))
            chosen = improve(groups, windows.improved(chosen, size, number, search), np.ones(targets), 3, stream)
        else:  # windows can neither share out too few cameras, nor afford a mesh's groups
            chosen = improve(groups, chosen, worth, 2000, stream)
    return chosen
