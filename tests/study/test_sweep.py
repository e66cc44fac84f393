import csv
import json
import pickle
import subprocess
import sys

import pytest
from emulation import free_port
from helpers import CAMERA, argus_here, write

import argus_core
from argus_core.study.jobs import Job, fly_job
from argus_core.study.sweep import ResultsTable
from argus_core.study.trials import plan_trials

TROUBLE = """
import os, pathlib, signal

class Raises:
    def __init__(self, briefing):
        raise RuntimeError("no plan")

class DiesOnce:
    def __init__(self, briefing):
        if not pathlib.Path({marker!r}).exists():
            pathlib.Path({marker!r}).touch()
            os.kill(os.getpid(), signal.SIGKILL)

    def plan(self, situation):
        return {{}}
"""


@pytest.fixture
def study(tmp_path):
    write(tmp_path / "trouble.py", TROUBLE.format(marker=str(tmp_path / "died")))
    write(tmp_path / "walk.txt", "0 1 0 0\n12 1 3 0\n")
    return write(
        tmp_path / "w.json",
        {"camera": CAMERA, "targets": {"file": "walk.txt", "fps": 1}, "fleet": {"pads": [[9, -1]]}, "duration": 10},
    )


def results(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


def test_a_sweep_survives_failures_resumes_and_can_be_repeated(study, tmp_path):
    sweep = (
        "sweep",
        study,
        "--vary",
        "strategy=periodic,trouble.py:Raises,trouble.py:DiesOnce",
        "-o",
        tmp_path / "out",
        "--workers",
        2,
    )
    assert argus_here(*sweep, "--seeds", 1).returncode == 1
    assert [(row["status"], row["error"]) for row in results(tmp_path / "out")] == [
        ("done", ""),
        ("failed", "RuntimeError: no plan"),
        ("done", ""),
    ]
    assert (tmp_path / "died").exists()
    assert "6 runs: 2 done before, 2 failed" in argus_here(*sweep, "--seeds", 2).stdout
    row = results(tmp_path / "out")[1]
    again = argus_core.run(argus_core.load_world(tmp_path / "out" / row["run"] / "resolved-world.json"))
    assert (row["seed"], float(row["energy_j"])) == ("1", again.energy_j)
    assert (tmp_path / "out/coverage.pdf").exists()
    assert not list((tmp_path / "out").glob("results-*"))


def test_a_job_needs_no_file_on_its_worker(study, tmp_path):
    (tmp_path / "died").touch()
    packed = pickle.dumps(Job.of(argus_core.load_world(study, {"strategy": "trouble.py:DiesOnce"})))
    for name in ("walk.txt", "trouble.py"):
        (tmp_path / name).unlink()
    assert json.loads(fly_job(pickle.loads(packed))["summary.json"])["coverage_by_target"] == {"1": 0}


def test_a_sweep_on_a_scheduler_of_ones_own(study, tmp_path):
    port = free_port()
    serve = f"""
import distributed, sys
if __name__ == "__main__":
    loopback = dict(protocol="tcp", host="127.0.0.1", scheduler_port={port}, dashboard_address="127.0.0.1:0")
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback):
        print("up", flush=True)
        sys.stdin.read()
"""
    with subprocess.Popen(
        [sys.executable, "-c", serve], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as cluster:
        assert cluster.stdout.readline() == "up\n"
        done = argus_here(
            "sweep",
            study,
            "--vary",
            "fleet.pads=[[9,-1]],[[9,2]]",
            "--seeds",
            1,
            "-o",
            tmp_path,
            "--scheduler",
            f"tcp://127.0.0.1:{port}",
        )
    assert done.returncode == 0
    assert [row["fleet.pads"] for row in results(tmp_path)] == ["[[9, -1]]", "[[9, 2]]"]


def test_a_wrong_value_is_refused_before_any_run(study, tmp_path):
    done = argus_here("sweep", study, "--vary", "strategy=local,lokal", "-o", tmp_path / "out")
    assert (done.returncode, (tmp_path / "out").exists()) == (2, False)


def test_values_count_once_and_another_studys_table_is_kept(study, tmp_path):
    trials = plan_trials(str(study), ["fleet.altitude=2,2,2.0,3"], 2, (), tmp_path)
    assert [trial.keys["fleet.altitude"] for trial in trials] == ["2", "2", "2.0", "2.0", "3", "3"]
    assert len({trial.folder for trial in trials}) == 4
    trials[0].error = "two\nlines"
    for listed, expected in ((trials, []), (trials, []), (trials[:2], ["results-1.csv"])):
        ResultsTable(tmp_path, listed)
        assert [path.name for path in tmp_path.glob("results-*")] == expected
    for vary in (["seed=1,2"], ["strategy"], ["seed"], ["duration=1", "Duration=2"]):
        with pytest.raises(argus_core.InputError, match="--vary"):
            plan_trials(str(study), vary, 1, (), tmp_path)


def test_a_changed_recording_or_a_damaged_summary_is_flown_again(study, tmp_path):
    (trial,) = plan_trials(str(study), (), 1, (), tmp_path)
    trial.store(fly_job(trial.job))
    assert plan_trials(str(study), (), 1, (), tmp_path)[0].is_done
    write(tmp_path / "walk.txt", "0 2 0 0\n12 2 3 0\n")
    assert not plan_trials(str(study), (), 1, (), tmp_path)[0].is_done
    write(trial.folder / "summary.json", "{")
    assert trial.row()["status"] == "waiting"
