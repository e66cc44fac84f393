"""The local search at any size: a large cover is improved tile by tile, so that time grows linearly."""

import numpy as np

from argus_core.geometry.compiled import in_parallel, kernel
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.greedy import first_cover
from argus_core.solver.groups import Groups, groups_by_target, maximal, pooled, subset
from argus_core.solver.local_search import improve

STEPS_PER_TARGET = 100
DENSE_STEPS_PER_GROUP = 30
GROUPS_PER_TILE = 45
ROUNDS = 5  # each cuts the tiles in another direction


def is_dense(groups: Groups, targets: int) -> bool:
    """Whether groups are so large, as on a mesh, that few contain another and every step is costly."""
    return targets > 500 and len(groups.members) > 24 * len(groups.poses)


def search_cover(groups: Groups, worth: Floats, limit: int, effort: float, seed: int) -> Ints:
    """The best selection that a fixed, seeded number of steps finds."""
    chosen = first_cover(groups, worth, limit)
    stream = seed % 2**30 << 32
    left_open = np.count_nonzero(np.bincount(groups.members)) - len(np.unique(subset(groups, chosen).members))
    if is_dense(groups, len(worth)):
        return improve(
            groups, chosen, worth, int(DENSE_STEPS_PER_GROUP * effort * len(chosen) / (1 + left_open / 500)), stream
        )
    if left_open or len(chosen) <= 1.5 * GROUPS_PER_TILE:
        # Every open target costs time at each step, so fewer steps are taken when many stay open.
        return improve(
            groups, chosen, worth, int(STEPS_PER_TARGET * effort * len(worth) / (1 + left_open / 10)), stream
        )
    first, holders = groups_by_target(groups, len(worth))
    for number in range(ROUNDS):
        angle = 0.6 * number
        places = groups.poses[chosen, :2] @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        tiles = _tiles(places, np.arange(len(chosen)), 0.35 + 0.3 * (number % 2))
        owners = np.full(len(worth), -1)
        for tile, slots in enumerate(tiles):
            owners[subset(groups, chosen[slots]).members] = tile

        def improve_tile(tile: int, chosen: Ints = chosen, tiles: list[Ints] = tiles, owners: Ints = owners) -> Ints:
            targets = np.flatnonzero(owners == tile)
            local, start = _restricted(groups, first, holders, targets, chosen[tiles[tile]])
            best = improve(
                local, start, np.ones(len(targets)), int(2 * STEPS_PER_TARGET * effort * len(targets) / ROUNDS), stream
            )
            return np.asarray(local.poses[best, 0], np.int64)

        chosen = np.unique(np.concatenate(in_parallel(improve_tile, range(len(tiles)))))
    return improve(groups, chosen, worth, 200, stream)  # drops what neighbouring tiles have made needless


def _tiles(places: Floats, slots: Ints, share: float) -> list[Ints]:
    if len(slots) <= GROUPS_PER_TILE:
        return [slots]
    order = slots[np.argsort(places[slots, np.ptp(places[slots], axis=0).argmax()])]
    cut = round(share * len(slots))
    return _tiles(places, order[:cut], 0.5) + _tiles(places, order[cut:], 0.5)


@kernel
def _cut_down(groups: Groups, which: Ints, numbers: Ints) -> Groups:
    """Those groups with their targets renumbered, less the targets without a number. Poses say which group each was."""
    room = np.sum(groups.starts[which + 1] - groups.starts[which])
    starts = np.zeros(len(which) + 1, np.int64)
    members = np.empty(room, np.int64)
    origins = np.empty((len(which), 1))
    count = 0
    for group in which:
        used = starts[count]
        for target in groups.members[groups.starts[group] : groups.starts[group + 1]]:
            if numbers[target] >= 0:
                members[used] = numbers[target]
                used += 1
        if used > starts[count]:
            starts[count + 1], origins[count, 0] = used, group
            count += 1
    return Groups(starts[: count + 1], members[: starts[count]], origins[:count])


def _restricted(groups: Groups, first: Ints, holders: Ints, targets: Ints, chosen: Ints) -> tuple[Groups, Ints]:
    """The set cover of these targets alone, and the `chosen` groups within it."""
    numbers = np.full(len(first), -1)
    numbers[targets] = np.arange(len(targets))
    touching = np.unique(np.concatenate([chosen, *(holders[first[target] : first[target + 1]] for target in targets)]))
    start = _cut_down(groups, chosen, numbers)
    return pooled([start, maximal(_cut_down(groups, touching, numbers), len(targets))]), np.arange(len(start.poses))
