import math

import numpy as np
import pytest
from helpers import Flight, box, person, world

from argus_core import load_world

TWO = {"targets": [person("a", 0, 0, 0), person("b", -3, 0, 180)], "fleet": {"pads": [[8, -5], [-9, -5], [2, -8]]}}


def test_on_link_loss_the_policy_keeps_a_moving_target():
    tracked = Flight(load_world("link-loss"))
    frozen = Flight(load_world("link-loss", {"safety.leash": 0, "fleet.max_yaw_rate_deg": 10}))
    tracked.assert_safe()
    assert tracked.at(30).activities == ["on its own"]
    assert tracked.at(45).activities != ["on its own"]
    assert tracked.result.coverage > max(0.95, frozen.result.coverage)


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
@pytest.mark.parametrize(
    "event", [{"kind": "link_loss", "drone": "d0"}, {"kind": "link_loss"}, {"kind": "overhead_blackout"}], ids=str
)
def test_a_silence_that_never_ends_brings_the_fleet_home(strategy, event):
    flight = Flight(world(**TWO, strategy=strategy, events=[{"at": 15, **event}], score_from=14))
    flight.assert_safe()
    assert flight.result.coverage > 0.95
    assert "returning alone" in flight.activities(0)
    assert math.dist(flight.poses[-1, 0, :2], (8, -5)) < 2


def test_a_failing_drone_lands_clear_of_people_and_a_spare_takes_over():
    flight = Flight(world(**TWO, duration=45, events=[{"at": 15, "kind": "drone_failure", "drone": "d0"}]))
    flight.assert_safe()
    assert not flight.at(25).truth.drones[0, 6]
    assert math.hypot(*flight.poses[-1, 0, :2]) > 1
    assert [(e["target"], e["giver"], e["taker"], e["reason"]) for e in flight.handovers] == [
        ("a", "d0", "d2", "failure")
    ]
    assert flight.handovers[0]["gap_s"] == pytest.approx(flight.result.gap_longest_s, abs=0.3)


@pytest.mark.parametrize(
    "trouble",
    [
        {"link": {"latency": 0.3, "loss": 0.3}},
        {"twin": {"wind": [3, -2], "gusts": 1}},
        {"twin": {"mass": 0.52, "command_delay": 0.2}},
        {"tracker": {"miss_rate": 0.3, "swap_rate": 0.5}},
    ],
    ids=str,
)
def test_coverage_holds_in_poor_conditions(trouble):
    flight = Flight(world(**TWO, **trouble, duration=35, score_from=20))
    flight.assert_safe()
    assert flight.result.coverage > 0.95
    assert flight.result.drones_flown == 2 or "tracker" in trouble  # a swapped id may rightly launch the spare


def test_a_battery_relay_leaves_no_gap_and_keeps_the_reserve():
    flight = Flight(load_world("relay"))
    flight.assert_safe()
    assert flight.result.coverage > 0.99
    assert {event["reason"] for event in flight.handovers} == {"battery"}
    assert flight.poses[:, :, 6].sum(axis=1).max() == 2
    batteries = np.array([step.batteries for step in flight.steps])
    assert batteries.min() > 0.14
    assert np.diff(batteries, axis=0).max() > 0.5


def test_with_one_drone_allowed_up_the_spare_waits_its_turn():
    flight = Flight(load_world("relay", {"fleet.max_airborne": 1, "fleet.recharge": "charge", "duration": 110}))
    flight.assert_safe()
    assert flight.poses[:, :, 6].sum(axis=1).max() == 1
    assert flight.handovers[0]["gap_s"] > 3


def test_take_off_and_landing_wait_for_people_to_pass():
    walks = [{"t": t, "x": x, "y": -4} for t, x in ((0, 3), (12, 15), (24, 13), (36, 1))]
    flight = Flight(world(targets=[{"id": "w", "width": 0.5, "waypoints": walks}]))
    flight.assert_safe()
    assert flight.result.drones_flown == 1
    assert flight.result.ground_contacts == 1
    assert flight.result.near_people_share == 0


def test_a_drone_blown_out_of_the_area_lands():
    area = box(-2, -6, 9, 6)["points"]
    flight = Flight(world(area=area, twin={"wind": [5, 0]}, fleet={"pads": [[8, -4]], "max_tilt_deg": 6}, duration=60))
    assert (flight.result.aborted, flight.result.landed) == ("d0: left the area", True)
    assert flight.result.sim_seconds < 25


def test_a_drone_that_is_cut_off_still_minds_its_battery():
    flight = Flight(
        world(fleet={"pads": [[8, -4]], "battery_wh": 0.6}, events=[{"at": 9, "kind": "link_loss"}], duration=45)
    )
    flight.assert_safe()
    assert "battery low" in flight.activities()
    assert flight.steps[-1].batteries[0] > 0.1


def test_people_milling_near_a_pad_do_not_make_the_motors_stutter():
    walks = [{"t": 4 * n, "x": 8 + 3 * (-1) ** n, "y": -2.3} for n in range(8)]
    flight = Flight(world(targets=[{"id": "w", "width": 0.5, "waypoints": walks}], tracker={"position_noise": 0.1}))
    spinning = np.array([step.activities[0] == "taking off" for step in flight.steps])
    starts = np.flatnonzero(spinning[1:] & ~spinning[:-1])
    assert len(starts)
    assert np.diff(starts).min(initial=99) >= 5
