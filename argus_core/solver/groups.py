"""Groups of targets that one camera can cover, each with a pose that does it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.sorting import order_of
from argus_core.model.arrays import Bools, Floats, Ints


class Groups(NamedTuple):
    starts: Ints  # group g is members[starts[g]:starts[g + 1]]
    members: Ints
    poses: Floats  # a row a group: x, y and whatever else its sweep needs to aim the camera

    def of(self, group: int) -> Ints:
        return self.members[self.starts[group] : self.starts[group + 1]]


def pooled(parts: Sequence[Groups]) -> Groups:
    if len(parts) == 1:
        return parts[0]
    sizes = np.concatenate([np.diff(part.starts) for part in parts])
    return Groups(
        np.concatenate([[0], np.cumsum(sizes)]),
        np.concatenate([part.members for part in parts]),
        np.concatenate([part.poses for part in parts]),
    )


def reachable(groups: Groups, targets: int) -> Bools:
    """Which targets are in some group."""
    return np.bincount(groups.members, minlength=targets) > 0


@leaf
def is_new(recent: Ints, key: int) -> bool:
    """Whether a group's key, the sum of its `scrambled` members, is missing from a table of recent ones.

    The table's size is a power of two.
    """
    slot = key & (len(recent) - 1)
    if recent[slot] == key:
        return False
    recent[slot] = key
    return True


@kernel
def groups_by_target(groups: Groups, targets: int) -> tuple[Ints, Ints]:
    """The transpose: target t is in the groups holders[starts[t]:starts[t + 1]]."""
    starts = np.zeros(targets + 2, np.int64)
    for slot in range(len(groups.members)):
        starts[np.uint64(groups.members[slot] + 2)] += 1
    for target in range(targets):
        starts[target + 2] += starts[target + 1]
    holders = np.empty(len(groups.members), np.int64)
    for group in range(len(groups.poses)):
        for slot in range(np.uint64(groups.starts[group]), np.uint64(groups.starts[group + 1])):
            place = np.uint64(groups.members[slot] + 1)
            holders[np.uint64(starts[place])] = group
            starts[place] += 1
    return starts, holders


@kernel
def subset(groups: Groups, chosen: Ints) -> Groups:
    starts = np.zeros(len(chosen) + 1, np.int64)
    for slot, group in enumerate(chosen):
        starts[slot + 1] = starts[slot] + groups.starts[group + 1] - groups.starts[group]
    members = np.empty(starts[-1], np.int64)
    for slot, group in enumerate(chosen):
        for member in range(starts[slot + 1] - starts[slot]):
            members[starts[slot] + member] = groups.members[groups.starts[group] + member]
    return Groups(starts, members, groups.poses[chosen])


@kernel
def maximal(groups: Groups, targets: int) -> Groups:
    """Without the groups that another contains. Of equal groups the first is kept."""
    starts, members = groups.starts, groups.members
    first, kept_with = groups_by_target(groups, targets)  # reused as room for the kept ones
    kept_count, marked_by = np.zeros(targets, np.int64), np.full(targets, -1)
    signatures = np.empty(len(members), np.int64)  # a bit a member, to reject most pairs at once
    kept = np.zeros(len(groups.poses), np.bool_)
    for group in order_of((starts[:-1] - starts[1:]) * 1.0):
        signature, rarest = 0, members[starts[group]]
        for slot in range(starts[group], starts[group + 1]):
            target = members[slot]
            signature |= 1 << (target & 63)
            marked_by[target] = group
            if kept_count[target] < kept_count[rarest]:
                rarest = target
        kept[group] = True
        for entry in range(first[rarest] + kept_count[rarest] - 1, first[rarest] - 1, -1):
            if signature & ~signatures[entry] == 0:
                other, shared = kept_with[entry], 0
                for slot in range(starts[other], starts[other + 1]):
                    shared += marked_by[members[slot]] == group
                if shared == starts[group + 1] - starts[group]:
                    kept[group] = False
                    break
        if kept[group]:
            for slot in range(starts[group], starts[group + 1]):
                entry = first[members[slot]] + kept_count[members[slot]]
                kept_with[entry], signatures[entry] = group, signature
                kept_count[members[slot]] += 1
    return subset(groups, np.flatnonzero(kept))
