"""What a user's own strategy is given, and what is made of its goals."""

import csv
import math

import numpy as np
import pytest
from helpers import ROOT, Flight, argus, box, world, write

import argus_core
from argus_core import Goal, would_cover
from argus_core.model.columns import ESTIMATE
from argus_core.perception.estimates import Estimates
from argus_core.record.scoring.score import Score

HOVER = """
from argus_core import Goal

class ByKeyword:
    def __init__(self, briefing, farAway=5, name="d0", z=None):
        self.goals = {name: Goal(farAway, 0, 3.14, z=z, tracking=False)}

    def plan(self, situation):
        return self.goals

class ByBriefing(ByKeyword):
    def __init__(self, briefing):
        super().__init__(briefing, briefing.planning.options["faraway"])

class Needy(ByKeyword):
    def __init__(self, briefing, lead):
        pass
"""


@pytest.fixture
def hover(tmp_path):
    def flown(kind="ByKeyword", keys=(), **options):
        strategy = f"{write(tmp_path / 'hover.py', HOVER)}:{kind}"
        return Flight(world(strategy=strategy, planning={"options": options}, duration=14, **dict(keys)))

    return flown


@pytest.mark.parametrize("kind", ["ByKeyword", "ByBriefing"])
def test_options_reach_it(hover, kind):
    assert hover(kind, faraway=7).poses[135, 0, :2] == pytest.approx([7, 0], abs=0.3)


def test_the_solvers_method_does_not_replace_it(hover):
    flight = hover(keys={"solver": {"method": "blips"}}, faraway=7)
    assert flight.at(13).goals == [(7, 0, 3.14)]


def test_options_are_typed_by_their_look():
    given = "planning.options={n: 3, x: -1.5e1, half: .5, on: True, code: 007, word: left, rows: [1, {a: 2.0}]}"
    options = argus_core.load_world("plaza", [given]).planning.options
    expected = {"n": 3, "x": -15.0, "half": 0.5, "on": True, "code": "007", "word": "left", "rows": [1, {"a": 2.0}]}
    assert repr(options) == repr(expected)


def test_a_wrong_or_missing_option_is_named(hover):
    with pytest.raises(argus_core.InputError, match=r"options\.farawy: .*faraway"):
        hover(farawy=7)
    with pytest.raises(argus_core.InputError, match=r"options\.lead: is missing"):
        hover("Needy")


def test_a_goal_for_an_unknown_drone_is_refused(hover):
    with pytest.raises(argus_core.FlightError, match="'drone0', and the drones are d0"):
        hover(name="drone0")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"faraway": 4}, "inside an obstacle"),
        ({"faraway": 110}, "outside the area"),
        ({"z": 50}, "above the ceiling"),
        ({"faraway": 4, "z": 4}, None),
    ],
)
def test_goals_that_cannot_be_reached_are_counted(hover, options, cause):
    site = {"obstacles": [box(3, -1, 4.5, 1, height=2.5)], "area": box(-2, -6, 10, 6)["points"]}
    flight = hover(keys=site, **options)
    assert flight.result.bad_goals == ({cause: pytest.approx(28, abs=1)} if cause else {})
    assert [event["cause"] for step in flight.steps for event in step.news] == [cause] * bool(cause)
    flight.assert_safe()


def test_a_module_of_a_package_is_swept_with_paired_differences_and_any_measure(tmp_path):
    (tmp_path / "mine").mkdir()
    write(tmp_path / "mine" / "hover.py", HOVER)
    path = write(tmp_path / "w.json", world(duration=12, area=box(-2, -6, 10, 6)["points"]).model_dump(mode="json"))
    keys = "--set", "strategy=mine.hover:ByKeyword", "--vary", "planning.options.farAway=8,30"
    done = argus("sweep", path, *keys, "--seeds", 2, "--plot", "bad_goals", "--workers", 1, "-o", "out", cwd=tmp_path)
    assert (done.returncode, "paired with 8)" in done.stdout, (tmp_path / "out/bad_goals.png").exists()) == (
        0,
        True,
        True,
    )
    runs, paired = (
        list(csv.DictReader((tmp_path / "out" / name).read_text().splitlines()))
        for name in ("results.csv", "paired.csv")
    )
    gaps = [float(far["energy_j"]) - float(near["energy_j"]) for near, far in zip(runs[:2], runs[2:], strict=True)]
    (row,) = (row for row in paired if row["measure"] == "energy_j")
    expected = np.mean(gaps), 12.706 * np.std(gaps, ddof=1) / math.sqrt(2)
    assert (float(row["difference"]), float(row["margin_95"])) == pytest.approx(expected, rel=1e-3)
    assert "no such measure" in argus("sweep", path, "--plot", "speed", "-o", tmp_path / "no").stderr


@pytest.mark.parametrize("keys", [{}, {"planning.rule": "flat"}, {"fleet.airframe": "x500"}], ids=str)
def test_would_cover_agrees_with_the_score(keys):
    """Its cameras hold still, so it is compared at steps of a run with the drones' tilt taken out."""
    flown = argus_core.load_world("plaza", {"duration": 14} | keys)
    briefing, agreed = argus_core.Briefing.of(flown), 0
    for step in Flight(flown).steps[80:140:5]:
        truth, attitudes = step.truth, step.truth.attitudes
        attitudes[:, 0], attitudes[:, 1] = 0, attitudes[:, 1].clip(*flown.pitches)
        cameras = [
            Goal(x, y, yaw, z=z, pitch=pitch)
            for (x, y, z, *_, flying, _), (_, pitch, yaw) in zip(truth.drones, attitudes, strict=True)
            if flying
        ]
        rows = np.zeros((len(truth.targets.ids), len(ESTIMATE)))
        rows[:, :4] = truth.targets.rows
        covered = would_cover(briefing, cameras, Estimates(truth.targets.ids, rows)).any(axis=0)
        viewers = Score(flown, (0, 99), flown.rule, False).add(step).viewers
        assert covered.tolist() == [viewer >= 0 for viewer in viewers]
        agreed += covered.sum()
    assert agreed > 10
    assert would_cover(briefing, [], Estimates(truth.targets.ids, rows)).shape == (0, len(rows))


def test_the_example_is_short_and_covers():
    example = ROOT / "examples" / "best_views.py"
    result = argus_core.run(argus_core.load_world("plaza", {"strategy": f"{example}:BestViews", "duration": 30}))
    assert (len(example.read_text().splitlines()) <= 30, result.coverage_3d > 0.1, result.bad_goals) == (True, True, {})
