"""Finds a view for each target that the samples missed, so that only the uncoverable go uncovered."""

import math

import numpy as np

from argus_core.coverage.boundary import OWNER, SIDE, field_boundaries
from argus_core.coverage.layout import Layout
from argus_core.model.arrays import Floats
from argus_core.solver.groups import Groups, pooled, reachable
from argus_core.solver.refine import refine
from argus_core.solver.sampling import boundary_points
from argus_core.solver.sight import Demand
from argus_core.solver.sweep import sweep


def with_missed_targets(layout: Layout, groups: Groups, demand: Demand) -> Groups:
    missed = np.flatnonzero(~reachable(groups, len(layout.faces)))
    if not len(missed) or demand.blips:
        return groups
    pieces = field_boundaries(layout, missed)
    points = [np.zeros((0, 2))] + [
        _views(layout, face, pieces[pieces[:, OWNER] == face], demand) for face in missed.tolist()
    ]
    return pooled([groups, sweep(layout, np.concatenate(points), demand)])


def _views(layout: Layout, face: int, pieces: Floats, demand: Demand) -> Floats:
    """Points on the field's own boundary, however thin it is, and the deepest points they lead to."""
    pieces[:, SIDE] = 0
    on_boundary = boundary_points(pieces, 12.0, 0.0)
    starts = on_boundary[:: math.ceil(len(on_boundary) / 24) or 1]
    deepest = [refine(layout, np.array([face]), x, y, demand)[:2] for x, y in starts]
    return np.vstack([np.reshape(deepest, (-1, 2)), on_boundary])
