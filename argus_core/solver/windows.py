"""Improves a large cover a window at a time, so that time grows linearly and every core has work."""

from collections.abc import Callable

import numpy as np

from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.groups import Groups, groups_by_target, maximal, pooled, subset

# From a window's groups, the cover that it has, and its number of targets, to a cover that is no larger.
Search = Callable[[Groups, Ints, int], Ints]


def cut_up(places: Floats, most: int, number: int = 0) -> list[Ints]:
    """Rows of `places` in compact parts of at most `most`. Each `number` cuts in another direction and place."""
    cos, sin = np.cos(0.6 * number), np.sin(0.6 * number)
    turned = places[:, :2] @ np.array([[cos, -sin], [sin, cos]])

    def parts_of(rows: Ints, share: float) -> list[Ints]:
        if len(rows) <= most:
            return [rows]
        order = rows[np.argsort(turned[rows, np.ptp(turned[rows], axis=0).argmax()], kind="stable")]
        cut = max(1, round(share * len(rows)))
        return parts_of(order[:cut], 0.5) + parts_of(order[cut:], 0.5)

    return parts_of(np.arange(len(places)), (0.5, 0.42, 0.56)[number % 3])


class Windows:
    def __init__(self, groups: Groups, targets: int) -> None:
        self._groups, self._targets = groups, targets
        self._first, self._holders = groups_by_target(groups, targets)

    def improved(self, chosen: Ints, size: int, number: int, search: Search) -> Ints:
        """After a search in each window of about `size` cameras."""
        windows = [chosen[slots] for slots in cut_up(self._groups.poses[chosen], size, number)]
        owners = np.full(self._targets, -1)
        for window, own in enumerate(windows):
            owners[subset(self._groups, own).members] = window

        def searched(window: int) -> Ints:
            targets = np.flatnonzero(owners == window)
            local, start = self._restricted(targets, windows[window])
            return np.asarray(local.poses[search(local, start, len(targets)) if len(start) else start, 0], np.int64)

        return np.unique(np.concatenate(in_parallel(searched, range(len(windows)))))

    def _restricted(self, targets: Ints, chosen: Ints) -> tuple[Groups, Ints]:
        """The set cover of these targets alone, and the `chosen` groups within it."""
        numbers = np.full(self._targets, -1)
        numbers[targets] = np.arange(len(targets))
        holders = (self._holders[self._first[target] : self._first[target + 1]] for target in targets)
        touching = np.flatnonzero(np.bincount(np.concatenate([chosen, *holders])))
        start = cut_down(self._groups, chosen, numbers)
        others = maximal(cut_down(self._groups, touching, numbers), len(targets))
        return pooled([start, others]), np.arange(len(start.poses))


def cut_down(groups: Groups, which: Ints, numbers: Ints) -> Groups:
    """Those groups with their targets renumbered, less the targets without a number. Poses say which group each was."""
    starts, members, _ = subset(groups, which)
    members = numbers[members]
    ends = np.append(0, np.cumsum(members >= 0))[starts[1:]]
    is_left = np.diff(ends, prepend=0) > 0
    return Groups(np.append(0, ends[is_left]), members[members >= 0], which[is_left, None].astype(float))
