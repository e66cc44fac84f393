"""Small scenes, worlds and flights for tests to share."""

import io
import json
import os
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path
from unittest import mock

import check_plan
import numpy as np
import pytest

import argus_core
from argus_core.cli.main import main
from argus_core.formats.inspection import inspect_file
from argus_core.mission.backend import open_backend
from argus_core.mission.loop import fly
from argus_core.mission.tiers import Mission

ROOT = Path(__file__).parent.parent
SCENES = ROOT / "tests" / "scenes"
SHARED = ROOT.parent / "shared"
ARGUS = [str(Path(sys.executable).with_name("argus"))]
CAMERA = {"aov_deg": 65, "min_range": 2, "max_range": 12, "max_view_angle_deg": 60}
PLAZA_SHORT = {"duration": 30, "events": [{"at": 15, "kind": "link_loss", "drone": "d1", "duration": 4}]}
TOO_SLOW_FOR_QUICK = {  # `--quick` takes the next test of the file in place of each
    "test_a_released_program_runs_on_its_stored_files",
    "test_a_sweep_survives_failures_resumes_and_can_be_repeated",
    "test_predictive_beats_the_others_on_a_generated_crowd",
}


def shared(path):
    """Third-party data. Without its folder the test skips, and with the folder a missing file fails it."""
    if not SHARED.is_dir():
        pytest.skip(f"needs {path}, third-party data that is not distributed with Argus")
    if not (SHARED / path).exists():
        pytest.fail(f"{path} is missing from {SHARED}")
    return SHARED / path


def program(name):
    """A program that only CI is sure to have."""
    found = shutil.which(name)
    if not found and not os.environ.get("CI"):
        pytest.skip(f"needs {name} on the PATH")
    assert found, f"CI must install {name}"
    return found


def argus(*arguments, **options):
    """The installed command, in a process of its own."""
    return subprocess.run([*ARGUS, *map(str, arguments)], capture_output=True, text=True, timeout=500, **options)


def argus_here(*arguments, cwd="."):
    """The same in this process, which spares the seconds that each start takes."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        chdir(cwd),
        redirect_stdout(out),
        redirect_stderr(err),
        mock.patch("sys.argv", ["argus", *map(str, arguments)]),
    ):
        try:
            main()
        except SystemExit as stop:
            status = stop.code
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())


def write(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path


def person(name, x, y, facing_deg, width=0.5, **more):
    return {"id": name, "x": x, "y": y, "facing_deg": facing_deg, "width": width, **more}


def walker(*points, name="a"):
    return {"id": name, "width": 0.5, "waypoints": [{"t": t, "x": x, "y": y} for t, x, y in points]}


def box(left, bottom, right, top, **more):
    return {"points": [[left, bottom], [right, bottom], [right, top], [left, top]], "closed": True, **more}


def random_scene(seed, targets=12, size=25, walls=2, **camera):
    random = np.random.default_rng(seed)
    rows = random.uniform((0, 0, 0, 0.4), (size, size, 360, 2), (targets, 4)).tolist()
    starts = random.uniform(0, size, (walls, 2))
    return {
        "camera": {"aov_deg": 80, "min_range": 1, "max_range": 12, "max_view_angle_deg": 70, **camera},
        "targets": [person(f"t{number}", *row) for number, row in enumerate(rows)],
        "obstacles": [{"points": [start.tolist(), (start + random.uniform(-5, 5, 2)).tolist()]} for start in starts],
    }


def solved(scene, method="auto", **options):
    """A plan for a scene given as a dict, which the independent checker and our own have both passed."""
    model = argus_core.Scene.model_validate(scene)
    plan = argus_core.solve(model, method, **options)
    assert check_plan.faults(scene, plan.model_dump()) == []
    assert argus_core.check(model, plan) == []
    return plan


def world(**keys):
    defaults = {"camera": CAMERA, "targets": [person("a", 0, 0, 0)], "fleet": {"pads": [[8, -4]]}, "duration": 25}
    return argus_core.World.model_validate(defaults | keys)


class Flight:
    """Flies a world and keeps every step, by standing in for the log. `backend` may wrap the real one."""

    def __init__(self, world, backend=lambda real: real):
        self.steps, self.events, self.images = [], [], {}
        opened = backend(open_backend(world))
        try:
            self.mission = Mission(world, opened)
            self.result = fly(world, self.mission, opened, self, lambda time: None)
        finally:
            opened.close()
        self.poses = np.array([step.truth.drones for step in self.steps])  # (steps, drones, fields)

    def write_step(self, snapshot, judgement):
        self.images |= snapshot.images
        self.steps.append(replace(snapshot, images={}))
        self.events += judgement.events

    def write_end(self, result, shots):
        self.shots = shots

    def at(self, time):
        return min(self.steps, key=lambda step: abs(step.time - time))

    def activities(self, drone=0):
        return list(dict.fromkeys(step.activities[drone] for step in self.steps))

    @property
    def handovers(self):
        return [event for event in self.events if event["kind"] == "handover"]

    def assert_safe(self):
        assert [event for event in self.events if event["kind"] == "collision"] == []
        assert self.result.landed
        assert self.poses[-1, :, 2].max() < self.poses[0, :, 2].max() + 0.03
        assert (self.result.min_separation_m or 1) >= 0.6


def inspected(tmp_path, content, **keys):
    """What Argus makes of a file whose name says nothing."""
    (path := tmp_path / "data").write_bytes(content if isinstance(content, bytes) else content.encode())
    return inspect_file(path, keys)
