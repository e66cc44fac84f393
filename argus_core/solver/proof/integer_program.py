"""Selection by HiGHS, with the bound that it proves."""

import highspy
import numpy as np
from scipy import sparse

from argus_core.model.arrays import Floats, Ints
from argus_core.solver.clock import Clock
from argus_core.solver.groups import Groups, reachable
from argus_core.solver.proof.bound import whole_cameras


def minimum_cover(groups: Groups, targets: int, start: Ints, clock: Clock) -> tuple[Ints, int]:
    """The smallest cover found from `start`, and a count that no cover of these groups can beat."""
    covers = incidence(groups, targets)[reachable(groups, targets)]
    count = len(groups.poses)
    # Counts are whole, so a gap under one is already a proof.
    chosen, bound = _solve(covers, np.ones(covers.shape[0]), np.ones(count), start, clock, gap=0.999)
    return chosen, whole_cameras(max(bound, 0.0))


def maximum_coverage(groups: Groups, worth: Floats, limit: int, start: Ints, clock: Clock) -> Ints:
    """At most `limit` groups that leave the least worth uncovered."""
    count, targets = len(groups.poses), len(worth)
    covers = incidence(groups, targets)
    # One more variable a target says that it is given up.
    rows = sparse.block_array([[covers, sparse.eye_array(targets)], [-np.ones((1, count)), None]]).tocsr()
    given_up = count + np.flatnonzero(covers[:, start].sum(axis=1) == 0)
    costs = np.concatenate([np.zeros(count), worth])
    chosen, _ = _solve(rows, np.append(np.ones(targets), -limit), costs, np.append(start, given_up), clock, gap=0)
    return chosen[chosen < count]


def incidence(groups: Groups, targets: int) -> sparse.csr_array:
    entries = np.ones(len(groups.members)), groups.members, groups.starts
    return sparse.csc_array(entries, shape=(targets, len(groups.poses))).tocsr()


def _solve(
    rows: sparse.csr_array, at_least: Floats, costs: Floats, start: Ints, clock: Clock, gap: float
) -> tuple[Ints, float]:
    """Minimise costs · x over binary x with rows · x >= at_least; the ones of x, and the bound."""
    count, highs = len(costs), highspy.Highs()
    highs.silent()
    # Dominated groups are already gone, and presolve overruns short time limits looking for more.
    options: dict[str, float | str] = {
        "time_limit": max(clock.seconds_left, 0.01),
        "mip_abs_gap": float(gap),
        "mip_rel_gap": 0.0,
        "presolve": "off",
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, columns, costs)
    highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    unbounded = np.full(len(at_least), highspy.kHighsInf)
    highs.addRows(len(at_least), at_least, unbounded, rows.nnz, rows.indptr, rows.indices, rows.data)
    highs.setSolution(count, columns, np.isin(columns, start).astype(float))
    highs.cbMipInterrupt += lambda event: event.interrupt(clock())  # in which Python hears Ctrl-C, too
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return start, info.mip_dual_bound
    return np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5), info.mip_dual_bound
