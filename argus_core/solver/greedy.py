"""Greedy selection (paper §6.3): the group that adds most, with the least deviation among equals."""

import math

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.aim import aim
from argus_core.solver.groups import Groups, groups_by_target


@leaf
def _best(gains: Floats, noise: float, tied: Ints) -> tuple[float, int]:
    """The greatest gain less `noise`, and the number of groups that reach it, which are written to `tied`."""
    most, count = 0.0, 0
    for group in range(len(gains)):
        if gains[group] >= most - noise:
            count *= gains[group] <= most + noise
            most, tied[count] = max(most, gains[group]), group
            count += 1
    return most - noise, count


@kernel
def select_greedily(groups: Groups, worth: Floats, limit: int, faces: Floats, aov: float, worst: bool) -> Ints:
    """Up to `limit` groups. Without `faces` (no rows), ties go to the earlier group."""
    starts, members = groups.starts, groups.members
    first, holders = groups_by_target(groups, len(worth))
    gains = np.zeros(len(groups.poses))
    for group in range(len(gains)):
        for slot in range(np.uint64(starts[group]), np.uint64(starts[group + 1])):
            gains[group] += worth[np.uint64(members[slot])]
    deviations = np.full(len(gains), -1.0 if len(faces) else 0.0)  # found only for those that tie
    covered = np.zeros(len(worth), np.bool_)
    chosen = np.empty(len(worth), np.int64)
    count = 0
    noise = 1e-6 * worth.min()
    room = np.empty(len(gains), np.int64)
    while count < limit:
        # Gains only fall, so one pass over the best, in order of deviation, serves many rounds.
        level, ties = _best(gains, noise, room)
        if level <= 0:
            break
        tied = room[:ties]
        for group in tied:
            if deviations[group] < 0:
                x, y = groups.poses[group, 0], groups.poses[group, 1]
                deviations[group] = aim(faces, members[starts[group] : starts[group + 1]], x, y, aov, worst)[1]
        for group in tied[order_of(deviations[tied])]:
            if gains[group] < level or count == limit:
                continue
            chosen[count] = group
            count += 1
            for target in members[starts[group] : starts[group + 1]]:
                if not covered[target]:
                    covered[target] = True
                    for entry in range(np.uint64(first[target]), np.uint64(first[target + 1])):
                        gains[np.uint64(holders[entry])] -= worth[target]
    return chosen[:count]


def first_cover(groups: Groups, worth: Floats, limit: int) -> Ints:
    """A greedy selection that knows no geometry, for a search to start from."""
    return select_greedily(groups, worth, limit, np.zeros((0, 4)), math.tau, False)
