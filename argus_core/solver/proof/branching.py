"""Branch and cut for the smallest cover. As Ryan and Foster branch: two targets share a camera, or they do not."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.solver.clock import MustStop
from argus_core.solver.groups import Groups
from argus_core.solver.proof.cuts import violated_triples
from argus_core.solver.proof.tableau import CUT_SLACK, SLACK, Tableau, amended, reoptimise

SPARE = 1e-4  # by which a bound must pass a whole number, against rounding
WAVE = 8  # nodes worked on at once; fixed, so that the result does not depend on the number of threads
ROOT_CUT_ROUNDS, CUT_ROUNDS = 8, 1
TRIALS, TRIAL_PIVOTS = 6, 12  # branches that are tried out at a node, and for how long
PIVOTS_BETWEEN_LOOKS = 20
WORTH_TRIMMING = 0.8  # the share of columns that are still useful


class Node(NamedTuple):
    tableau: Tableau
    barred: Bools  # groups
    cut_rounds: int


def smallest_cover(holds: Bools, start: Ints, must_stop: MustStop) -> tuple[Ints, int]:
    """The best cover found, and a count that none can beat. `holds` is (targets, groups), and `start` is a cover."""
    best, waiting = start, [Node(Tableau.of(holds), np.zeros(holds.shape[1], bool), ROOT_CUT_ROUNDS)]
    while waiting and not must_stop():
        wave, waiting = waiting[-WAVE:], waiting[:-WAVE]
        for cover, children in in_parallel(partial(_expand, holds, len(best) - 1 + SPARE, must_stop), wave):
            best = cover if cover is not None and len(cover) < len(best) else best
            waiting += children
    return best, math.ceil(min([len(best), *(node.tableau.cost for node in waiting)]) - SPARE)


def _expand(holds: Bools, cutoff: float, must_stop: MustStop, node: Node) -> tuple[Ints | None, list[Node]]:
    """A cover, if the node's relaxation comes out as one, or else what is left to look at."""
    tableau = node.tableau
    for rounds_left in range(node.cut_rounds, -1, -1):
        while not reoptimise(tableau, cutoff, PIVOTS_BETWEEN_LOOKS):
            if must_stop():
                return None, [node._replace(tableau=tableau)]
            if (useful := _useful(tableau, node.barred, cutoff)).mean() < WORTH_TRIMMING:
                tableau = amended(tableau, useful, np.zeros((0, holds.shape[1])), np.zeros(0), SLACK)
        if tableau.cost > cutoff:
            return None, []
        groups, shares = tableau.used()
        if shares.min() > 1 - 1e-6:
            return groups, []
        if not rounds_left or not len(triples := violated_triples(_as_groups(holds[:, groups]), shares, len(holds))):
            break
        cameras = (holds[triples].sum(axis=1, dtype=np.int8) + 1) // 2
        useful = _useful(tableau, node.barred, cutoff)
        tableau = amended(tableau, useful, cameras.astype(float), np.full(len(triples), 2.0), CUT_SLACK)
    best, most = list[Node](), -1.0
    for chosen in _questions(holds, groups, shares):
        children = _split(tableau, node.barred, cutoff, chosen)
        costs = [child.tableau.cost for child in children]
        if max(costs) > cutoff:  # then this is no branch at all
            return None, [child for child in children if child.tableau.cost <= cutoff]
        if (progress := math.prod(cost - tableau.cost + 1e-3 for cost in costs)) > most:
            best, most = children, progress
    return None, sorted(best, key=lambda child: -child.tableau.cost)


def _as_groups(holds: Bools) -> Groups:
    starts = np.concatenate([[0], holds.sum(axis=0).cumsum()])
    return Groups(starts, holds.T.nonzero()[1].copy(), np.zeros((holds.shape[1], 2)))


def _useful(tableau: Tableau, barred: Bools, cutoff: float) -> Bools:
    """The columns that a better cover could use. Variables are whole, so any that is used adds its reduced cost."""
    useful: Bools = (tableau.table[0] <= cutoff - tableau.cost) & ~((tableau.columns >= 0) & barred[tableau.columns])
    useful[0] = True
    return useful


def _questions(holds: Bools, groups: Ints, shares: Floats) -> list[Bools]:
    """Sets of groups of which the relaxation takes about a half, for targets that are dear to cover."""
    used = holds[:, groups].astype(float)
    together = np.triu(np.einsum("ig,jg->ij", used * shares, used), 1)
    weights = np.sqrt(used @ (shares / used.sum(axis=0))) / (used @ shares)
    scores = np.minimum(together, 1 - together) * np.outer(weights, weights)
    questions: list[Bools] = []
    while len(questions) < TRIALS and scores.max() > 1e-4:
        pair = list(np.unravel_index(scores.argmax(), scores.shape))
        questions.append(holds[pair[0]] & holds[pair[1]])
        scores[pair[0], pair[1]] = 0
        scores[pair] *= 0.8  # for variety
        scores[:, pair] *= 0.8
    return questions or [np.arange(holds.shape[1]) == groups[np.abs(shares - 0.5).argmin()]]


def _split(tableau: Tableau, barred: Bools, cutoff: float, chosen: Bools) -> list[Node]:
    """One of the chosen groups is taken, or none is."""
    children = []
    for sign, at_least, now_barred in ((1.0, 1.0, barred), (-1.0, 0.0, barred | chosen)):
        useful = _useful(tableau, now_barred, cutoff)
        child = amended(tableau, useful, sign * chosen[None].astype(float), np.array([at_least]), SLACK)
        reoptimise(child, cutoff, TRIAL_PIVOTS)
        children.append(Node(child, now_barred, CUT_ROUNDS))
    return children
