import pytest
import score_run_3d
from helpers import world

import argus_core
from argus_core.study.ceiling import teleport_ceiling


def test_the_misses_and_the_nearest_person_agree_with_the_independent_score(plaza_run):
    folder, result = plaza_run
    stated = argus_core.load_world(folder / "resolved-world.json").model_dump(mode="json", exclude_none=True)
    scored = score_run_3d.score(stated, folder)
    assert result.missed == pytest.approx(scored["missed"], abs=2e-3)
    assert sum(result.missed.values()) == pytest.approx(1 - result.coverage_3d)
    assert result.nearest_person_m == pytest.approx(scored["nearest_person_m"])


def test_the_key_that_is_named_wins_coverage_back():
    keys = {"duration": 40, "fleet.size": 2}
    few, more = (argus_core.run(argus_core.load_world("plaza", keys | extra)) for extra in ({}, {"fleet.size": 4}))
    assert few.advice.key == "fleet.size"
    assert 0.1 < more.coverage_3d - few.coverage_3d <= few.advice.share


def test_what_is_scored_as_covered_is_whole_in_the_pixels():
    walkers = [
        {"id": f"p{y}", "width": 0.5, "waypoints": [{"t": 0, "x": 2, "y": y}, {"t": 30, "x": 12, "y": y}]}
        for y in (-2, -1, 0, 4, 5, 6)
    ]
    result = argus_core.run(
        argus_core.load_world("plaza", {"duration": 30, "targets": walkers, "twin.score_pixels": True})
    )
    assert result.coverage_3d >= result.coverage_rendered >= 0.9 * result.coverage_3d > 0.2


def test_the_ceiling_counts_what_the_fleet_could_see_at_best():
    back_to_back = [
        {"id": name, "x": x, "y": 0, "facing_deg": 90 - 90 * x, "width": 0.5} for name, x in (("a", 1), ("b", -1))
    ]
    for pads, share in (([[8, -4]], 0.5), ([[8, -4], [-8, -4]], 1)):
        assert teleport_ceiling(world(targets=back_to_back, fleet={"pads": pads}, duration=2)) == share
