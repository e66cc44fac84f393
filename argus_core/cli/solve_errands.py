"""A small piece of work that calls the kernels which `argus solve` needs last, for `head_start`."""

import numpy as np

from argus_core.coverage.layout import lay_out
from argus_core.model.scene import Scene
from argus_core.model.solver_options import SolverOptions
from argus_core.solver.cover_search import search_cover
from argus_core.solver.groups import Groups, subset
from argus_core.solver.placement import place_cameras
from argus_core.solver.problem import Problem


def select_and_place(options: SolverOptions) -> None:
    target = {"id": "a", "x": 0, "y": 0, "facing_deg": 0, "width": 0.5}
    layout = lay_out(Scene.model_validate({"camera": {"aov_deg": 65, "max_range": 9}, "targets": [target]}))
    groups = Groups(np.arange(2), np.arange(1), np.array([[4.0, 0.0]]))
    place_cameras(Problem(layout, options, np.ones(1), 0), groups, ["a"])
    subset(groups, search_cover(groups, np.ones(1), 1, 1.0, 0))
