"""What the search may conclude about a branch, worked out afresh from which groups hold which targets.

Give each constraint any price that is not negative. A cover then costs at least the price of all that is needed,
less the profit of each group that is worth more than its camera. So wrong prices give a weak bound, never a false one.
"""

from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.model.arrays import Bools, Floats, Ints

FIRST, SECOND, THIRD, KIND = range(4)  # a constraint is on three targets, which may be the same
# One group holds all three; none does; or they take two groups, where one that holds all three counts twice.
TOGETHER, APART, TRIPLE = range(3)
NEEDED = np.array([1.0, 0.0, 2.0])  # by kind
SUPPLIED = np.array([[0.0, 0, 0, 1], [0, 0, 0, -1], [0, 1, 1, 2]])  # by kind, and by how many of the three are held
DEAREST = 100.0  # [cameras] so that no price is large enough for rounding to matter


class Branch(NamedTuple):
    """The covers that meet some constraints."""

    holds: Bools  # (groups, targets)
    constraints: Ints
    allowed: Bools  # the groups that a cover within the cutoff could use
    bound: float  # no such cover is smaller

    @classmethod
    def of_all(cls, holds: Bools) -> "Branch":
        groups, targets = holds.shape
        unconstrained = cls(holds, np.zeros((0, KIND + 1), np.int64), np.ones(groups, bool), 0.0)
        return unconstrained.under(TOGETHER, np.arange(targets).repeat(3).reshape(-1, 3))

    def under(self, kind: int, triples: Ints) -> "Branch":
        """With one more constraint for each row of three targets."""
        added = np.column_stack([triples, np.full(len(triples), kind)])
        allowed = self.allowed.copy()
        if kind == APART:
            allowed[self.allowed] = ~self._held_whole(triples).any(axis=1)
        return self._replace(constraints=np.vstack([self.constraints, added]), allowed=allowed)

    def _held_whole(self, triples: Ints) -> Bools:
        """(allowed groups, triples)"""
        return np.asarray(self.holds[np.flatnonzero(self.allowed)[:, None, None], triples].all(axis=2))

    def is_impossible(self) -> bool:
        """Whether no allowed group holds some targets that must be together. If not, all of them are a cover."""
        triples = self.constraints[self.constraints[:, KIND] == TOGETHER, :KIND]
        return not self._held_whole(triples).any(axis=0).all()

    def at_prices(self, prices: Floats, cutoff: float) -> "Branch":
        """With the bound that a price for each constraint proves, and without the groups that would pass `cutoff`."""
        is_priced, allowed = prices > 0, self.allowed.copy()
        bound = _certify(self.holds, self.constraints[is_priced], prices[is_priced].clip(max=DEAREST), cutoff, allowed)
        return self._replace(allowed=allowed, bound=max(self.bound, bound))


@leaf
def supplied(holds: Bools, group: int, constraints: Ints, row: int) -> float:
    """A group's coefficient in a constraint."""
    held = 0
    for column in (FIRST, SECOND, THIRD):
        held += holds[group, np.uint64(constraints[row, column])]
    return float(SUPPLIED[np.uint64(constraints[row, KIND]), np.uint64(held)])


@kernel
def _certify(holds: Bools, constraints: Ints, prices: Floats, cutoff: float, allowed: Bools) -> float:
    groups = np.flatnonzero(allowed)
    losses = np.empty(len(groups))  # what taking each would add to the bound
    bound = 0.0
    for row in range(len(prices)):
        bound += prices[row] * NEEDED[constraints[row, KIND]]
    for slot, group in enumerate(groups):
        worth = 0.0
        for row in range(len(prices)):
            worth += prices[row] * supplied(holds, int(group), constraints, row)
        losses[slot] = max(1 - worth, 0.0)
        bound -= max(worth - 1, 0.0)
    for slot, group in enumerate(groups):
        allowed[group] = bound + losses[slot] <= cutoff
    return bound
