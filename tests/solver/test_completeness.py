"""No camera anywhere covers a group that the complete set lacks."""

import math

import check_plan
import numpy as np
import pytest
from helpers import box, person, random_scene, solved
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

from argus_core import Scene
from argus_core.coverage.layout import lay_out
from argus_core.solver import methods, pipeline
from argus_core.solver.arrangement import complete_groups
from argus_core.solver.groups import maximal, subset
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


def witnessed(scene, seed, places=1500):
    """Sets of targets that one camera covers, by the independent checker alone."""
    entries = scene["targets"]
    bodies = [(target.start, target.end) for target in map(check_plan.read_target, entries)]
    occluders = bodies + check_plan.read_walls(scene)
    faces = [check_plan.feature(entry) for entry in entries]
    limits = [check_plan.limits(scene, entry) for entry in entries]
    all_round = [own | {"aov_deg": 360} for own in limits]
    found = set()
    for eye in np.random.default_rng(seed).uniform(-4, 29, (places, 2)).tolist():
        in_sight = [
            n
            for n, face in enumerate(faces)
            if not check_plan.violation(eye, 0, face, occluders[:n] + occluders[n + 1 :], all_round[n])
        ]
        if not in_sight or check_plan.misplacement(eye, scene):
            continue
        for first in in_sight:  # a frame loses nothing by turning left until its edge meets a target
            yaw = check_plan.bearing(eye, faces[first].start) + math.radians(scene["camera"]["aov_deg"]) / 2 - 1e-5
            found.add(frozenset(n for n in in_sight if not check_plan.violation(eye, yaw, faces[n], [], limits[n])))
    return found - {frozenset()}


def lacking(complete, found):
    return [group for group in found if not any(group <= whole for whole in complete)]


def fewest(found):
    """The smallest cover of all their targets by these sets."""
    holds = [[target in group for group in found] for target in frozenset.union(*found)]
    return round(milp(np.ones(len(found)), constraints=LinearConstraint(holds, lb=1), integrality=1).fun)


def assert_complete(scene, seed):
    layout = lay_out(Scene.model_validate(scene))
    complete, found = as_sets(complete_groups(layout)), witnessed(scene, seed)
    assert lacking(complete, found) == []
    # The solver's own sweep is no independent witness, but it is fast enough to find much smaller regions.
    places = np.random.default_rng(seed).uniform(-8, 33, (20_000, 2))
    assert lacking(complete, as_sets(maximal(sweep(layout, places, Demand()), len(layout.faces)))) == []
    return found


def assert_unbeaten(scene, found):
    """No cameras that the checker has passed do better than `exact` says is possible."""
    plan = solved(scene, "exact")
    covered = {name for camera in plan.cameras for name in camera.targets}
    assert covered == {scene["targets"][n]["id"] for n in frozenset.union(*found)}
    assert plan.lower_bound == len(plan.cameras) <= fewest(found), "beaten"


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
    assert_unbeaten(scene, assert_complete(scene, 0))
    solved(scene, "comprehensive", refine=False)


def test_the_checker_notices_most_groups_when_one_is_dropped():
    scene = random_scene(1)
    complete, found = as_sets(complete_groups(lay_out(Scene.model_validate(scene)))), witnessed(scene, 0)
    assert lacking(complete, found) == []
    noticed = [bool(lacking(set(complete) - {dropped}, found)) for dropped in complete]
    assert np.mean(noticed) >= 0.7


def test_a_proof_from_too_few_groups_is_noticed(monkeypatch):
    def single_targets(layout, *_):
        groups = sweep(layout, np.random.default_rng(0).uniform(-8, 33, (20_000, 2)), Demand())
        return subset(groups, np.flatnonzero(np.diff(groups.starts) == 1))

    monkeypatch.setattr(methods, "complete_groups", single_targets)
    monkeypatch.setattr(pipeline, "find_groups", lambda problem: single_targets(problem.layout))
    scene = {"camera": {"aov_deg": 60, "max_range": 14}, "targets": [person("a", 9, 9, 0), person("b", 9, 12, 0)]}
    with pytest.raises(AssertionError, match="beaten"):
        assert_unbeaten(scene, witnessed(scene, 0))
