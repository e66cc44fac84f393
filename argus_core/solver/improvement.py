"""Spends the time that is left on a better selection, by whichever search suits the problem's size."""

import numpy as np

from argus_core.model.arrays import Ints
from argus_core.solver.cover_search import MANY_GROUPS, keep_searching
from argus_core.solver.groups import Groups
from argus_core.solver.problem import Problem
from argus_core.solver.proof.bound import priced_bound, whole_cameras
from argus_core.solver.proof.branching import smallest_cover
from argus_core.solver.proof.integer_program import maximum_coverage, minimum_cover

MOST_TARGETS, MOST_CELLS = 400, 3e6  # for a search that may end in a proof, and in its table of targets by groups


def best_selection(problem: Problem, groups: Groups, start: Ints, proves: bool) -> tuple[Ints, int | None]:
    """The selection and, if it `proves`, a count that no cover by these groups can beat."""
    clock, targets, count = problem.clock, len(problem.worth), len(groups.poses)
    is_small, is_sparse = targets <= MOST_TARGETS, count <= MANY_GROUPS * targets
    if not len(start):
        return start, 0
    if problem.options.cameras:
        if is_small or proves:
            return maximum_coverage(groups, problem.worth, problem.limit, start, clock), None
        return keep_searching(groups, start, problem.worth, problem.seed, clock), None
    bound = whole_cameras(priced_bound(groups, np.ones(count), targets, clock)) if proves or is_small else 0
    if len(start) <= bound:
        return start, bound
    if is_sparse and (is_small or proves):  # such covers fall into many parts, with which HiGHS's cuts cope best
        best, proven = minimum_cover(groups, targets, start, clock)
    elif is_small and count * targets <= MOST_CELLS:
        start = keep_searching(groups, start, problem.worth, problem.seed, clock, rounds=targets // 25)
        best, proven = smallest_cover(groups, targets, start, clock)
    else:
        best, proven = keep_searching(groups, start, problem.worth, problem.seed, clock), 0
    return best, max(bound, proven, 1)
