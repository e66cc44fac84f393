"""Measures and advice that do not reward giving up."""

import numpy as np
import pytest
import score_people
from helpers import person, world

from argus_core import load_world, run
from argus_core.coverage.ledger import Ledger
from argus_core.record.scoring.people import people_figures

STRAIGHT = [{"id": "a", "width": 0.5, "waypoints": [{"t": 0, "x": 0, "y": 0}, {"t": 60, "x": 72, "y": 0}]}]


@pytest.mark.parametrize("seed", range(10))
def test_the_measures_agree_with_the_independent_ones_on_any_history(seed, monkeypatch):
    random, ledger, steps = np.random.default_rng(seed), Ledger(), []
    comes = random.integers(0, 150, 12)
    goes, is_covered = comes + random.integers(1, 120, 12), np.cumsum(random.random((270, 12)) < 0.06, axis=0) % 2 == 1
    for step, flags in enumerate(is_covered):
        here = np.flatnonzero((comes <= step) & (step < goes))
        ledger.add_step(tuple(map(str, here)), flags[here])
        steps.append({"t": step / 10, "ids": list(map(str, here)), "verdicts": 1 - flags[here]})
    monkeypatch.setattr(score_people, "steps", lambda _: steps)
    expected, figures = score_people.score({"duration": 27}, None), people_figures(ledger)
    del expected["covered"]
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=1e-4)


def test_they_agree_on_a_run_too(plaza_run):
    folder, result = plaza_run
    expected = score_people.score(load_world(folder / "resolved-world.json").model_dump(), folder)
    assert expected.pop("covered") == pytest.approx(result.coverage_3d)
    assert result.model_dump(include=set(expected)) == pytest.approx(expected, abs=1e-4)


def test_someone_who_is_lost_for_good_counts():
    result = run(world(duration=50, score_from=15, events=[{"at": 20, "kind": "drone_failure", "drone": "d0"}]))
    assert result.gap_longest_s is None
    assert result.unseen_longest_s > 25
    assert result.advice is None


@pytest.mark.parametrize(
    ("keys", "key", "change"),
    [
        ({"duration": 20}, "score_from", {"score_from": 14}),
        ({"targets": STRAIGHT, "strategy": "periodic", "score_from": 20}, "strategy", {"strategy": "predictive"}),
        (
            {"targets": STRAIGHT, "fleet": {"pads": [[16, 2]], "max_speed": 1}, "score_from": 20},
            "fleet.max_speed",
            {"fleet": {"pads": [[16, 2]]}},
        ),
        (
            {"fleet": {"pads": [[8, -4]], "battery_wh": 0.8}, "score_from": 15},
            "fleet.battery_wh",
            {"fleet": {"pads": [[8, -4]]}},
        ),
        (
            {"targets": [person("a", 1, 0, 0), person("b", -1, 0, 180)], "score_from": 20},
            "fleet.size",
            {"fleet": {"pads": [[8, -4], [-8, 4]]}},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_advice_is_true(keys, key, change):
    before, after = (run(world(**{"duration": 55} | keys | more)) for more in ({}, change))
    assert before.advice.key == key
    assert after.coverage_3d > before.coverage_3d + 0.5 * before.advice.share
