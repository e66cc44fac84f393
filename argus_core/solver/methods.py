"""The methods, each a choice of two stages: which groups to consider, and how to select among them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from argus_core.coverage.boundary import field_boundaries
from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Ints
from argus_core.model.vocabulary import Rule
from argus_core.solver import sampling
from argus_core.solver.arrangement import MAX_WORK, complete_groups, refuse_if_too_large, work_of
from argus_core.solver.cover_search import keep_searching, search_cover
from argus_core.solver.greedy import select_greedily
from argus_core.solver.groups import Groups, maximal, pooled, subset
from argus_core.solver.problem import Problem, Selection
from argus_core.solver.rescue import with_missed_targets
from argus_core.solver.sweep import sweep, sweep_points

POINTS_PER_TARGET, POINTS_IF_LARGE = 300, 170
LARGE = 500  # targets, beyond which the search limits the plan more than the choice of views does
FEW_GROUPS, SLIGHT_WORK = 4, 1e7  # for each target, and as `work_of` counts: then `auto` can afford every group
TARGETS_PER_TASK = 16


class Method(NamedTuple):
    find_groups: Callable[[Problem], Groups]
    select: Callable[[Problem, Groups], Selection]


def find_groups(problem: Problem) -> Groups:
    """In the plane: the method's own, and some for each target that those miss."""
    if problem.options.method in ("comprehensive", "exact"):
        refuse_if_too_large(problem.layout, problem.options.method)
    return with_missed_targets(problem.layout, METHODS[problem.options.method].find_groups(problem), problem.demand)


def on_basic_fields(problem: Problem) -> Groups:
    layout, options, demand = problem.layout, problem.options, problem.demand
    steps = math.radians(options.angle_step_deg), options.radial_step
    return pooled(
        sampling.along_basic_fields(layout, *steps, demand.margin, lambda points: sweep_points(layout, points, demand))
    )


def on_grid(problem: Problem) -> Groups:
    return sweep(problem.layout, sampling.grid_points(problem.layout, problem.options.grid_step), problem.demand)


def round_blips(problem: Problem) -> Groups:
    points = sampling.blip_points(problem.layout, math.radians(problem.options.angle_step_deg))
    return sweep(problem.layout, points, problem.demand)


def on_field_boundaries(problem: Problem) -> Groups:
    layout, demand, targets = problem.layout, problem.demand, len(problem.worth)
    per_target = (POINTS_PER_TARGET if targets <= LARGE else POINTS_IF_LARGE) * math.sqrt(problem.options.effort)

    def groups_of(faces: Ints) -> Groups:
        points = sampling.boundary_points(field_boundaries(layout, faces), per_target, demand.margin)
        return maximal(sweep_points(layout, points, demand), targets)

    batches = np.array_split(sampling.spatial_order(layout.faces, layout.reach), targets // TARGETS_PER_TASK + 1)
    return maximal(pooled(in_parallel(groups_of, batches)), targets)


def at_all_vertices(problem: Problem) -> Groups:
    groups = complete_groups(problem.layout)
    assert groups is not None
    return groups


def greedily(problem: Problem, groups: Groups) -> Selection:
    """In the plane, ties go to the least deviation; in slices, to the earlier group, and so the preferred altitude."""
    layout, worst = problem.layout, problem.options.deviation == "worst"
    faces = layout.faces if problem.rule == Rule.FLAT else layout.faces[:0]
    return Selection(subset(groups, select_greedily(groups, problem.worth, problem.limit, faces, layout.aov, worst)))


def by_local_search(problem: Problem, groups: Groups) -> Selection:
    """Views with too little room for a sample to hit are taken only where they make a better plan."""
    options, targets = problem.options, len(problem.worth)
    found = search_cover(groups, problem.worth, problem.limit, options.effort, problem.seed)
    if problem.rule != Rule.FLAT:  # no list of all groups is known, so there is nothing to add or to prove
        found = keep_searching(groups, found, problem.worth, problem.seed, problem.clock) if options.improve else found
        return Selection(subset(groups, found))
    chosen = subset(groups, found)
    is_cheap = len(groups.poses) <= FEW_GROUPS * targets * options.effort and len(chosen.poses) > 1
    budget = 0 if options.margin_m or options.margin_deg else MAX_WORK if options.improve else SLIGHT_WORK * is_cheap
    is_affordable = budget and work_of(problem.layout, budget) <= budget
    if is_affordable and (more := complete_groups(problem.layout, problem.clock.at_share(0.5), sampling.INSET)):
        groups = maximal(pooled([groups, more]), targets)
        chosen = _better(problem, chosen, _searched(problem, groups))
    return Selection(_improved(problem, groups, chosen)[0] if options.improve else chosen)


def with_proof(problem: Problem, sampled: Groups) -> Selection:
    """Sampled groups give it a plan to fall back on, and one with margins to prefer."""
    fallback = _searched(problem, sampled)
    complete = complete_groups(problem.layout, problem.clock)
    if complete is None or not len(complete.poses) or problem.clock():
        return Selection(fallback, None if problem.options.cameras else min(1, len(fallback.poses)))
    start = _better(problem, fallback, _searched(problem, complete))
    return Selection(*_improved(problem, complete, start, proves=True))


def _searched(problem: Problem, groups: Groups) -> Groups:
    return subset(groups, search_cover(groups, problem.worth, problem.limit, problem.options.effort, problem.seed))


def _better(problem: Problem, first: Groups, second: Groups) -> Groups:
    def merit(chosen: Groups) -> tuple[float, int]:
        return round(float(problem.worth[np.unique(chosen.members)].sum()), 9), -len(chosen.poses)

    return max(first, second, key=merit)


def _improved(problem: Problem, groups: Groups, chosen: Groups, proves: bool = False) -> tuple[Groups, int | None]:
    from argus_core.solver.improvement import best_selection  # HiGHS is slow to load

    groups = pooled([chosen, groups])
    best, bound = best_selection(problem, groups, np.arange(len(chosen.poses)), proves)
    return _better(problem, chosen, subset(groups, best)), bound


METHODS = {
    "auto": Method(on_field_boundaries, by_local_search),
    "bcpf": Method(on_basic_fields, greedily),
    "grid": Method(on_grid, greedily),
    "comprehensive": Method(at_all_vertices, greedily),
    "exact": Method(on_field_boundaries, with_proof),
    "blips": Method(round_blips, greedily),
}
