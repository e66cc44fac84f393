"""`--bound` at any size. A camera's cost is split among the tiles of its targets, so their bounds add up."""

import numpy as np

from argus_core.coverage.layout import Layout
from argus_core.model.arrays import Bools, Ints
from argus_core.solver.arrangement import complete_groups, work_of
from argus_core.solver.city.tiles import TILE_TARGETS, Spread, faces_near, tile_of
from argus_core.solver.clock import never
from argus_core.solver.proof.bound import priced_bound, whole_cameras
from argus_core.solver.windows import cut_down, cut_up

LEAST_BUDGET, BUDGET_PER_TARGET = 3e8, 3e5  # of `work_of`


def proven_bound(layout: Layout, wanted: Bools, spread: Spread) -> int:
    """No fewer cameras, anywhere in the plane, cover those of the `wanted` faces that can be covered."""
    # A bound for some of the targets holds for all, so a scene that is too dense is thinned.
    budget = max(LEAST_BUDGET, BUDGET_PER_TARGET * len(layout.faces))
    share = min(1.0, budget / max(work_of(layout), 1.0)) ** 0.5
    faces = np.flatnonzero(wanted & (np.random.default_rng(0).random(len(wanted)) <= share))
    if not len(faces):
        return 0

    def job(own: Ints) -> tuple[Layout, Bools]:
        tile = tile_of(layout, np.intersect1d(faces_near(layout, own), faces))
        return tile.layout, np.isin(tile.faces, own)

    jobs = (job(faces[part]) for part in cut_up(layout.faces[faces], TILE_TARGETS))
    return whole_cameras(sum(spread(_share_of_bound, jobs, never)))


def _share_of_bound(job: tuple[Layout, Bools]) -> float:
    """Runs on a worker. Any cover can be made of the scene's maximal groups, and the tile knows all that touch it."""
    layout, is_own = job
    groups = complete_groups(layout)
    assert groups is not None
    own = cut_down(groups, np.arange(len(groups.poses)), np.where(is_own, np.arange(len(is_own)), -1))
    whole_sizes = np.diff(groups.starts)[own.poses[:, 0].astype(int)]
    return priced_bound(own, np.diff(own.starts) / whole_sizes, len(is_own), never)
