"""The suite's own rules."""

import subprocess
import sys

import helpers
import pytest
from helpers import ROOT, TOO_SLOW_FOR_QUICK, shared, write


def outcome_of_asking_for(path):
    try:
        return shared(path).read_text()
    except (pytest.skip.Exception, pytest.fail.Exception) as outcome:
        return type(outcome)


def test_missing_data_skips_a_test_only_without_the_whole_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(helpers, "SHARED", tmp_path / "shared")
    assert outcome_of_asking_for("walk.csv") is pytest.skip.Exception
    helpers.SHARED.mkdir()
    assert outcome_of_asking_for("walk.csv") is pytest.fail.Exception
    write(helpers.SHARED / "walk.csv", "t,x,y")
    assert outcome_of_asking_for("walk.csv") == "t,x,y"


def test_quick_takes_each_files_first_test_that_is_not_slow(tmp_path):
    tests = "def {}(): pass\ndef test_second(): pass\n"
    write(tmp_path / "test_plain.py", tests.format("test_first"))
    write(tmp_path / "test_slow.py", tests.format(min(TOO_SLOW_FOR_QUICK)))
    write(tmp_path / "test_wire.py", "import pytest\npytestmark = pytest.mark.realtime\n" + tests.format("test_first"))
    command = [
        "-c",
        ROOT / "pyproject.toml",
        "--rootdir",
        tmp_path,
        "-p",
        "conftest",
        "--quick",
        "--collect-only",
        "-q",
    ]
    done = subprocess.run([sys.executable, "-m", "pytest", *command, tmp_path], capture_output=True, text=True)
    assert [line for line in done.stdout.splitlines() if "::" in line] == [
        "test_plain.py::test_first",
        "test_slow.py::test_second",
    ], done.stdout + done.stderr


def test_those_that_quick_passes_over_still_exist():
    written = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in TOO_SLOW_FOR_QUICK if f"def {name}(" not in written] == []
