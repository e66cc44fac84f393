"""A uniform grid over bounding boxes, so that work near one place ignores the rest of the scene."""

from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.model.arrays import Floats, Ints

MAX_CELLS_ACROSS = 256


class Grid(NamedTuple):
    boxes: Floats  # (n, 4): least x and y, greatest x and y
    left: float
    bottom: float
    cell: float
    columns: int
    rows: int
    starts: Ints  # where each cell's boxes begin in `entries`
    entries: Ints


def index_segments(segments: Floats, cell: float) -> Grid:
    ends = segments[:, :2], segments[:, 2:4]
    return index_boxes(np.hstack([np.minimum(*ends), np.maximum(*ends)]), cell)


def index_boxes(boxes: Floats, cell: float) -> Grid:
    low = boxes[:, :2].min(axis=0) if len(boxes) else np.zeros(2)
    size = boxes[:, 2:].max(axis=0) - low if len(boxes) else np.zeros(2)
    cell = max(float(cell), float(size.max()) / MAX_CELLS_ACROSS)
    columns, rows = (int(side / cell) + 1 for side in size)
    owners, cells = _cells_met(((boxes - np.tile(low, 2)) / cell).astype(np.int64), columns)
    starts = np.append(0, np.bincount(cells, minlength=columns * rows).cumsum())
    return Grid(boxes, float(low[0]), float(low[1]), cell, columns, rows, starts, owners[cells.argsort(kind="stable")])


def _cells_met(boxes: Ints, columns: int) -> tuple[Ints, Ints]:
    """Every pair of a box and a cell in it. Boxes are given by their first column and row, and their last."""
    left, bottom, right, top = boxes.T
    widths = right - left + 1
    counts = widths * (top - bottom + 1)
    owners = np.arange(len(boxes)).repeat(counts)
    up, across = np.divmod(np.arange(len(owners)) - (counts.cumsum() - counts)[owners], widths[owners])
    return owners, (bottom[owners] + up) * columns + left[owners] + across


@leaf
def _cell_of(grid: Grid, x: float, y: float) -> tuple[int, int]:
    column = min(max((x - grid.left) / grid.cell, 0.0), grid.columns - 1.0)
    return int(column), int(min(max((y - grid.bottom) / grid.cell, 0.0), grid.rows - 1.0))


@leaf
def find_boxes(grid: Grid, left: float, bottom: float, right: float, top: float, found: Ints) -> int:
    """Write each box that meets the rectangle into `found`, once, and count them."""
    first_column, first_row = _cell_of(grid, left, bottom)
    last_column, last_row = _cell_of(grid, right, top)
    boxes, count = grid.boxes, 0
    for row in range(first_row, last_row + 1):
        for column in range(first_column, last_column + 1):
            cell = row * grid.columns + column
            for entry in range(grid.starts[cell], grid.starts[cell + 1]):
                box = grid.entries[entry]
                if boxes[box, 0] > right or boxes[box, 2] < left or boxes[box, 1] > top or boxes[box, 3] < bottom:
                    continue
                # A box that spans cells is reported from the first that the rectangle shares.
                home_column, home_row = _cell_of(grid, boxes[box, 0], boxes[box, 1])
                if column == max(home_column, first_column) and row == max(home_row, first_row):
                    found[count] = box
                    count += 1
    return count


@kernel
def boxes_near(grid: Grid, x: float, y: float, radius: float) -> Ints:
    found = np.empty(len(grid.boxes), np.int64)
    return found[: find_boxes(grid, x - radius, y - radius, x + radius, y + radius, found)].copy()
