"""A set cover's linear relaxation as a dense simplex tableau, for a search that re-solves it thousands of times.

With a few hundred targets, each in hundreds of groups, this pivots several times as fast as a sparse solver. It is
never refactorised, so its errors add up: it only suggests prices and covers, and `certificate` decides what they prove.
"""

from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf, summing_kernel
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.proof.certificate import KIND, NEEDED, TRIPLE, Branch, supplied

FEASIBLE, LEAST_PIVOT, DUAL_SLACK = 1e-7, 1e-6, 1e-10
COST, VALUE = 0, 0  # the table's first row, and its first column


class Tableau(NamedTuple):
    """Each row gives the cost or a basic variable as its value plus multiples of the other variables."""

    table: Floats
    rows: Ints  # each one's variable: a group, or ~n for the slack of constraint n
    columns: Ints
    constraints: int  # how many of its branch's it has taken in

    @classmethod
    def of(cls, groups: int) -> "Tableau":
        """Without constraints. Costs are a hair under 1, which breaks ties."""
        costs = 1 - 1e-5 * np.random.default_rng(0).random(groups)
        return cls(np.append(0.0, costs)[None], np.array([-1]), np.arange(-1, groups), 0)

    @property
    def cost(self) -> float:
        return float(self.table[COST, VALUE])

    def used(self) -> tuple[Ints, Floats]:
        """The groups in the solution, and their shares."""
        is_used = (self.rows >= 0) & (self.table[:, VALUE] > 1e-6)
        return self.rows[is_used], self.table[is_used, VALUE]

    def prices(self) -> Floats:
        """The dual solution: a constraint's price is the reduced cost of its slack."""
        slacks = 1 + np.flatnonzero(self.columns[1:] < 0)
        return np.bincount(~self.columns[slacks], self.table[COST, slacks], self.constraints).astype(float)


@kernel
def amended(old: Tableau, branch: Branch) -> Tableau:
    """A copy with the branch's new constraints, less the groups that it bars and the cuts that have gone slack."""
    constraints = branch.constraints
    columns = np.flatnonzero((old.columns < 0) | branch.allowed[np.maximum(old.columns, 0)])
    is_cut = (old.rows < 0) & (constraints[:, KIND][np.maximum(~old.rows, 0)] == TRIPLE)
    rows = np.flatnonzero(~is_cut | (old.table[:, VALUE] < 1e-3))
    table = np.empty((len(rows) + len(constraints) - old.constraints, len(columns)))
    new = Tableau(table, np.empty(len(table), np.int64), old.columns[columns], len(constraints))
    for row, old_row in enumerate(rows):
        new.rows[row] = old.rows[old_row]
        for column in range(len(columns)):
            table[row, column] = old.table[old_row, columns[column]]
    for number in range(old.constraints, len(constraints)):
        added = len(rows) + number - old.constraints
        new.rows[added] = ~number
        for column, variable in enumerate(new.columns):
            table[added, column] = supplied(branch.holds, variable, constraints, number) if variable >= 0 else 0.0
        table[added, VALUE] = -NEEDED[constraints[number, KIND]]
        for row in range(len(rows)):
            factor = supplied(branch.holds, new.rows[row], constraints, number) if new.rows[row] >= 0 else 0.0
            if factor:
                _add_multiple(table[added], factor, table[row])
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
        squares[row] = _add_multiple(table[row], 0.0, table[COST])
    for _ in range(most_pivots):
        leaving, steepest = 0, 0.0
        for row in range(1, len(table)):
            value = table[row, VALUE]
            if value < -FEASIBLE and value * value > steepest * (1 + squares[row] - value * value):
                leaving, steepest = row, value * value / (1 + squares[row] - value * value)
        if not leaving or table[COST, VALUE] > cutoff:
            return True
        solved = table[leaving]
        entering = _entering(table[COST], solved)
        if not entering:
            table[COST, VALUE] = np.inf
            return True
        table[COST, entering] = max(table[COST, entering], 0.0)
        pivot, solved[entering] = solved[entering], -1.0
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
