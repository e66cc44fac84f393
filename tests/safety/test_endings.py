"""However a run ends, the fleet comes down, nothing is lost, and what is said is so."""

import json
import os
import resource
import signal
import subprocess
import time

import invariants
import pytest
from helpers import ARGUS, argus, argus_here, person, world, write

import argus_core

EXITS = """
import sys
from argus_core import Goal

class Exits:
    def __init__(self, briefing):
        pass

    def plan(self, situation):
        if situation.time > 9:
            sys.exit(0)
        return {"d0": Goal(6, 0, 3.1)}
"""


def stored(folder, **keys):
    return write(folder / "w.json", world(**keys).model_dump_json())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_after_a_stop_the_log_too_ends_on_the_ground(tmp_path):
    result = argus_core.run(world(), tmp_path, watcher=lambda time: "interrupted" if time > 12 else None)
    assert (result.aborted, result.landed, result.left_early) == ("interrupted", True, {})
    assert 13 < result.sim_seconds < 25
    assert invariants.check(world(), tmp_path).breaches == []


def test_a_full_disk_lands_the_fleet_and_keeps_the_earlier_run(tmp_path):
    path, folder = stored(tmp_path, duration=300), tmp_path / "run"
    assert argus_here("run", path, "--set", "duration=12", "-o", folder).returncode == 0
    before = contents(folder)

    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    done = argus("run", path, "-o", folder, "--overwrite", preexec_fn=fill_disk)
    assert (done.returncode, contents(folder) == before) == (1, True)
    assert "Traceback" not in done.stderr
    assert "cannot be written (File too large). The fleet is down." in done.stderr.splitlines()[-1]
    summary = json.loads((folder / "unfinished" / "summary.json").read_text())
    assert (summary["landed"], summary["sim_seconds"] < 300) == (True, True)

    assert argus_here("run", path, "--set", "duration=13", "-o", folder, "--overwrite").returncode == 0
    assert sorted(path.name for path in folder.iterdir()) == sorted(before)
    assert contents(folder)["summary.json"] != before["summary.json"]


def test_a_strategy_that_exits_fails_the_run_once_the_fleet_is_home(tmp_path):
    strategy = f"{write(tmp_path / 'exits.py', EXITS)}:Exits"
    done = argus_here("run", stored(tmp_path, strategy=strategy), "-o", tmp_path / "run")
    assert done.returncode != 0
    assert "the strategy called sys.exit" in done.stderr
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert (summary["landed"], summary["drones_flown"]) == (True, 1)
    assert summary["aborted"].startswith("the planner failed")


def test_a_run_that_one_drone_left_did_not_end_early(tmp_path):
    keys = {"targets": [person("a", 0, 0, 0), person("b", 0, 30, 0)], "fleet": {"pads": [[8, 0], [8, 30]]}}
    path = stored(tmp_path, **keys, events=[{"at": 9, "kind": "navdata_loss", "drone": "d1"}])
    done = argus_here("run", path, "-o", tmp_path / "run")
    assert (done.returncode, "Ended early" in done.stdout) == (1, False)
    assert "Left early: d1: no navdata" in done.stdout


@pytest.mark.parametrize("after", [0.0, 6.0], ids=["starting", "flying"])
def test_ctrl_c_in_a_sweep_gives_one_line(after, tmp_path):
    command = [*ARGUS, "sweep", stored(tmp_path, duration=3000), "--seeds", "4", "--workers", "1", "-o", tmp_path / "s"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as sweep:
        try:
            while not (tmp_path / "s" / "results.csv").exists() and sweep.poll() is None:
                time.sleep(0.1)
            time.sleep(1 + after)
            os.killpg(sweep.pid, signal.SIGINT)  # as a terminal does, to the workers too
            said = sweep.communicate(timeout=60)[1]
        finally:
            sweep.kill()
    assert sweep.returncode == 1
    lines = [line for line in said.splitlines() if not line.startswith("Sweeping: ")]
    assert lines == ["argus: interrupted. Finished runs are kept, and the same command goes on from them"]
