"""Row-weighting local search for set cover, after Gao, Yao, Weise and Li (2015).

With one group fewer than the best cover so far, it swaps a group at a time. Targets that stay
uncovered gain weight, until covering them is worth uncovering others.
"""

from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.scatter import scrambled
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.groups import Groups, groups_by_target


class Search(NamedTuple):
    first: Ints  # target t is in the groups holders[first[t]:first[t + 1]]
    holders: Ints
    weights: Floats
    cover_count: Ints
    cover_sum: Ints  # the sum of the slots that cover a target: the slot itself when there is one
    slots: Ints  # the chosen groups
    losses: Floats  # the weight that each slot alone covers
    changed_at: Ints  # the step at which each group last came or went
    gains: Floats  # the weight of each group's uncovered targets
    open_targets: Ints
    open_place: Ints
    sizes: Ints  # the slots in use, and the open targets


@leaf
def _spread(search: Search, target: int, weight: float) -> None:
    # An unsigned index spares Numba's test for a negative one.
    for entry in range(np.uint64(search.first[target]), np.uint64(search.first[target + 1])):
        search.gains[np.uint64(search.holders[entry])] += weight


@leaf
def _open(search: Search, target: int) -> None:
    search.open_targets[search.sizes[1]] = target
    search.open_place[target] = search.sizes[1]
    search.sizes[1] += 1
    _spread(search, target, search.weights[target])


@leaf
def _add(search: Search, groups: Groups, group: int, step: int) -> None:
    slot = search.sizes[0]
    search.sizes[0] += 1
    search.slots[slot], search.losses[slot], search.changed_at[group] = group, 0.0, step
    for target in groups.members[groups.starts[group] : groups.starts[group + 1]]:
        if search.cover_count[target] == 0:
            search.sizes[1] -= 1
            last = search.open_targets[search.sizes[1]]
            search.open_targets[search.open_place[target]] = last
            search.open_place[last] = search.open_place[target]
            search.losses[slot] += search.weights[target]
            _spread(search, target, -search.weights[target])
        elif search.cover_count[target] == 1:
            search.losses[search.cover_sum[target]] -= search.weights[target]
        search.cover_count[target] += 1
        search.cover_sum[target] += slot


@leaf
def _drop_cheapest(search: Search, groups: Groups, step: int) -> None:
    """Drop the group that loses least, the oldest among equals, but not the one just added."""
    slots, losses, last = search.slots, search.losses, search.sizes[0] - 1
    slot = 0
    for other in range(1, last):
        if losses[other] <= losses[slot] and (
            losses[other] < losses[slot] or search.changed_at[slots[other]] < search.changed_at[slots[slot]]
        ):
            slot = other
    search.changed_at[slots[slot]] = step
    for target in groups.members[groups.starts[slots[slot]] : groups.starts[slots[slot] + 1]]:
        search.cover_count[target] -= 1
        search.cover_sum[target] -= slot
        if search.cover_count[target] == 0:
            _open(search, target)
        elif search.cover_count[target] == 1:
            losses[search.cover_sum[target]] += search.weights[target]
    if slot != last:
        for target in groups.members[groups.starts[slots[last]] : groups.starts[slots[last] + 1]]:
            search.cover_sum[target] += slot - last
    slots[slot], losses[slot], search.sizes[0] = slots[last], losses[last], last


@leaf
def _best_holder(search: Search, target: int, step: int) -> int:
    """The group with this target that gains most, the oldest among equals, but none just dropped."""
    best, best_gain = search.holders[search.first[target]], -1.0
    for entry in range(np.uint64(search.first[target]), np.uint64(search.first[target + 1])):
        group = search.holders[entry]
        gain = search.gains[np.uint64(group)]
        if gain >= best_gain:
            age = step - search.changed_at[group]
            if age > 2 and (gain > best_gain or age > step - search.changed_at[best]):
                best, best_gain = group, gain
    return int(best)


@kernel
def improve(groups: Groups, start: Ints, worth: Floats, steps: int, seed: int) -> Ints:
    """The most worth with no more groups than `start`, and then with the fewest groups."""
    targets, room = len(worth), len(start) + 1
    first, holders = groups_by_target(groups, targets)
    search = Search(
        first,
        holders,
        worth.copy(),
        np.zeros(targets, np.int64),
        np.zeros(targets, np.int64),
        np.zeros(room, np.int64),
        np.zeros(room),
        np.full(len(groups.poses), -10),
        np.zeros(len(groups.poses)),
        np.zeros(targets, np.int64),
        np.zeros(targets, np.int64),
        np.zeros(2, np.int64),
    )
    for target in range(targets):
        if first[target + 1] > first[target]:
            _open(search, target)
    for group in start:
        _add(search, groups, group, -5)
    best, least_missed = start.copy(), np.inf
    for step in range(steps if len(start) else 0):
        while search.sizes[1] == 0:
            best = search.slots[: search.sizes[0]].copy()
            least_missed = 0.0
            _drop_cheapest(search, groups, step)
        if search.sizes[0] == 0:
            break
        missed = 0.0
        for target in search.open_targets[: search.sizes[1]]:
            missed += worth[target]
        if missed < least_missed - 1e-9:
            best = search.slots[: search.sizes[0]].copy()
            least_missed = missed
        _drop_cheapest(search, groups, step)
        wanted = search.open_targets[scrambled(seed + step) % search.sizes[1]]
        _add(search, groups, _best_holder(search, wanted, step), step)
        for target in search.open_targets[: search.sizes[1]]:
            # Short of cameras, some targets stay open for good. Restoring their weight now and
            # then keeps the search on the true priorities.
            tired = least_missed > 0 and search.weights[target] > 2 * worth[target]
            change = worth[target] - search.weights[target] if tired else worth[target] * (0.1 if least_missed else 1)
            search.weights[target] += change
            _spread(search, target, change)
    return best
