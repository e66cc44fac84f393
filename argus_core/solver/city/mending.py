"""`auto` at city size: each tile is solved alone, and then the cameras along the seams are chosen again."""

from functools import partial
from itertools import count

import numpy as np
from scipy.spatial import KDTree

from argus_core.model.arrays import Ints
from argus_core.model.solver_options import SolverOptions
from argus_core.solver.city.tiles import TILE_TARGETS, Spread, Tile, tile_of
from argus_core.solver.clock import never
from argus_core.solver.groups import Groups, pooled, subset
from argus_core.solver.methods import by_local_search, find_groups
from argus_core.solver.problem import Problem
from argus_core.solver.windows import cut_up

SEAM = 1.6  # times the reach: a camera this near to another tile's target is on a seam


def cover_by_tiles(problem: Problem, spread: Spread) -> Groups:
    layout, places = problem.layout, problem.layout.faces[:, :2]
    parts = cut_up(places, TILE_TARGETS)
    tiles = (tile_of(layout, np.sort(faces)) for faces in parts)
    covers = spread(partial(_cover, problem.options, problem.seed), tiles, never)
    chosen, tile_of_face = pooled(covers), np.empty(len(places), np.int64)
    for number, faces in enumerate(parts):
        tile_of_face[faces] = number
    around = KDTree(places).query_ball_point(chosen.poses, SEAM * layout.reach)
    on_seams = np.flatnonzero([len(set(tile_of_face[faces].tolist())) > 1 for faces in around])
    chosen = _chosen_again(problem, chosen, on_seams, 0, spread)
    for number in count(1):
        if not problem.options.improve or problem.clock():
            break
        chosen = _chosen_again(problem, chosen, np.arange(len(chosen.poses)), number, spread)
    return chosen


def _chosen_again(problem: Problem, chosen: Groups, released: Ints, number: int, spread: Spread) -> Groups:
    """Each part of the `released` cameras gives way to a new cover of what it alone covers, if that is no larger."""
    if not len(released):
        return chosen
    targets, kept = len(problem.worth), subset(chosen, np.setdiff1d(np.arange(len(chosen.poses)), released))
    cameras = max(1, TILE_TARGETS * len(chosen.poses) // (2 * targets))
    parts = [subset(chosen, released[slots]) for slots in cut_up(chosen.poses[released], cameras, number)]
    owners = np.full(targets, -1)
    for owner, part in (*enumerate(parts), (-1, kept)):
        owners[part.members] = owner
    needed = {owner: part for owner, part in enumerate(parts) if (owners == owner).any()}
    tiles = (tile_of(problem.layout, np.flatnonzero(owners == owner)) for owner in needed)
    options = problem.options.model_copy(update={"effort": problem.options.effort * (1 + 3 * min(number, 3))})
    covers = spread(partial(_cover, options, problem.seed + number), tiles, problem.clock)
    better = (
        new
        if new and len(new.poses) <= len(old.poses) and np.isin(np.flatnonzero(owners == owner), new.members).all()
        else old
        for (owner, old), new in zip(needed.items(), covers, strict=True)
    )
    return pooled([kept, *better])


def _cover(options: SolverOptions, seed: int, tile: Tile) -> Groups:
    """Runs on a worker. The members are the scene's faces."""
    problem = Problem(tile.layout, options.model_copy(update={"improve": False}), np.ones(len(tile.faces)), seed)
    chosen = by_local_search(problem, find_groups(problem)).chosen
    return chosen._replace(members=tile.faces[chosen.members])
