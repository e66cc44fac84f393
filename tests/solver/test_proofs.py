import itertools
import json
import math
import os
import signal
import threading

import numpy as np
import pytest
from common import scattered_scene
from helpers import SCENES, argus_here, person, random_scene, solved, write
from scipy.optimize import LinearConstraint, milp

import argus_core
from argus_core.coverage.layout import lay_out
from argus_core.solver.arrangement import complete_groups
from argus_core.solver.clock import Clock, never
from argus_core.solver.greedy import first_cover
from argus_core.solver.groups import Groups, reachable, subset
from argus_core.solver.proof import branching
from argus_core.solver.proof.bound import priced_bound
from argus_core.solver.proof.certificate import APART, TOGETHER, Branch
from argus_core.solver.proof.integer_program import incidence
from argus_core.solver.proof.tableau import reoptimise


def bundled(name):
    return json.loads((SCENES / f"{name}.json").read_text())


def random_groups(seed, targets, size):
    """Each target alone, which is a poor cover to start from, and then groups of about that size."""
    random = np.random.default_rng(seed)
    holds = np.vstack([np.eye(targets, dtype=bool), random.random((3 * targets, targets)) < size / targets])
    return branching._as_groups(holds[holds.any(axis=1)])


def fewest_by_highs(groups, targets):
    covers = LinearConstraint(incidence(groups, targets)[reachable(groups, targets)], lb=1)
    ones = np.ones(len(groups.poses))
    return round(milp(ones, constraints=covers, integrality=ones, options={"mip_rel_gap": 0}).fun)


def assert_proves(fewest, groups, targets, start):
    best, bound = branching.smallest_cover(groups, targets, start, Clock(math.inf))
    assert set(subset(groups, best).members) == set(groups.members)
    assert len(best) == bound == fewest


class Impatient(Clock):
    """Runs out after it has been looked at a number of times."""

    def __init__(self, looks):
        super().__init__(math.inf)
        self._looks = itertools.count(looks, -1)

    def __call__(self):
        return next(self._looks) <= 0


@pytest.mark.parametrize("targets", range(5, 80, 3))
def test_branch_and_cut_and_the_bound_agree_with_highs(targets):
    groups = random_groups(targets, targets, size=3 + targets % 4)
    fewest = fewest_by_highs(groups, targets)
    assert_proves(fewest, groups, targets, np.arange(targets))
    assert 0.7 * fewest < priced_bound(groups, np.ones(len(groups.poses)), targets, never) <= fewest + 1e-6
    for looks in (2, 30):
        assert branching.smallest_cover(groups, targets, np.arange(targets), Impatient(looks))[1] <= fewest


@pytest.mark.parametrize(("targets", "side"), [(60, 70), (80, 100), (110, 120), (140, 150)])
def test_branch_and_cut_proves_by_itself_what_highs_does_on_a_scenes_groups(targets, side, monkeypatch):
    groups = complete_groups(lay_out(argus_core.Scene.model_validate(scattered_scene(targets, side, seed=0))))
    monkeypatch.setattr(branching, "minimum_cover", lambda *_: pytest.fail("a sound tableau was doubted"))
    assert_proves(fewest_by_highs(groups, targets), groups, targets, first_cover(groups, np.ones(targets), targets))


CORRUPTIONS = {
    "a cost that is too high": lambda table, _: np.add.at(table, (0, 0), 3),
    "no solution": lambda table, _: np.add.at(table, (0, 0), math.inf),
    "prices and cost too high alike": lambda table, _: np.multiply.at(table, 0, 1.3),
    "groups that seem too dear": lambda table, _: np.add.at(table[0], slice(1, None, 2), 50),
    "endless prices": lambda table, _: np.add.at(table[0], slice(1, None), math.inf),
    "shares that seem whole": lambda table, _: np.round(table[1:, 0], out=table[1:, 0]),
    "drift": lambda table, random: np.add(table, random.normal(0, 0.02, table.shape), out=table),
    "not a number": lambda table, _: table.fill(math.nan),
}


@pytest.mark.parametrize("sound_calls", [0, 15, 60])
@pytest.mark.parametrize("name", CORRUPTIONS)
def test_a_corrupt_tableau_proves_nothing_false(name, sound_calls, monkeypatch):
    monkeypatch.setenv("ARGUS_THREADS", "1")
    groups, random, calls = random_groups(0, 45, size=5), np.random.default_rng(0), itertools.count()

    def corrupting(tableau, *limits):
        is_done = reoptimise(tableau, *limits)
        if next(calls) >= sound_calls:
            CORRUPTIONS[name](tableau.table, random)
            return True
        return is_done

    monkeypatch.setattr(branching, "reoptimise", corrupting)
    assert_proves(fewest_by_highs(groups, 45), groups, 45, np.arange(45))
    assert next(calls) > sound_calls


def test_a_branch_is_impossible_only_if_targets_are_left_without_a_group():
    pairs = Branch.of_all(np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]], bool))
    without_one = pairs.under(APART, np.array([[0, 1, 1]]))
    assert not without_one.is_impossible()
    assert without_one.under(APART, np.array([[0, 2, 2]])).is_impossible()
    assert pairs.under(TOGETHER, np.array([[0, 1, 2]])).is_impossible()


def test_three_targets_in_pairs_are_priced_at_two_cameras():
    pairs = Groups(np.array([0, 2, 4, 6]), np.array([0, 1, 1, 2, 0, 2]), np.zeros((3, 2)))
    assert priced_bound(pairs, np.ones(3), 3, never) == pytest.approx(2, abs=0.02)


def test_a_scene_of_the_papers_full_size_is_proven():
    plan = solved(bundled("paper140-3"), "exact")
    assert len(plan.cameras) == plan.lower_bound == 17


@pytest.mark.parametrize(("name", "fewest"), [("walls80-0", 23), ("walls80-3", 22), ("paper140-1", 18)])
def test_auto_finds_the_proven_fewest_and_leaves_room_to_stand(name, fewest):
    plan = solved(bundled(name))
    assert len(plan.cameras) == fewest
    assert min(camera.margin_m for camera in plan.cameras) > 0


@pytest.mark.parametrize("method", ["auto", "bcpf", "grid", "comprehensive", "blips"])
def test_every_method_gives_a_bound_when_asked(method):
    scene = random_scene(3, targets=30)
    fewest, plan = len(solved(scene, "exact").cameras), solved(scene, method, bound=True)
    assert (fewest - 1) * (method != "blips") <= plan.lower_bound <= min(fewest, len(plan.cameras))
    assert solved(scene, method).lower_bound is None
    assert solved(scene, method, bound=True, cameras=2).lower_bound is None


def test_a_bound_counts_only_what_a_plan_with_margins_covers():
    targets = [person("a", 0, 0, 0), person("b", 50, 0, 0, min_range=3, max_range=3.2)]
    plan = solved({"camera": {"aov_deg": 60, "max_range": 9}, "targets": targets}, bound=True, margin_m=0.5)
    assert (len(plan.cameras), len(plan.uncovered), plan.lower_bound) == (1, 1, 1)


def test_the_command_says_how_many_are_needed(tmp_path):
    done = argus_here("solve", SCENES / "paper80-0.json", "--method", "bcpf", "--bound", "-o", tmp_path / "p.json")
    assert "at least 13 needed" in done.stdout
    assert "2D only" in argus_here("solve", SCENES / "market3d.json", "--bound").stderr


def test_time_buys_a_better_plan_and_a_small_scene_stops_at_its_best():
    scene = scattered_scene(70, 70, seed=1)
    hasty, patient = solved(scene, effort=0.001), solved(scene, effort=0.001, time_limit=1e6)
    assert len(hasty.cameras) > len(patient.cameras) == len(solved(scene, "exact").cameras)


def test_a_stored_time_limit_does_not_make_auto_wait(tmp_path, monkeypatch):
    monkeypatch.setattr("argus_core.solver.methods._improved", lambda *_: pytest.fail("it searched on"))
    path = write(tmp_path / "s.json", random_scene(0) | {"solver": {"time_limit": 60}})
    assert argus_core.solve(argus_core.load_scene(path)).cameras


@pytest.mark.parametrize("options", [{}, {"cameras": 30}], ids=["all", "short of cameras"])
def test_ctrl_c_gives_the_best_plan_so_far(options):
    scene = scattered_scene(450, 400, seed=2)
    hasty = solved(scene, **options)
    threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    patient = solved(scene, time_limit=1e6, **options)
    assert (len(patient.uncovered), len(patient.cameras)) <= (len(hasty.uncovered), len(hasty.cameras))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
