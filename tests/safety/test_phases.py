"""One safety layer for take-off, flight, failsafes and landing; and what is said where it cannot hold."""

import json
import math

import numpy as np
import pytest
from any_world import load_keys, loaded
from helpers import CAMERA, ROOT, Flight, argus_here, box, person, world, write
from invariants import fly_and_check

from argus_core import load_world
from argus_core.geometry.cordons import cordons_of
from argus_core.mission.hazards import hazards_of
from argus_core.model.vocabulary import Risk, Wait
from argus_core.motion.timeline import Timeline, live_targets

HALL = box(0, 0, 14, 10)["points"]
ABOVE_HEADS = 2.75  # [m] the usual height and the usual stand-off
AIRFRAMES = pytest.mark.parametrize("airframe", ["ardrone2", "x500"])


def walker(*points, name="w"):
    return {"id": name, "width": 0.5, "waypoints": [{"t": t, "x": x, "y": y} for t, x, y in points]}


def pacing(here, there, seconds):
    return walker(*((leg * seconds, *(here, there)[leg % 2]) for leg in range(math.ceil(200 / seconds))))


def crowd(model="paths", region=HALL, **keys):
    return {"crowd": {"region": region, "people": 8, "model": model, **keys}}


def nearest_to_pads(scene, seconds=40):
    samples = Timeline(scene, seconds).tracks.samples[:, 1:3]
    return np.linalg.norm(samples[:, None] - np.array(scene.fleet.pads), axis=2).min(axis=0)


@pytest.mark.parametrize("model", ["paths", "jupedsim"])
@pytest.mark.parametrize("seed", range(4))
def test_generated_people_neither_cross_a_pad_nor_appear_beside_one(model, seed):
    random = np.random.default_rng(seed)
    pads = [random.uniform((2, 2), (6, 8)).tolist(), random.uniform((9, 2), (13, 8)).tolist()]
    gates = {"gates": [[0, 5], [14, 5], [pads[1][0] + 0.5, pads[1][1]]]} if seed % 2 else {}
    gaps = nearest_to_pads(world(targets=crowd(model, **gates), fleet={"pads": pads}, seed=seed))
    assert 1.5 < gaps.min() < 2.2


def test_people_find_a_way_where_walls_and_cordons_leave_few():
    for seed in range(5, 12):
        assert (
            nearest_to_pads(load_world(ROOT / "tests/worlds/unsafe/wall-while-tracking.yaml", {"seed": seed})).min() > 1
        )


def test_a_walkway_whose_sharp_corners_cross_still_has_its_crowd(tmp_path):
    assert nearest_to_pads(loaded(405028, tmp_path), seconds=5).min() > 0.5


def test_an_outage_is_not_blamed_for_a_drone_that_was_never_wanted_up():
    events = [{"at": 2, "kind": "link_loss", "duration": 9}]
    outcome = fly_and_check(world(targets=[], events=events, duration=30))
    assert set(outcome.result.never_flew.values()) == {Wait.NOBODY}


def test_a_cordon_shrinks_before_it_would_close_a_passage():
    def radius(width):
        walls = [{"points": [[-5, side * width / 2], [25, side * width / 2]]} for side in (-1, 1)]
        targets = crowd("jupedsim", box(0, -0.5, 20, 0.5)["points"], gates=[[0, 0], [20, 0]])
        scene = world(targets=targets, obstacles=walls, fleet={"pads": [[10, 0]]})
        assert nearest_to_pads(scene, 20)[0] < max(cordons_of(scene)[0, 2], 0.3) + 0.6, "people still pass"
        return cordons_of(scene)[0, 2]

    assert [radius(2.4), radius(1.6)] == pytest.approx([0.71, 0])


@pytest.mark.parametrize("model", ["paths", "jupedsim"])
def test_nobody_appears_beside_a_low_drone(model):
    def nearest_entrance(z):
        targets_at, first = live_targets(world(targets=crowd(model, gates=[[0, 5], [14, 5]])), 40)(), {}
        for tick in range(400):
            poses = targets_at(tick / 10, np.array([[0.0, 5, z]]))
            first = {
                name: math.dist(row[:2], (0, 5)) if tick else 99
                for name, row in zip(poses.ids, poses.rows, strict=True)
            } | first
        return min(first.values())

    assert nearest_entrance(3.0) < 1.2 < nearest_entrance(1.2)


def test_spare_pads_and_far_ones_do_not_change_the_crowd():
    def tracks(**fleet):
        return Timeline(world(targets=crowd(), fleet=fleet), 30).tracks

    assert tracks(pads=[[-9, 0]]) == tracks(pads=[[30, 4], [30, 8]])
    assert tracks(pads=[[4, 4], [9, 6]], size=1) == tracks(pads=[[4, 4], [9, 6]]) != tracks(pads=[[-9, 0]])


@AIRFRAMES
def test_nobody_pushes_a_parked_drone_and_a_run_in_which_nothing_flew_says_why(airframe, tmp_path):
    paced = world(targets=[pacing((6, -4), (10, -4), 3)], fleet={"pads": [[8, -4]], "airframe": airframe})
    flight = Flight(paced)
    assert np.ptp(flight.poses[:, 0, :2], axis=0).max() < 0.01
    assert flight.result.ground_contacts > 3
    assert flight.result.never_flew == {"d0": Wait.PEOPLE}
    assert flight.result.left_early == {}
    done = argus_here("run", write(tmp_path / "w.json", paced.model_dump_json()), "-o", tmp_path / "run")
    assert done.returncode == 1
    assert f"Never flew: d0: {Wait.PEOPLE}" in done.stdout
    assert "Try " not in done.stdout


def test_a_bystander_does_not_close_a_pad():
    flight = Flight(
        world(
            targets=[person("a", 8, -1.8, 0), pacing((-4, 0), (-4, 9), 8)],
            fleet={"pads": [[8, -4]], "airframe": "x500"},
        )
    )
    assert flight.result.drones_flown
    assert math.dist(flight.poses[-1, 0, :2], (8, -4)) < 0.5


@AIRFRAMES
@pytest.mark.parametrize("arrives", [3, 4.5, 6])
def test_a_drone_takes_off_only_if_it_will_be_in_time_for_whoever_is_coming(airframe, arrives):
    coming = walker((0, 8 - 1.8 * arrives, -4), (20, 8 + 1.8 * (20 - arrives), -4))
    outcome = fly_and_check(
        world(
            targets=[coming, person("a", 0, 6, -45)],
            fleet={"pads": [[8, -4]], "airframe": airframe, "altitude": 1.5},
            duration=16,
        )
    )
    assert (outcome.breaches, outcome.result.drones_flown) == ([], 1)


@AIRFRAMES
def test_a_drone_that_is_cut_off_waits_above_a_crowd_and_not_above_those_who_stand(airframe):
    def height(targets):
        fleet = {"pads": [[-6, 5]], "airframe": airframe, "altitude": 1.5}
        flight = Flight(world(targets=targets, fleet=fleet, duration=22, events=[{"at": 14, "kind": "link_loss"}]))
        return flight.at(18.5).truth.drones[0, 2]

    assert height(crowd()) > ABOVE_HEADS
    assert height([person("a", 0, 5, 180)]) == pytest.approx(1.5, abs=0.2)


@AIRFRAMES
def test_without_navdata_a_drone_comes_home_by_the_tracker(airframe):
    fleet = {"pads": [[3, 3]], "airframe": airframe, "altitude": 1.5}
    flight = Flight(
        world(targets=crowd(), fleet=fleet, events=[{"at": 15, "kind": "navdata_loss"}], twin={"wind": [1, 1]})
    )
    flight.assert_safe()
    assert math.dist(flight.poses[-1, 0, :2], (3, 3)) < 0.6
    assert flight.result.nearest_person_m > 1
    assert (flight.result.left_early, flight.result.unassured) == ({"d0": "no navdata"}, {})


def test_the_summary_names_what_a_fault_made_impossible():
    events = [{"at": 12, "kind": kind} for kind in ("navdata_loss", "overhead_blackout")]
    assert Flight(world(events=events)).result.unassured["d0"][0] == Risk.UNSTEERED
    blind = world(targets=[person("a", 0, 0, 0), pacing((30, -9), (30, 9), 15)], events=events[1:], duration=14)
    assert Risk.BLIND_LANDING in Flight(blind).result.unassured["d0"]


def test_someone_who_appears_on_top_of_a_drone_is_told_apart(tmp_path):
    keys = {"fleet": {"pads": [[8, -4]], "altitude": 1.2}, "duration": 20}
    rows = ["t,id,x,y,facing_deg", "0,a,0,0,0", "30,a,0,0,0"]

    def flight():
        file = str(write(tmp_path / "walks.csv", "\n".join(rows)))
        return Flight(load_keys({"camera": CAMERA, "targets": {"file": file, "units": "m"}, **keys}, tmp_path))

    x, y = flight().at(16).truth.drones[0, :2]
    rows += [f"16,b,{x + 0.1},{y},0", f"16.5,b,{x + 0.1},{y},0"]
    by_kind = flight().result.collisions_by
    assert (by_kind["newcomer"] > 0, by_kind["person"]) == (True, 0)


@pytest.mark.parametrize(
    ("key", "keys"),
    [
        ("safety.ceiling", {"targets": crowd(), "safety": {"ceiling": 2.5}}),
        ("link.latency", {"targets": crowd(), "link": {"latency": 0.75}}),
        ("fleet.pads[0]", {"targets": [person("a", 8.8, -4, 0)]}),
        ("twin.wind", {"twin": {"wind": [12, 0]}}),
    ],
)
def test_a_world_that_cannot_be_flown_safely_is_named_by_its_key_before_the_flight(key, keys, tmp_path):
    assert list(hazards_of(world(targets=crowd()))) == []
    path = write(tmp_path / "w.json", world(**keys, duration=1, score_from=0).model_dump_json())
    assert f"Warning: {key}: " in argus_here("run", path, "-o", tmp_path / "run").stderr
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["hazards"][0].startswith(key)
