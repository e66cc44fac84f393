"""Three targets need two cameras, unless one sees them all. The relaxation makes do with three halves, so say so."""

import numpy as np

from argus_core.geometry.compiled import kernel
from argus_core.geometry.growing import with_room
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.groups import Groups, groups_by_target

LEAST_VIOLATION = 0.05


def violated_triples(used: Groups, shares: Floats, targets: int) -> Ints:
    """Rows of three targets, the worst first, which overlap little. The relaxation takes `shares` of `used`."""
    covered = np.bincount(used.members, shares.repeat(np.diff(used.starts)), targets).astype(float)
    found = _all_violated(used, shares, covered)
    uses, kept = [0] * targets, []
    for triple in found[np.argsort(-found[:, 3], kind="stable")[: 20 * targets], :3].astype(int).tolist():
        if sum(uses[target] for target in triple) <= 1:
            kept.append(triple)
            for target in triple:
                uses[target] += 1
    return np.array(kept, np.int64).reshape(-1, 3)


@kernel
def _all_violated(used: Groups, shares: Floats, covered: Floats) -> Floats:
    """Rows of three targets and their violation. `covered` is the sum of the shares that hold each target."""
    targets = len(covered)
    first, holders = groups_by_target(used, targets)
    with_a, with_b = np.zeros(targets), np.zeros(targets)
    found, count, holds_a = np.empty((1024, 4)), 0, np.full(len(shares), -1)
    for a in range(targets):
        with_a[:] = 0.0
        for group in holders[first[a] : first[a + 1]]:
            holds_a[group] = a
            for other in used.members[used.starts[group] : used.starts[group + 1]]:
                with_a[other] += shares[group] * (other > a)
        partners = np.flatnonzero(with_a > LEAST_VIOLATION)
        for place, b in enumerate(partners):
            for c in partners:
                with_b[c] = 0.0
            for group in holders[first[b] : first[b + 1]]:
                for other in used.members[used.starts[group] : used.starts[group + 1]]:
                    with_b[other] += -shares[group] if holds_a[group] == a else shares[group]
            found = with_room(found, count + len(partners))
            for c in partners[place + 1 :]:
                violation = 2 + with_a[b] + with_a[c] + with_b[c] - covered[a] - covered[b] - covered[c]
                found[count, 0], found[count, 1], found[count, 2], found[count, 3] = a, b, c, violation
                count += violation > LEAST_VIOLATION
    return found[:count]


@kernel
def with_triples(groups: Groups, triples: Groups, targets: int) -> Groups:
    """Triple n joins the targets as number `targets` + n: once in a group with any of it, twice in one with all."""
    first, holders = groups_by_target(triples, targets)
    starts, members = np.zeros(len(groups.starts), np.int64), np.empty(2 * len(groups.members), np.int64)
    met, last_in = np.zeros(len(triples.poses), np.int64), np.full(len(triples.poses), -1)
    for group in range(len(groups.poses)):
        count = starts[group]
        for target in groups.members[groups.starts[group] : groups.starts[group + 1]]:
            if count + 1 + first[target + 1] - first[target] > len(members):
                members = with_room(members, count + 1 + first[target + 1] - first[target])
            members[count] = target
            count += 1
            for entry in range(first[target], first[target + 1]):
                triple = holders[entry]
                met[triple], last_in[triple] = met[triple] * (last_in[triple] == group) + 1, group
                members[count] = targets + triple
                count += met[triple] != 2
        starts[group + 1] = count
    return Groups(starts, members[: starts[-1]], groups.poses)
