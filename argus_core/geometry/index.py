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
    nothing = np.zeros(0, np.int64)
    empty = Grid(boxes, float(low[0]), float(low[1]), cell, columns, rows, nothing, nothing)
    starts, entries = _fill(empty)
    return empty._replace(starts=starts, entries=entries)


@leaf
def _cell_of(grid: Grid, x: float, y: float) -> tuple[int, int]:
    column = min(max((x - grid.left) / grid.cell, 0.0), grid.columns - 1.0)
    return int(column), int(min(max((y - grid.bottom) / grid.cell, 0.0), grid.rows - 1.0))


@kernel
def _fill(grid: Grid) -> tuple[Ints, Ints]:
    starts = np.zeros(grid.columns * grid.rows + 2, np.int64)
    entries = np.zeros(0, np.int64)
    for counting in (True, False):
        for box in range(len(grid.boxes)):
            first_column, first_row = _cell_of(grid, grid.boxes[box, 0], grid.boxes[box, 1])
            last_column, last_row = _cell_of(grid, grid.boxes[box, 2], grid.boxes[box, 3])
            for row in range(first_row, last_row + 1):
                for cell in range(row * grid.columns + first_column, row * grid.columns + last_column + 1):
                    if counting:
                        starts[cell + 2] += 1
                    else:
                        entries[starts[cell + 1]] = box
                        starts[cell + 1] += 1
        if counting:
            starts = np.cumsum(starts)
            entries = np.empty(starts[-1], np.int64)
    return starts, entries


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
