import json
import os
import signal
import threading

import numpy as np
import pytest
from common import scattered_scene
from helpers import SCENES, argus_here, person, random_scene, solved, write

import argus_core
from argus_core.solver.clock import Clock, never
from argus_core.solver.groups import Groups
from argus_core.solver.proof import branching
from argus_core.solver.proof.bound import priced_bound
from argus_core.solver.proof.integer_program import minimum_cover


def bundled(name):
    return json.loads((SCENES / f"{name}.json").read_text())


@pytest.mark.parametrize("seed", range(25))
def test_branch_and_cut_and_the_bound_agree_with_highs(seed):
    random = np.random.default_rng(seed)
    targets = int(random.integers(5, 34))
    holds = np.hstack([np.eye(targets, dtype=bool), random.random((targets, 3 * targets)) < random.uniform(0.1, 0.3)])
    holds = holds[:, holds.any(axis=0)]
    groups = Groups(
        np.append(0, holds.sum(axis=0).cumsum()), holds.T.nonzero()[1].copy(), np.zeros((holds.shape[1], 2))
    )
    fewest = len(minimum_cover(groups, targets, np.arange(targets), Clock(60))[0])
    best, bound = branching.smallest_cover(holds, np.arange(targets), never)
    assert holds[:, best].any(axis=1).all()
    assert len(best) == bound == fewest
    assert 0.7 * fewest < priced_bound(groups, np.ones(holds.shape[1]), targets, never) <= fewest + 1e-6
    looks = iter(range(10**6))
    assert branching.smallest_cover(holds, np.arange(targets), lambda: next(looks) > 1)[1] <= fewest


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
