"""What every stage of the solver is handed."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from argus_core.coverage.layout import Layout
from argus_core.model.arrays import Floats
from argus_core.model.solver_options import SolverOptions
from argus_core.model.vocabulary import Rule
from argus_core.solver.clock import Clock
from argus_core.solver.groups import Groups
from argus_core.solver.sight import Demand


@dataclass(frozen=True)
class Problem:
    layout: Layout
    options: SolverOptions
    worth: Floats  # of each target: its priority when cameras are short, and otherwise 1
    seed: int
    clock: Clock = field(default_factory=lambda: Clock(math.inf))
    rule: Rule = Rule.FLAT  # by any other, the groups come from height slices, and `layout` does not explain them

    @property
    def demand(self) -> Demand:
        return Demand.of(self.options)

    @property
    def limit(self) -> int:
        return min(self.options.cameras or len(self.worth), len(self.worth))


class Selection(NamedTuple):
    chosen: Groups
    lower_bound: int | None = None
