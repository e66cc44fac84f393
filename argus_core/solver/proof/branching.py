"""Branch and cut for the smallest cover. As Ryan and Foster branch: two targets share a camera, or they do not.

The tableau steers the search, but only a certificate closes a branch or bars a group. Where the two disagree,
HiGHS solves the branch.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.solver.clock import Clock
from argus_core.solver.groups import Groups, reachable
from argus_core.solver.proof.bound import SPARE, whole_cameras
from argus_core.solver.proof.certificate import APART, TOGETHER, TRIPLE, Branch
from argus_core.solver.proof.cuts import violated_triples
from argus_core.solver.proof.integer_program import incidence, minimum_cover
from argus_core.solver.proof.tableau import COST, Tableau, amended, reoptimise

WAVE = 8  # nodes worked on at once; fixed, so that the result does not depend on the number of threads
ROOT_CUT_ROUNDS, CUT_ROUNDS = 8, 1
TRIALS, TRIAL_PIVOTS = 6, 12  # branches that are tried out at a node, and for how long
PIVOTS_BETWEEN_LOOKS = 20
WORTH_TRIMMING = 0.8  # the share of columns that are still useful
DRIFT = 1e-5  # [cameras] by which a sound tableau's cost may exceed what its prices prove


class Node(NamedTuple):
    branch: Branch
    tableau: Tableau
    cut_rounds: int = CUT_ROUNDS


Outcome = tuple[Ints, list[Node]]  # the best cover, and what is left of a node to look at


def smallest_cover(groups: Groups, targets: int, start: Ints, clock: Clock) -> tuple[Ints, int]:
    """The smallest cover found from `start`, and a count that no cover of these groups can beat."""
    holds = incidence(groups, targets)[reachable(groups, targets)].T.toarray(order="C") > 0
    root = Branch.of_all(holds)
    best, waiting = start, [Node(root, amended(Tableau.of(len(holds)), root), ROOT_CUT_ROUNDS)]
    while waiting and not clock():
        wave, waiting = waiting[-WAVE:], waiting[:-WAVE]
        for cover, children in in_parallel(partial(_expand, best, clock), wave):
            best = min(best, cover, key=len)
            waiting += children
    return best, whole_cameras(min([len(best), *(node.branch.bound for node in waiting)]))


def _expand(best: Ints, clock: Clock, node: Node) -> Outcome:
    """Solve the relaxation, tighten it by cuts, and split the branch if that leaves it open."""
    cutoff = len(best) - 1 + SPARE
    for rounds_left in range(node.cut_rounds, -1, -1):
        node = _relaxed(node, cutoff, clock)
        branch, tableau, _ = node
        if branch.bound > cutoff:
            return best, []
        if clock():
            return best, [node]
        groups, shares = tableau.used()
        if not (len(groups) and tableau.cost <= branch.bound + DRIFT):
            return _by_highs(best, clock, node)
        used = branch.holds[groups]
        if used.any(axis=0).all() and len(groups) <= whole_cameras(branch.bound):
            return groups, []
        if not rounds_left or not len(triples := violated_triples(_as_groups(used), shares, used.shape[1])):
            break
        node = _under(node, TRIPLE, triples)
    pairs = _questions(used, shares)
    return (best, _split(node, pairs, cutoff)) if pairs else _by_highs(best, clock, node)


def _relaxed(node: Node, cutoff: float, clock: Clock) -> Node:
    """With its relaxation solved, unless it is cut off first or the time is up."""
    while not reoptimise(node.tableau, cutoff + DRIFT, PIVOTS_BETWEEN_LOOKS) and not clock():
        if (node.tableau.table[COST] <= cutoff - node.tableau.cost).mean() < WORTH_TRIMMING:
            branch = _certified(node, cutoff).branch
            node = node._replace(branch=branch, tableau=amended(node.tableau, branch))
    return _certified(node, cutoff)


def _certified(node: Node, cutoff: float) -> Node:
    """With all that its tableau's prices prove."""
    if node.tableau.cost == math.inf and node.branch.is_impossible():
        return node._replace(branch=node.branch._replace(bound=math.inf))
    return node._replace(branch=node.branch.at_prices(node.tableau.prices(), cutoff))


def _under(node: Node, kind: int, triples: Ints) -> Node:
    branch = node.branch.under(kind, triples)
    return Node(branch, amended(node.tableau, branch))


def _by_highs(best: Ints, clock: Clock, node: Node) -> Outcome:
    """The smallest cover by the branch's groups and the best cover's is no larger than any in the branch."""
    holds = node.branch.holds
    offered = np.union1d(np.flatnonzero(node.branch.allowed), best)
    found, bound = minimum_cover(_as_groups(holds[offered]), holds.shape[1], np.searchsorted(offered, best), clock)
    return offered[found], [] if bound >= len(found) else [node]


def _as_groups(holds: Bools) -> Groups:
    return Groups(np.append(0, holds.sum(axis=1).cumsum()), holds.nonzero()[1].copy(), np.zeros((len(holds), 2)))


def _questions(used: Bools, shares: Floats) -> list[list[int]]:
    """Pairs of targets that are dear to cover, and that share about half a camera in the relaxation."""
    holds = used.T.astype(float)
    together = np.triu(np.einsum("ig,jg->ij", holds * shares, holds), 1)
    weights = np.sqrt(holds @ (shares / holds.sum(axis=0))) / (holds @ shares).clip(1e-6)
    scores = np.minimum(together, 1 - together) * np.outer(weights, weights)
    pairs: list[list[int]] = []
    while len(pairs) < TRIALS and scores.max() > 1e-4:
        first, second = divmod(int(scores.argmax()), len(scores))
        pairs.append([first, second])
        scores[first, second] = 0
        scores[[first, second]] *= 0.8  # for variety
        scores[:, [first, second]] *= 0.8
    return pairs


def _split(node: Node, pairs: list[list[int]], cutoff: float) -> list[Node]:
    """The node's children by the pair that raises both their costs most, with the cheaper last."""
    best, most = list[Node](), -math.inf
    for first, second in pairs:
        children = [_under(node, kind, np.array([[first, second, second]])) for kind in (TOGETHER, APART)]
        for child in children:
            reoptimise(child.tableau, cutoff + DRIFT, TRIAL_PIVOTS)
        costs = [child.tableau.cost for child in children]
        if not max(costs) <= cutoff:  # then this is likely to be no branch at all
            certified = (_certified(child, cutoff) for child in children)
            return [child for child in certified if child.branch.bound <= cutoff]
        progress = math.prod(cost - node.tableau.cost + 1e-3 for cost in costs)
        if not best or progress > most:
            best, most = children, progress
    return sorted(best, key=lambda child: -child.tableau.cost)
