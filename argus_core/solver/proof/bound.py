"""A lower bound in time that grows linearly: prices for targets and for triples, at which no view is a bargain."""

import math

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.solver.clock import MustStop
from argus_core.solver.groups import Groups, reachable, subset
from argus_core.solver.prices import SOFTEST, Market, appraise, settle
from argus_core.solver.proof.cuts import violated_triples, with_triples

CUT_ROUNDS = 24
SOFT, HARD = 0.008, 0.001  # while cuts are sought, and at the end
HOPELESS = -0.3  # a profit from which a group is left out until the end
SPARE = 1e-4  # by which a bound must pass a whole number, against rounding


def whole_cameras(bound: float) -> int:
    return math.ceil(bound - SPARE)


def priced_bound(groups: Groups, costs: Floats, targets: int, must_stop: MustStop) -> float:
    """No choice of these groups that covers all their targets costs less."""
    if not len(costs):
        return 0.0
    prices, triples, is_coverable = np.zeros(targets), np.zeros((0, 3), np.int64), reachable(groups, targets)

    def market_of(offered: Groups, their_costs: Floats) -> Market:
        listed = Groups(3 * np.arange(len(triples) + 1), triples.ravel(), np.zeros((len(triples), 2)))
        needs = np.concatenate([is_coverable, np.full(len(triples), 2.0)])
        return Market(with_triples(offered, listed, targets), needs, their_costs)

    market = market_of(groups, costs)
    settle(market, prices, 250, SOFTEST, SOFT)
    profits, shares = appraise(market, prices, SOFT)
    hopeful, plain = np.flatnonzero(profits > HOPELESS), _certified(market, prices)
    offered, shares = subset(groups, hopeful), shares[hopeful]
    for _ in range(CUT_ROUNDS):
        used = np.flatnonzero(shares > 0.005)
        if must_stop() or not len(more := violated_triples(subset(offered, used), shares[used], targets)):
            break
        pays = prices[targets:] > 1e-3
        triples = np.vstack([triples[pays], more])
        prices = np.concatenate([prices[:targets], prices[targets:][pays], np.zeros(len(more))])
        market = market_of(offered, costs[hopeful])
        settle(market, prices, 150, 2 * SOFT, SOFT)
        shares = appraise(market, prices, SOFT)[1]
    market = market_of(groups, costs)
    settle(market, prices, 100 if must_stop() else 1500, 2 * SOFT, HARD)
    return max(plain, _certified(market, prices))


def _certified(market: Market, prices: Floats) -> float:
    """This holds for any prices that are not negative, so nothing rests on how well they have settled."""
    values = appraise(market, prices, 1.0)[0] + market.costs
    scales = 1.0, 1 / max((values / market.costs).max(), 1e-9)
    return max(float(s * prices @ market.needs - np.maximum(s * values - market.costs, 0).sum()) for s in scales)
