"""Cuts a scene into tiles. Each holds its own targets, and whatever could hide them or stand in a camera's way."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from argus_core.coverage.layout import Layout
from argus_core.geometry.index import find_boxes
from argus_core.model.arrays import Ints
from argus_core.solver.clock import MustStop

TILE_TARGETS = 4000  # at most

# Calls a function on each item, in any process, and gives the results in order: None for each that was called off.
Spread = Callable[[Callable[[Any], Any], Iterable[Any], MustStop], list[Any]]


def in_this_process(work: Callable[[Any], Any], items: Iterable[Any], must_stop: MustStop) -> list[Any]:
    return [None if must_stop() else work(item) for item in items]


class Tile(NamedTuple):
    layout: Layout
    faces: Ints  # which of the scene's each is


def tile_of(layout: Layout, faces: Ints) -> Tile:
    """Other targets nearby are in it as walls."""
    nearby = _rows_near(layout, faces, 2 * layout.reach + layout.clearances[0])
    return Tile(layout.cut(faces, np.concatenate([faces, np.setdiff1d(nearby, faces)])), faces)


def faces_near(layout: Layout, faces: Ints) -> Ints:
    """Those that could share a camera with any of these, and these."""
    rows = _rows_near(layout, faces, 2 * layout.reach)
    return rows[rows < len(layout.faces)]


def _rows_near(layout: Layout, faces: Ints, distance: float) -> Ints:
    """Cell by cell, since a seam's faces lie along lines that span far more than they touch."""
    found, is_near = np.empty(len(layout.occluders), np.int64), np.zeros(len(layout.occluders), bool)
    cell = distance / 2
    for x, y in (np.unique(np.floor(layout.faces[faces, :2] / cell), axis=0) * cell).tolist():
        box = x - distance, y - distance, x + cell + distance, y + cell + distance
        is_near[found[: find_boxes(layout.grid, *box, found)]] = True
    return np.flatnonzero(is_near)
