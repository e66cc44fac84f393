"""Every strategy aims at the picture, and plans height and gimbal."""

import numpy as np
import pytest
from helpers import CAMERA, Flight, person, world, write

import argus_core
from argus_core.model.columns import ATTITUDE, DRONE

EVERY = pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
STROLL = [{"t": 0, "x": 0, "y": -2, "facing_deg": 0}, {"t": 40, "x": 0, "y": 8, "facing_deg": 0}]


def least(strategy):
    """`periodic` and `local` wait until a view is lost, and then fly to a new one."""
    return 0.5 if strategy in ("periodic", "local") else 0.8


def strolling(strategy, fleet=(), **keys):
    keys = {"targets": [{"id": "a", "width": 0.5, "waypoints": STROLL}], "duration": 30, "score_from": 16} | keys
    flight = Flight(world(strategy=strategy, fleet={"pads": [[4, -3]], **dict(fleet)}, **keys))
    flight.assert_safe()
    return flight


@EVERY
def test_a_whole_person_is_kept_in_frame(strategy):
    assert strolling(strategy).result.coverage_3d > least(strategy)


def test_the_flat_rule_cuts_people_off_and_says_so():
    result = strolling("auction", {"pads": [[4, 0]]}, planning={"rule": "flat"}, targets=[person("a", 0, 0, 0)]).result
    assert result.coverage > 0.9
    assert result.missed["above or below the frame"] > 0.5
    assert result.advice.key == "planning.rule"


@EVERY
@pytest.mark.parametrize("fleet", [{"altitude_range": [1, 2.2]}, {"gimbal": True}], ids=str)
def test_a_short_range_is_met_by_descending_or_by_pitching(strategy, fleet):
    assert strolling(strategy, fleet, camera=CAMERA | {"max_range": 5.5}).result.coverage_3d > least(strategy)


@EVERY
@pytest.mark.parametrize("choice", ["altitudes", "altitude_range"])
def test_a_drone_climbs_to_see_over_a_low_wall(strategy, choice):
    fleet = {"airframe": "x500", "pads": [[7, -3]]} | ({choice: [2.2, 8]} if choice == "altitude_range" else {})
    keys = {choice: [2.2, 4, 6, 8]} if choice == "altitudes" else {}
    walls = [{"points": [[1.5, -20], [1.5, 30]], "height": 1.1}]
    flight = strolling(strategy, fleet, obstacles=walls, **keys)
    assert flight.result.coverage_3d > least(strategy)
    assert flight.poses[160:300, 0, DRONE.z].min() > 2.6


def test_a_target_that_fits_no_frame_is_still_followed():
    result = strolling("predictive", camera=CAMERA | {"max_range": 5}).result
    assert (result.coverage > 0.9, result.advice.key) == (True, "fleet.altitude_range")


def test_the_policy_keeps_a_whole_person_in_frame_without_the_link():
    toward = [{"t": 18, "x": 0, "y": 0, "facing_deg": 0}, {"t": 30, "x": 4.5, "y": 0, "facing_deg": 0}]
    keys = {"targets": [{"id": "a", "width": 0.5, "waypoints": toward}], "safety": {"leash": 6}, "duration": 34}
    keys |= {"events": [{"at": 17, "kind": "link_loss", "drone": "d0"}], "score_from": 24}
    framed, flat = (
        np.mean([strolling("local", planning={"rule": rule}, seed=n, **keys).result.coverage_3d for n in range(5)])
        for rule in ("frame", "flat")
    )
    assert framed > max(0.7, flat + 0.1)


def test_a_users_goal_aims_the_gimbal_apart_from_the_body(tmp_path):
    source = "from argus_core import Goal\nclass Aside:\n    def __init__(self, briefing): pass\n"
    source += "    def plan(self, situation): return {'d0': Goal(6, 0, 1.6, z=4, pitch=-0.5, camera_yaw=3.1)}\n"
    keys = {"fleet": {"pads": [[8, -4]], "airframe": "x500"}, "score_from": 15, "targets": [person("a", 0, 0, 0)]}
    flight = Flight(world(strategy=f"{write(tmp_path / 'aside.py', source)}:Aside", **keys))
    truth = flight.at(24).truth
    aimed = truth.drones[0, DRONE.yaw], *truth.attitudes[0, [ATTITUDE.pitch, ATTITUDE.yaw]] % (2 * np.pi)
    assert aimed == pytest.approx((1.6, 2 * np.pi - 0.5, 3.1), abs=0.06)
    assert flight.result.coverage_3d == 1


def test_drones_at_different_heights_still_keep_apart_and_cores_change_nothing(monkeypatch):
    def flown(threads):
        monkeypatch.setenv("ARGUS_THREADS", str(threads))
        return Flight(
            argus_core.load_world("plaza", {"fleet.altitude_range": [1.2, 6], "fleet.gimbal": True, "duration": 25})
        ).poses

    poses = flown(1)
    assert np.array_equal(poses, flown(3))
    gaps = np.linalg.norm(poses[:, :, None, :2] - poses[:, None, :, :2], axis=3) + 9 * np.eye(4)
    assert (gaps.min() > 1, np.ptp(poses[100:250, :, DRONE.z]) > 1) == (True, True)
