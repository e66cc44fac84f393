"""A price for each target, such that no group is worth more than its camera: the cover's Lagrangian dual.

Prices single out the few groups that a good cover is likely to use, and they give a lower bound.
"""

from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.groups import Groups, groups_by_target, subset

ROUNDS_PER_REVIEW = 12  # between which only the groups that were nearly worth their cost are looked at
SOFTEST = 0.12


class Market(NamedTuple):
    groups: Groups  # a member that is listed twice counts twice
    needs: Floats  # how often each must be covered
    costs: Floats  # of each group, in cameras


@leaf
def _value(groups: Groups, group: int, prices: Floats) -> float:
    value = 0.0
    for slot in range(groups.starts[group], groups.starts[group + 1]):
        value += prices[np.uint64(groups.members[np.uint64(slot)])]
    return value


@leaf
def _share(profit: float, softness: float) -> float:
    """Like exp(profit / softness), but cheap, and 0 for most groups."""
    return max(1 + profit / (4 * softness), 0.0) ** 4


@kernel
def appraise(market: Market, prices: Floats, softness: float) -> tuple[Floats, Floats]:
    """Each group's value less its cost, and the share of it that is bought."""
    profits, shares = np.empty(len(market.costs)), np.empty(len(market.costs))
    for group in range(len(profits)):
        profits[group] = _value(market.groups, group, prices) - market.costs[group]
        shares[group] = _share(profits[group], softness)
    return profits, shares


@kernel
def settle(market: Market, prices: Floats, rounds: int, first_softness: float, softness: float) -> None:
    """A group is bought in a share that grows steeply with its profit, and what is bought too little gets dearer.

    That is gradient ascent, with momentum, on a dual that is smoothed by less and less `softness`, in cameras.
    `prices` that are all 0 are first guessed.
    """
    groups, rows = market.groups, len(prices)
    pace, largest, bought = np.zeros(rows), np.zeros(rows), np.empty(rows)
    for group in range(len(market.costs)):
        for slot in range(groups.starts[group], groups.starts[group + 1]):
            row = groups.members[slot]
            largest[row] = max(largest[row], groups.starts[group + 1] - groups.starts[group])
    if not prices.any():
        for row in range(rows):
            prices[row] = 0.9 / largest[row] if largest[row] else 0.0
    active, count = np.empty(len(market.costs), np.int64), 0
    for number in range(rounds):
        soft = softness * (first_softness / softness) ** max(0.0, 1 - 1.3 * number / rounds)
        is_review = number % ROUNDS_PER_REVIEW == 0
        listed, count = (len(active), 0) if is_review else (count, count)
        bought[:] = 0.0
        for place in range(listed):
            group = place if is_review else active[place]
            profit = _value(groups, group, prices) - market.costs[group]
            if is_review and profit > -0.03 - 7 * soft:
                active[count] = group
                count += 1
            share = _share(profit, soft)
            if share > 0:
                for slot in range(groups.starts[group], groups.starts[group + 1]):
                    bought[np.uint64(groups.members[np.uint64(slot)])] += share
        for row in range(rows):
            if largest[row]:
                glut = np.log(0.1 + 0.9 * bought[row] / market.needs[row])
                pace[row] = max(0.8 * pace[row] - 1.2 * soft * glut / largest[row], -prices[row])
                prices[row] += pace[row]


def likeliest(groups: Groups, targets: int, per_target: int) -> Ints:
    """The groups that are among some target's most profitable."""
    market, prices = Market(groups, np.ones(targets), np.ones(len(groups.poses))), np.zeros(targets)
    settle(market, prices, 50, SOFTEST, 0.07)
    order = np.argsort(-appraise(market, prices, 1.0)[0], kind="stable")
    first, holders = groups_by_target(subset(groups, order), targets)
    places = first[:targets, None] + np.arange(per_target)
    return order[np.flatnonzero(np.bincount(holders[places[places < first[1 : targets + 1, None]]]))]
