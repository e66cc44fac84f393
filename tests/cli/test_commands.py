import json
import signal
import subprocess
import sys
import time

import pytest
from helpers import ARGUS, argus, program, write

from argus_core.record.log import STEP
from argus_core.record.replay import StoredRun


def test_solve_plot_and_check(tmp_path):
    plan = tmp_path / "plan.json"
    assert (
        argus("solve", "lab", "--method", "exact", "-o", plan, "--plot", tmp_path / "p.png", "--field", "a").returncode
        == 0
    )
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(plan.read_text())["lower_bound"] == 2
    assert argus("check", "lab", plan).returncode == 0
    broken = argus("check", "lab", plan, "--set", "camera.max_range=1")
    assert (broken.returncode, "too far" in broken.stdout) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.yaml"], "missing.yaml: no such file"),
        (["solve", "lab", "--method", "best"], "solver.method: 'best' is unknown"),
        (["run", "labb"], "did you mean 'lab'?"),
        (["run", "lab", "--set", "backend=simm"], "did you mean 'sim'?"),
        (["export", ".", "-o", "out"], "no such file"),
    ],
)
def test_bad_input_exits_2_with_one_line(tmp_path, arguments, message):
    done = argus(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr


def test_a_run_is_never_overwritten_unasked(tmp_path):
    short = "run", "link-loss", "--set", "duration=1"
    assert [argus(*short, cwd=tmp_path).stdout.split()[-1] for _ in range(2)] == [
        "runs/link-loss/report.html",
        "runs/link-loss-2/report.html",
    ]
    assert "not scored: the run ended before score_from" in argus(*short, cwd=tmp_path).stdout
    notes = write(tmp_path / "runs/link-loss/notes.txt", "mine")
    assert argus(*short, "-o", notes.parent).returncode == 2
    assert argus(*short, "-o", notes.parent, "--overwrite").returncode == 0
    assert notes.read_text() == "mine"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_a_readable_log(tmp_path, stop):
    log = tmp_path / "run.mcap"
    with subprocess.Popen(
        [*ARGUS, "run", "relay", "--set", "duration=20000", "-o", tmp_path], stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size > 50_000):
            time.sleep(0.05)
        process.send_signal(stop)
    assert len(list(StoredRun(tmp_path).messages(STEP))) > 20
    assert argus("report", tmp_path).returncode == 0
    if stop == signal.SIGINT:
        assert (process.returncode, json.loads((tmp_path / "summary.json").read_text())["aborted"]) == (
            1,
            "interrupted",
        )


def test_help_loads_nothing_heavy():
    probe = "import sys, argus_core.cli.main as m; m.build_app(); print({'numba', 'scipy', 'cv2'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stdout == "set()\n"


def test_the_window_opens(tmp_path):
    command = [program("xvfb-run"), "-a", *ARGUS, "run", "link-loss", "--gui", "--set", "duration=1", "-o", tmp_path]
    assert subprocess.run(command, capture_output=True, timeout=300).returncode == 0
