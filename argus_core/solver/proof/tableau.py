"""A set cover's linear relaxation as a dense simplex tableau, for a search that re-solves it thousands of times.

With a few hundred targets, each in hundreds of groups, this pivots several times as fast as a sparse solver.
"""

from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf, summing_kernel
from argus_core.model.arrays import Bools, Floats, Ints

FEASIBLE, LEAST_PIVOT, DUAL_SLACK = 1e-7, 1e-6, 1e-10
SLACK, CUT_SLACK = -1, -2  # what stands for a variable that is no group


class Tableau(NamedTuple):
    """Each row gives a basic variable as its value, in column 0, plus multiples of the others. Row 0 is the cost."""

    table: Floats
    rows: Ints  # which group each is
    columns: Ints

    @classmethod
    def of(cls, holds: Bools) -> "Tableau":
        """`holds` is (targets, groups). Costs are a hair under 1, which breaks ties and keeps every bound true."""
        targets, groups = holds.shape
        table = np.full((targets + 1, groups + 1), -1.0)
        table[0, 0], table[0, 1:], table[1:, 1:] = 0.0, 1 - 1e-5 * np.random.default_rng(0).random(groups), holds
        return cls(table, np.full(targets + 1, SLACK), np.arange(-1, groups))

    @property
    def cost(self) -> float:
        return float(self.table[0, 0])

    def used(self) -> tuple[Ints, Floats]:
        """The groups in the solution, and their shares."""
        is_used = (self.rows >= 0) & (self.table[:, 0] > 1e-6)
        return self.rows[is_used], self.table[is_used, 0]


@kernel
def amended(old: Tableau, keeps_column: Bools, coefficients: Floats, at_least: Floats, kind: int) -> Tableau:
    """A copy with fewer columns, less the cuts that have gone slack, plus rows `coefficients` · x >= `at_least`."""
    columns = np.flatnonzero(keeps_column)
    rows = np.flatnonzero((old.rows != CUT_SLACK) | (old.table[:, 0] < 1e-3))
    table = np.empty((len(rows) + len(at_least), len(columns)))
    new = Tableau(table, np.full(len(table), kind), old.columns[columns])
    for row in range(len(rows)):
        new.rows[row] = old.rows[rows[row]]
        for column in range(len(columns)):
            table[row, column] = old.table[rows[row], columns[column]]
    for number in range(len(at_least)):
        added = table[len(rows) + number]
        for column in range(len(columns)):
            added[column] = coefficients[number, new.columns[column]] if new.columns[column] >= 0 else 0.0
        added[0] = -at_least[number]
        for row in range(len(rows)):
            if new.rows[row] >= 0 and coefficients[number, new.rows[row]]:
                _add_multiple(added, coefficients[number, new.rows[row]], table[row])
    return new


@summing_kernel
def _add_multiple(row: Floats, factor: float, other: Floats) -> float:
    """Returns the row's new squared length."""
    squares = 0.0
    for column in range(len(row)):
        value = row[column] + factor * other[column]
        row[column] = value
        squares += value * value
    return squares


@leaf
def _entering(costs: Floats, row: Floats) -> int:
    """Harris's ratio test: of the columns that are nearly cheapest, the one with the largest pivot. 0 if none."""
    step, best, pivot = np.inf, 0, LEAST_PIVOT
    for column in range(1, len(row)):
        if row[column] > LEAST_PIVOT and max(costs[column], 0.0) + DUAL_SLACK < step * row[column]:
            step = (max(costs[column], 0.0) + DUAL_SLACK) / row[column]
    for column in range(1, len(row)):
        if row[column] > pivot and costs[column] <= step * row[column]:
            best, pivot = column, row[column]
    return best


@kernel
def reoptimise(tableau: Tableau, cutoff: float, most_pivots: int) -> bool:
    """The dual simplex method, by steepest edge: the cost only rises. Returns whether it is solved or cut off."""
    table = tableau.table
    squares = np.empty(len(table))
    for row in range(len(table)):
        squares[row] = _add_multiple(table[row], 0.0, table[0])
    for _ in range(most_pivots):
        leaving, steepest = 0, 0.0
        for row in range(1, len(table)):
            value = table[row, 0]
            if value < -FEASIBLE and value * value > steepest * (1 + squares[row] - value * value):
                leaving, steepest = row, value * value / (1 + squares[row] - value * value)
        if not leaving or table[0, 0] > cutoff:
            return True
        solved = table[leaving]
        entering = _entering(table[0], solved)
        if not entering:
            table[0, 0] = np.inf
            return True
        table[0, entering], pivot, solved[entering] = max(table[0, entering], 0.0), solved[entering], -1.0
        for column in range(len(solved)):
            solved[column] /= -pivot
        for row in range(len(table)):
            factor = table[row, entering]
            if row == leaving:
                squares[row] = (squares[row] - pivot * pivot + 1) / (pivot * pivot)
            elif abs(factor) > 1e-12:
                table[row, entering] = 0.0
                squares[row] = _add_multiple(table[row], factor, solved)
        tableau.rows[leaving], tableau.columns[entering] = tableau.columns[entering], tableau.rows[leaving]
    return False
