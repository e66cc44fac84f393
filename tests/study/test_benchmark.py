import csv
import hashlib
import json

import pytest
import yaml
from helpers import ROOT, argus_here
from typer.testing import CliRunner

from argus_core.cli.main import build_app
from argus_core.formats.loading import bundled_worlds
from argus_core.report.league_table import LeagueTable
from argus_core.study import suite

EXAMPLE = f"{ROOT}/examples/best_views.py:BestViews"
DIGESTS = {1: "d46894fac315eb35", 2: "274fe5b49062f69a", 3: "9782773e06692c08"}


@pytest.mark.parametrize("number", suite.SUITES)
def test_a_suite_does_not_change_without_a_new_number(number):
    worlds = [yaml.safe_load(bundled_worlds()[name].read_text("utf-8")) for name in suite.SUITES[number]]
    flown = [{key: value for key, value in each.items() if key != "hardware"} for each in worlds]
    fixed = json.dumps([flown, suite.SEEDS, suite.QUICK_SEEDS, suite.QUICK_SHARE], sort_keys=True)
    assert hashlib.sha256(fixed.encode()).hexdigest()[:16] == DIGESTS[number]


def test_every_strategy_meets_every_world_and_seed_and_options_go_to_ones_own_alone(tmp_path):
    trials = suite.plan_benchmark([EXAMPLE, "Local"], ["planning.options.lead=1"], 3, True, tmp_path)
    assert len({trial.job.name for trial in trials}) == len(trials) == 12 * 5 * 3
    assert len(suite.plan_benchmark([], [], 3, True, tmp_path, 1)) == 8 * 4 * 3
    assert {(t.keys["strategy"] == EXAMPLE, bool(t.job.world.planning.options)) for t in trials} == {
        (True, True),
        (False, False),
    }


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "fleet.size=1"], "suite is fixed"),
        ([EXAMPLE, "--set", "planning.options.led=1"], "lead"),
        (["--suite", "9"], "choose from 1, 2"),
        (["no.such:Class"], "cannot be loaded"),
    ],
)
def test_a_slip_is_refused_before_any_run(tmp_path, arguments, words):
    done = argus_here("benchmark", *arguments, "-o", tmp_path / "out")
    assert (done.returncode, words in done.stderr, (tmp_path / "out").exists()) == (2, True, False)


def test_a_small_suite_gives_its_tables_and_resumes(tmp_path, monkeypatch):
    for name, value in (("SUITES", {suite.NEWEST: ("office",)}), ("BUILT_IN", ("predictive",)), ("QUICK_SHARE", 0.08)):
        monkeypatch.setattr(suite, name, value)
    command = ["benchmark", EXAMPLE, "--quick", "--seeds", "2", "--workers", "1", "-o", str(tmp_path)]
    assert CliRunner().invoke(build_app(), command).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    mean = (float(rows[2]["coverage_3d"]) + float(rows[3]["coverage_3d"])) / 2
    cells = [cell.strip() for cell in (tmp_path / "table.md").read_text("utf-8").splitlines()[4].split("|")]
    assert (cells[1], cells[3][:6], float(cells[5][:4]) > mean) == ("office", f"{mean:.2f} ±", True)
    assert 0 < float(cells[4][:4]) < float(cells[5][:4])  # the seer must fly
    assert f"{mean:.2f} $\\pm$" in (tmp_path / "table.tex").read_text("utf-8")
    assert "4 done before" in CliRunner().invoke(build_app(), command).stdout


def test_the_table_pairs_by_seed_shows_a_failure_and_keeps_names_as_text():
    odd = "a_b|c%.py:X&Y"
    shares = {"base": [0.2, 0.5, 0.8], odd: [0.3, 0.6, 0.9], "bad": [0.9, None, 0.9]}
    rows = [
        {
            "world": "w",
            "strategy": name,
            "seed": seed,
            "coverage_3d": share,
            "collisions": 0,
            "flight_failed": False if share else None,
            "error": "x" * (not share),
        }
        for name, own in shares.items()
        for seed, share in enumerate(own)
    ]
    table = LeagueTable.of(rows, {"ceiling": {("w", seed): 1 for seed in range(3)}}, "base", "Title")
    assert table.worlds == [["w", "0.50 ± 0.75", "0.60 ± 0.75", "failed", "1.00 ± 0.00"]]
    assert (table.totals[1][1:3], table.totals[3][1:4]) == (["", "+0.10 ± 0.00"], ["0", "0", "1"])
    assert r"X\&Y" in table.latex()
