"""`perception: onboard`."""

import numpy as np
import pytest
from helpers import Flight, box, person, walker, world
from searches import X500, hidden_walker, kept

import argus_core
from argus_core.flight.briefing import Briefing
from argus_core.record.replay import StoredRun
from argus_core.report.export import export_tables

SITE = {"area": box(-10, -10, 20, 10)["points"], "perception": "onboard", "fleet": {"pads": [[8, -4]]} | X500}


def test_planners_are_told_nothing_of_who_is_listed():
    tall = person("secret", 5, 5, 0, height=2.4, priority=9)
    few, more = (Briefing.of(world(**SITE, targets=targets)) for targets in ([], [tall]))
    assert (more.traits.kinds, more.heights, more.people_pace) == (few.traits.kinds, few.heights, few.people_pace)
    assert more.traits.of("secret") == few.traits.usual


@pytest.mark.parametrize("strategy", ["predictive", "local", "auction", "learned"])
def test_someone_whom_no_camera_can_see_changes_no_path(strategy):
    shed = box(12, 4, 18, 9, height=12) | {"closed": False}
    shed["points"].append(shed["points"][0])
    keys = SITE | {"obstacles": [shed], "strategy": strategy, "duration": 20}
    keys["fleet"] = keys["fleet"] | {"pads": [[8, -4], [2, -6]]}
    seen, unseen = walker((0, -6, 0), (25, 14, 0)), walker((0, 13, 5), (20, 17, 8), name="hidden") | {"height": 1.9}
    alone, with_another = (Flight(world(**keys, targets=targets)) for targets in ([seen], [unseen, seen]))
    assert (alone.result.never_found, with_another.result.never_found) == (0, 1)
    assert np.array_equal(alone.poses, with_another.poses)


@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_walker_is_found_and_kept(seed):
    result = argus_core.run(argus_core.World.model_validate(hidden_walker(seed)))
    assert 3 < result.found_after_s["a"] < 30
    assert min(kept(result)) > 0.8
    assert result.within_stated_error > 0.85
    assert result.collisions == 0


def test_a_drone_keeps_above_heads_and_looks_all_round_before_it_lands():
    flight = Flight(world(**SITE | {"fleet": {"pads": [[8, -4]], "altitude": 1.2}}, duration=20))
    flight.assert_safe()
    times, heights, yaws = np.array([step.time for step in flight.steps]), flight.poses[:, 0, 2], flight.poses[:, 0, 5]
    assert heights[(times > 10) & (times < 20)].min() > 1.75 + 1
    is_over_pad = np.hypot(*(flight.poses[:, 0, :2] - (8, -4)).T) < 1.5
    assert np.ptp(np.unwrap(yaws[(times > 20) & is_over_pad & (heights > 2.75)])) > 5


@pytest.mark.parametrize("airframe", ["x500", "ardrone2"])
def test_it_does_not_land_on_someone_who_stepped_onto_its_pad_unseen(airframe):
    intruder = walker((14, 8, -9.5), (17, 8, -4), name="b")
    keys = SITE | {"fleet": {"pads": [[8, -4]], "airframe": airframe}}
    flight = Flight(world(**keys, targets=[person("a", -8, 6, 0), intruder], duration=20))
    flight.assert_safe()
    assert np.hypot(*(flight.poses[-1, 0, :2] - (8, -4))) > 1


def test_a_strategy_of_ones_own_gets_the_uncertainty_and_the_map(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from argus_core import Goal\n"
        "class Stare:\n"
        "    def __init__(self, briefing): pass\n"
        "    def plan(self, situation):\n"
        "        if situation.time > 12:\n"
        "            people, unseen = situation.targets, situation.unseen\n"
        "            assert people.ids == ('#1',) and 0.03 < people.deviations[0] < 0.3 and people.chances[0] > 0.9\n"
        "            x, y = unseen.centres.transpose(2, 0, 1)\n"
        "            ahead, behind = unseen.expected[(abs(x - 1) < 1) & (abs(y) < 2)], unseen.expected[x > 15]\n"
        "            assert ahead.max() < behind.min() / 3\n"
        "        return {'d0': Goal(8, 0, 3.14, z=3.2, pitch=-0.3)}\n"
    )
    result = argus_core.run(world(**SITE, strategy=f"{tmp_path}/mine.py:Stare", duration=15), tmp_path / "run")
    assert (result.aborted, result.identity_switches, result.never_found) == (None, 0, 0)
    tracks = argus_core.load_run(tmp_path / "run").tracks
    assert set(tracks.target) == {"a"}
    assert np.hypot(tracks.x, tracks.y).median() < 0.3
    assert tmp_path / "tracks.csv" in export_tables(StoredRun(tmp_path / "run"), tmp_path)


def test_sightings_do_not_cross_a_dead_link():
    events = [{"at": 6, "kind": "link_loss", "drone": "d0", "duration": 20}]
    keys = SITE | {"targets": [walker((0, 8, 40), (7, 8, 40), (16, 8, 2))], "duration": 24}
    keys["fleet"] = keys["fleet"] | {"headings_deg": [90]}
    assert [argus_core.run(world(**keys, events=each)).never_found for each in ([], events)] == [0, 1]
