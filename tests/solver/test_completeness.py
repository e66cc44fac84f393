"""No camera anywhere covers a group that the complete set lacks."""

import numpy as np
import pytest
from helpers import box, person, random_scene, solved
from hypothesis import given, settings
from hypothesis import strategies as st

from argus_core import Scene
from argus_core.coverage.layout import lay_out
from argus_core.coverage.rule import COVERED, judge_all
from argus_core.solver.arrangement import complete_groups
from argus_core.solver.groups import maximal
from argus_core.solver.sight import Demand
from argus_core.solver.sweep import sweep

ROOM = [[2, 2], [20, 2], [20, 10], [12, 10], [12, 20], [2, 20]]
AWKWARD = {
    "collinear and touching": {
        "targets": [{"id": f"t{n}", "start": [2 + 3 * n, 8], "end": [5 + 3 * n, 8]} for n in range(7)]
    },
    "a room": {"targets": [{"id": f"w{n}", "start": ROOM[n - 1], "end": ROOM[n]} for n in range(6)]},
    "slits": {
        "targets": [person(f"t{n}", 8, 9 + n, 0) for n in range(6)],
        "obstacles": [{"points": [[11, low], [11, high]]} for low, high in ((0, 10), (10.4, 12), (12.7, 25))],
    },
    "wider than the range": {
        "targets": [
            person("wide", 12, 8, 90, 16),
            person("a", 9, 10, 60),
            person("b", 14, 16, -90),
            person("too", 12, 2, 90, 30),
        ]
    },
    "own limits": {
        "targets": [
            person("a", 9, 9, 30, 2, feature_width=0.4),
            person("b", 9, 12, 0, max_range=4),
            person("c", 12, 15, -90, max_view_angle_deg=15),
        ],
        "obstacles": [box(12, 9, 13, 11)],
    },
}


def as_sets(groups):
    return [frozenset(groups.of(group).tolist()) for group in range(len(groups.poses))]


def assert_complete(scene, seed):
    layout = lay_out(Scene.model_validate(scene))
    random = np.random.default_rng(seed)
    complete = as_sets(complete_groups(layout))
    cameras = random.uniform((-8, -8, -4), (33, 33, 4), (20_000, 3))
    # The sweep turns each camera every way, and the rule alone vouches for the sweep.
    found = set(as_sets(maximal(sweep(layout, cameras[:, :2].copy(), Demand()), len(layout.faces))))
    if not scene.get("clearance"):
        covered = np.unique(judge_all(layout.faces, layout.occluders, cameras, layout.aov) == COVERED, axis=0)
        found |= {frozenset(np.flatnonzero(row).tolist()) for row in covered if row.any()}
    assert [group for group in found if not any(group <= whole for whole in complete)] == []
    return found


@settings(max_examples=40)
@given(
    st.integers(0, 10**6),
    st.sampled_from([40, 90, 179, 180, 270, 360]),
    st.sampled_from([45, 90]),
    st.sampled_from([0, 2]),
    st.booleans(),
)
def test_random_scenes(seed, aov, view_angle, min_range, fenced):
    scene = random_scene(seed, aov_deg=aov, max_view_angle_deg=view_angle, min_range=min_range)
    assert assert_complete(scene | ({"clearance": 0.8, "area": ROOM} if fenced else {}), seed)


@pytest.mark.parametrize("aov", [60, 180, 270, 360])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_scenes(name, aov):
    scene = {"camera": {"aov_deg": aov, "max_range": 14, "max_view_angle_deg": 90}, **AWKWARD[name]}
    assert assert_complete(scene, 0)
    assert len(solved(scene, "comprehensive", refine=False).cameras) >= solved(scene, "exact").lower_bound
