"""The methods, each a choice of two stages: which groups to consider, and how to select among them."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from argus_core.coverage.boundary import field_boundaries
from argus_core.coverage.layout import Layout
from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Floats, Ints
from argus_core.model.solver_options import SolverOptions
from argus_core.solver import sampling
from argus_core.solver.arrangement import complete_groups, refuse_if_too_large
from argus_core.solver.cover_search import search_cover
from argus_core.solver.greedy import select_greedily
from argus_core.solver.groups import Groups, maximal, pooled, subset
from argus_core.solver.sight import Demand
from argus_core.solver.sweep import sweep, sweep_points

POINTS_PER_TARGET = 300
TARGETS_PER_TASK = 16


@dataclass(frozen=True)
class Problem:
    layout: Layout
    options: SolverOptions
    worth: Floats  # of each target: its priority when cameras are short, and otherwise 1
    seed: int
    began: float = field(default_factory=time.monotonic)

    @property
    def demand(self) -> Demand:
        return Demand.of(self.options)

    @property
    def limit(self) -> int:
        return min(self.options.cameras or len(self.worth), len(self.worth))


class Selection(NamedTuple):
    chosen: Groups
    lower_bound: int | None = None


class Method(NamedTuple):
    find_groups: Callable[[Problem], Groups]
    select: Callable[[Problem, Groups], Selection]


def on_basic_fields(problem: Problem) -> Groups:
    options = problem.options
    angle_step = math.radians(options.angle_step_deg)
    points = sampling.bcpf_points(problem.layout, angle_step, options.radial_step, problem.demand.margin)
    return sweep(problem.layout, points, problem.demand)


def on_grid(problem: Problem) -> Groups:
    return sweep(problem.layout, sampling.grid_points(problem.layout, problem.options.grid_step), problem.demand)


def round_blips(problem: Problem) -> Groups:
    points = sampling.blip_points(problem.layout, math.radians(problem.options.angle_step_deg))
    return sweep(problem.layout, points, problem.demand)


def on_field_boundaries(problem: Problem) -> Groups:
    layout = problem.layout
    demand = problem.demand
    targets = len(problem.worth)
    per_target = POINTS_PER_TARGET * math.sqrt(problem.options.effort)

    def groups_of(faces: Ints) -> Groups:
        points = sampling.boundary_points(field_boundaries(layout, faces), per_target, demand.margin)
        return maximal(sweep_points(layout, points, demand), targets)

    batches = np.array_split(sampling.spatial_order(layout.faces, layout.reach), targets // TARGETS_PER_TASK + 1)
    return maximal(pooled(in_parallel(groups_of, batches)), targets)


def at_all_vertices(problem: Problem) -> Groups:
    refuse_if_too_large(problem.layout, "comprehensive")
    groups = complete_groups(problem.layout)
    assert groups is not None
    return groups


def to_be_proven(problem: Problem) -> Groups:
    """Sampled groups give `exact` a plan to fall back on, and one with margins to prefer."""
    refuse_if_too_large(problem.layout, "exact")
    return on_field_boundaries(problem)


def greedily(problem: Problem, groups: Groups) -> Selection:
    layout, worst = problem.layout, problem.options.deviation == "worst"
    return Selection(
        subset(groups, select_greedily(groups, problem.worth, problem.limit, layout.faces, layout.aov, worst))
    )


def by_local_search(problem: Problem, groups: Groups) -> Selection:
    return Selection(
        subset(groups, search_cover(groups, problem.worth, problem.limit, problem.options.effort, problem.seed))
    )


def with_proof(problem: Problem, sampled: Groups) -> Selection:
    from argus_core.solver.integer_program import maximum_coverage, minimum_cover  # HiGHS is slow to load

    deadline = problem.began + problem.options.time_limit
    targets = len(problem.worth)
    fallback = by_local_search(problem, sampled).chosen
    complete = complete_groups(problem.layout, deadline)
    if complete is None or not len(complete.poses) or time.monotonic() > deadline:
        return Selection(fallback, None if problem.options.cameras else min(1, len(fallback.poses)))
    groups, bound = pooled([fallback, complete]), None
    start = search_cover(groups, problem.worth, problem.limit, problem.options.effort, problem.seed)
    if problem.options.cameras:
        best = maximum_coverage(groups, problem.worth, problem.limit, start, deadline - time.monotonic())
    else:
        best, bound = minimum_cover(groups, targets, start, deadline - time.monotonic())
        bound = max(bound, 1)

    def merit(chosen: Groups) -> tuple[float, int]:
        return round(float(problem.worth[np.unique(chosen.members)].sum()), 9), -len(chosen.poses)

    return Selection(max(fallback, subset(groups, best), key=merit), bound)


METHODS = {
    "auto": Method(on_field_boundaries, by_local_search),
    "bcpf": Method(on_basic_fields, greedily),
    "grid": Method(on_grid, greedily),
    "comprehensive": Method(at_all_vertices, greedily),
    "exact": Method(to_be_proven, with_proof),
    "blips": Method(round_blips, greedily),
}
