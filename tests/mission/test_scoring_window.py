"""Runs and recordings that are too short."""

import json

import pytest
from helpers import CAMERA, argus_here, world, write

import argus_core
from argus_core.record.log import STEP
from argus_core.record.replay import StoredRun


def test_a_run_that_ends_before_score_from_reports_no_coverage(tmp_path):
    argus_core.run(world(score_from=10), tmp_path, watcher=lambda time: "stopped" if time > 3 else None)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [summary[key] for key in ("coverage", "coverage_3d", "missed", "advice")] == [None, None, {}, None]


def test_a_short_recording_says_so_and_can_be_started_in_the_air(tmp_path):
    write(tmp_path / "walk.csv", "Time,Person,X (cm),Y (cm)\n0,a,0,0\n4,a,200,0\n")
    keys = {"camera": CAMERA, "targets": {"file": "walk.csv"}, "fleet": {"pads": [[9, -3]]}, "duration": 4}
    path = write(tmp_path / "w.json", keys | {"events": [{"at": 3, "kind": "link_loss", "duration": 1}]})
    done = argus_here("run", path, "-o", tmp_path / "pads")
    assert ("lasts 4.0 s" in done.stderr, "fleet.start: air" in done.stderr, "Coverage   0.0%" in done.stdout) == (
        True,
    ) * 3
    result = argus_core.run(argus_core.load_world(path, {"fleet.start": "air"}), tmp_path / "air")
    steps = [step for _, step in StoredRun(tmp_path / "air").messages(STEP)]
    assert (steps[0]["t"], steps[0]["drones"][0][2] > 2, result.coverage_3d > 0.7, result.failed) == (
        0,
        True,
        True,
        False,
    )
    assert [steps[number]["targets"][0][0] for number in (0, 20)] == pytest.approx([0, 1])
    assert (steps[35]["activities"], steps[39]["activities"]) == (steps[29]["activities"], ["on its own"])


def test_inspect_prints_the_columns_that_it_chose(tmp_path):
    path = write(tmp_path / "walk.csv", "Note,Time,Person,X (cm),Y (cm)\nhi,0,a,0,0\nho,4,a,200,0\n")
    chosen = {
        "t": "column 2 'Time'",
        "id": "column 3 'Person'",
        "x": "column 4 'X (cm)' in cm",
        "y": "column 5 'Y (cm)' in cm",
    }
    assert json.loads(argus_here("inspect", path, "--json").stdout)["columns"] == chosen
    assert "x             column 4 'X (cm)' in cm\n" in argus_here("inspect", path).stdout
