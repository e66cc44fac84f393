"""Replaying a run, and telling the model's error from chance."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, argus_here, person, world, write

import argus_core
from argus_core.model.airframe import by_name
from argus_core.record.replay import StoredRun
from argus_sim.comparing.chance import beyond_chance, spreads
from argus_sim.comparing.comparison import differing_keys, have_one_generated_crowd, have_the_same_people
from argus_sim.comparing.course import StoredCourse
from argus_sim.comparing.replay import replayed_world, with_people_saved

WALKER = {"id": "=w", "width": 0.6, "priority": 3, "waypoints": [{"t": 0, "x": 0, "y": 5}, {"t": 20, "x": 16, "y": 5}]}


def course(folder):
    return StoredCourse.of(StoredRun(folder))


def model_errors(done):
    return [float(number) for number in re.search(r"after 3 s \(m\) +(\S+) +(\S+)", done.stdout).groups()]


def test_a_replay_has_the_runs_people_whatever_its_seed_and_can_be_repeated(tmp_path, plaza_run):
    done = argus_here("replay", plaza_run[0], "--set", "seed=5", "-o", tmp_path / "again")
    assert done.returncode == 0, done.stderr
    run, again = course(plaza_run[0]), course(tmp_path / "again")
    assert (differing_keys(run, again), have_the_same_people(run, again)) == ([], True)
    for name, rows in run.people.items():
        if rows[0, 0] < 25:
            assert again.people[name][:20, :3] == pytest.approx(rows[:20, :3], abs=1e-6)
    repeated = argus_core.run(argus_core.load_world(tmp_path / "again" / "resolved-world.json"))
    assert repeated.energy_j == again.summary["energy_j"]
    for folder in (tmp_path / "again", plaza_run[0]):
        assert argus_here("replay", plaza_run[0], "-o", folder).returncode == 2
    assert "to be replayed" in argus_here("replay", plaza_run[0], "-o", plaza_run[0], "--overwrite").stderr


def test_a_labs_targets_are_replayed_where_they_were_seen_and_keep_their_traits(tmp_path):
    argus_core.run(world(targets=[person("box", 0, 0, 90, height=0.5), WALKER], duration=15), tmp_path)
    true, random = course(tmp_path), np.random.default_rng(0)
    moved = {name: rows + np.eye(5)[1] for name, rows in true.people.items()}
    seen = {name: rows + random.normal(0, (0, 0.02, 0.02, 0.03, 0), rows.shape) for name, rows in moved.items()}
    seen = {"t7": seen["box"], "=w": seen["=w"]}
    lab = replace(true, people=seen, summary=true.summary | {"poses": "estimated"})
    still, walker = replayed_world(lab).targets
    assert (still.x, still.y, still.facing_deg) == pytest.approx((1, 0, 90), abs=0.5, rel=0)
    assert (still.x, still.height, walker.priority, walker.width) == pytest.approx((1, 0.5, 3, 0.6), abs=0.01)
    assert np.std([point.y - 5 for point in walker.waypoints]) < 0.012
    late = with_people_saved(replayed_world(replace(lab, people={"=w": seen["=w"][80:140]}), tmp_path))
    stored = argus_core.load_world(write(tmp_path / "late.json", late.model_dump_json(exclude_none=True)))
    assert late.targets.tracks.lifetimes[0, 0] == stored.targets.tracks.lifetimes[:, 0].max() == pytest.approx(8)


def test_a_wrong_airframe_shows_in_the_model_and_the_results_and_the_right_one_does_not(tmp_path):
    base = by_name("x500")
    own = base.with_figures({"response.velocity_lag": 1.1, "power.hover_w": 400.0})
    targets = [WALKER | {"waypoints": [{"t": 4 * n, "x": 4 * (n % 2), "y": 5} for n in range(7)]}]
    argus_core.run(world(fleet={"airframe": own, "pads": [[8, -4]]}, targets=targets, seed=40), tmp_path / "lab")
    for name, options in (("wrong", ["--airframe", "x500"]), ("right", [])):
        assert argus_here("replay", "lab", "--set", "seed=41", *options, "-o", name, cwd=tmp_path).returncode == 0
    wrong = argus_here("compare", "wrong", "lab", "--seeds", 4, cwd=tmp_path)
    right = argus_here("compare", "right", "lab", "--seeds", 0, cwd=tmp_path)
    assert re.search("lab differs from the twin by more than chance: .*energy_j is higher", wrong.stdout), wrong
    assert ("Warning" in wrong.stderr + right.stderr, "is not known" in right.stdout) == (False, True)
    assert model_errors(wrong)[1] > 2.5 * model_errors(right)[1] < 0.6


def test_runs_of_different_worlds_are_warned_of_and_a_released_run_still_compares(tmp_path, plaza_run):
    done = argus_here("compare", ROOT / "tests/released/9593004/run", plaza_run[0], "--seeds", 0, cwd=tmp_path)
    assert re.search("different worlds. They differ in .*", done.stderr), done.stderr
    assert ("an earlier Argus wrote it" in done.stdout, "d0, median gap" in done.stdout) == (True, True)
    assert (tmp_path / "comparison.png").is_file()


def test_another_seed_of_a_generated_crowd_is_the_same_world_with_other_people(tmp_path, plaza_run):
    keys = json.loads((plaza_run[0] / "resolved-world.json").read_text("utf-8")) | {"seed": 9, "policy": "learned"}
    argus_core.run(argus_core.World.model_validate(keys | {"duration": 5}), tmp_path)
    first, second = course(plaza_run[0]), course(tmp_path)
    assert (have_the_same_people(first, second), have_one_generated_crowd(first, second)) == (False, True)
    assert differing_keys(first, second) == ["duration", "policy"]


def test_chance_is_called_a_difference_one_time_in_twenty_and_a_real_one_is_found():
    random, keys = np.random.default_rng(0), ("coverage_3d", "handovers", "energy_j")

    def share_called(shift):
        draws = random.normal((0.7, 30, 5e4), (0.03, 4, 2e3), (1000, 9, 3))
        draws[:, 0, 0] += shift
        runs = [[dict(zip(keys, row, strict=True)) for row in rows] for rows in draws.tolist()]
        return np.mean([bool(beyond_chance(lab, spreads(seeds, keys))) for lab, *seeds in runs])

    assert 0.03 < share_called(0) < 0.07
    assert share_called(-0.2) > 0.95
