import csv
import json
import math
from itertools import combinations

import pytest
from helpers import CAMERA, argus_here, box, person, write

from argus_core import load_world
from argus_core.study.siting import NoRoomForPads, load_with_pads

OUTWARD = [
    person(
        f"p{angle}", 2 * math.cos(math.radians(angle)), 2 * math.sin(math.radians(angle)), angle, max_view_angle_deg=30
    )
    for angle in (0, 120, 240)
]


def world_file(tmp_path, **keys):
    return write(tmp_path / "w.json", {"camera": CAMERA, "targets": OUTWARD, "duration": 26, "score_from": 22} | keys)


@pytest.mark.parametrize("name", ["plaza", "office", "field", "lone-walker"])
def test_pads_are_added_to_a_worlds_own_and_keep_apart(name):
    own, grown = load_world(name).fleet, load_with_pads(name, {"fleet.size": "11"}).fleet
    assert (grown.pads[: len(own.pads)], len(grown.names)) == (own.pads, 11)
    assert min(math.dist(*pair) for pair in combinations(grown.pads, 2)) > own.pad_spacing


def test_a_smaller_fleet_drops_the_events_of_those_left_out_and_a_full_site_says_so(tmp_path):
    events = [{"at": 1, "kind": "link_loss", "drone": name} for name in ("d0", "d1")]
    path = world_file(tmp_path, fleet={"pads": [[3, 3], [-3, 3]]}, events=events, area=box(-4, -4, 4, 4)["points"])
    assert [event.drone for event in load_with_pads(path, {"fleet.size": 1}).events] == ["d0"]
    with pytest.raises(NoRoomForPads, match="and 200 are needed"):
        load_with_pads(path, {"fleet.size": 200})


def sized(tmp_path, *more, **keys):
    done = argus_here("size", world_file(tmp_path, **keys), "--seeds", 1, "--workers", 1, "-o", tmp_path / "out", *more)
    assert done.returncode == 0, done.stderr
    return json.loads((tmp_path / "out" / "size.json").read_text()), done.stdout


def test_the_fewest_drones_are_found_for_a_world_without_pads(tmp_path):
    answer, said = sized(tmp_path)
    assert (answer["drones"], len(answer["pads"]), answer["format_version"]) == (3, 3, 1)
    assert [each["coverage"] for each in answer["tried"]] == pytest.approx([1 / 3, 2 / 3, 1, 1], abs=0.05)
    assert "The fewest drones that reach 0.9: 3" in said
    assert (tmp_path / "out" / "size.png").stat().st_size > 10_000
    assert sized(tmp_path)[0] == answer
    assert [path.name for path in (tmp_path / "out").glob("*.csv")] == ["results.csv"]


def test_it_says_when_no_number_will_do(tmp_path):
    shut_in = {"targets": [person("a", 0, 0, 0), person("b", 20, 0, 0)], "obstacles": [{"points": [[21, -9], [21, 9]]}]}
    answer, said = sized(tmp_path, fleet={"pads": [[8, -4]]}, **shut_in)
    assert (answer["drones"], len(answer["tried"])) == (None, 2)
    assert "No number of drones reaches 0.9: it levels off at 0.500" in said


@pytest.mark.parametrize(
    ("arguments", "words"), [(["--coverage", 90], "such as 0.9"), (["--set", "targets=[]"], "no targets")]
)
def test_a_slip_is_refused_before_any_run(tmp_path, arguments, words):
    done = argus_here("size", "plaza", "-o", tmp_path / "out", *arguments)
    assert (done.returncode, words in done.stderr, (tmp_path / "out").exists()) == (2, True, False)


def test_a_sweep_makes_pads_takes_an_objective_along_and_plots_one_measure_against_another(tmp_path):
    write(tmp_path / "mine.py", "def weigh(service):\n    return 1 + service.unseen_spell_s\n")
    path = world_file(tmp_path, fleet={"pads": [[8, -4]]}, planning={"objective": "mine.py:weigh"})
    more = "--seeds", 1, "--workers", 1, "--against", "energy_j", "-o", tmp_path / "out"
    assert argus_here("sweep", path, "--vary", "fleet.size=1,3", *more).returncode == 0
    rows = csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines())
    assert [row["drones_flown"] for row in rows] == ["1", "3"]
    assert (tmp_path / "out" / "coverage_3d-against-energy_j.png").stat().st_size > 10_000
