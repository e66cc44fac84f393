"""`fleet.drones`: each drone with its own airframe, camera, limits and battery."""

import numpy as np
import pytest
from helpers import Flight, box, person, walker, world

import argus_core
from argus_core.flight.briefing import Briefing
from argus_core.model.columns import ESTIMATE
from argus_core.model.goal import Goal
from argus_core.model.signals import Command
from argus_core.perception.estimates import Estimates
from argus_sim.twin import Twin
from argus_sim.vehicle.autopilot import SUBSTEPS

PADS = [[8, -4], [8, 4]]


def mixed(second, **keys):
    """Its first drone is the usual one."""
    return world(fleet={"pads": PADS, "drones": [{}, second]}, **keys)


def test_a_drone_takes_what_it_leaves_out_from_the_fleet_and_then_from_its_airframe():
    own = [{"airframe": "x500", "camera": {"aov_deg": 40, "max_range": 25}}, {"max_speed": 1}]
    loaded = world(fleet={"pads": PADS, "drones": own, "max_speed": 2})
    large, small = loaded.drones
    assert (large.max_speed, small.max_speed) == (2, 1)
    assert large.battery_wh == world(fleet={"pads": PADS, "airframe": "x500"}).fleet.battery_wh > 3 * small.battery_wh
    assert (large.camera.aov_deg, large.camera.reach, large.camera.min_range) == (40, 25, 2)
    assert (small.camera.aov_deg, small.camera.reach) == (65, 12)
    assert loaded.safety.separation > world().safety.separation
    assert argus_core.World.model_validate(loaded.model_dump(mode="json", exclude_none=True)).drones == loaded.drones


@pytest.mark.parametrize(
    ("drones", "words"),
    [
        ([{}], "one for each pad"),
        ([{}, {"max_sped": 1}], r"fleet.drones\[1\].max_sped"),
        ([{}, {"zoom": 2}], r"fleet.drones\[1\].zoom: needs a gimbal"),
        ([{}, {"camera": {"max_range": 1}}], r"fleet.drones\[1\].camera.min_range"),
    ],
)
def test_a_slip_is_named(drones, words):
    with pytest.raises(argus_core.InputError, match=words):
        argus_core.load_world("corridor", {"fleet": {"pads": [[0, 0], [3, 0]], "drones": drones}, "area": None})


def test_the_twin_flies_aims_and_drains_each_as_its_own_kind():
    twin = Twin(mixed({"airframe": "x500"}))
    for command in [Command(fly=True)] * 120 + [Command(True, False, 1.0).aiming(-0.4, 0.5)] * 40:
        twin.advance([command] * 2, SUBSTEPS)
    small, large = twin.navdata()
    assert np.degrees(small.pitch) == pytest.approx(20, abs=1)  # a full stick is a tilt to one,
    assert large.forward_speed == pytest.approx(5, abs=0.3)  # and a speed to the other
    assert small.battery < large.battery < 1
    assert twin.attitudes[:, 2] - twin.poses[:, 5] == pytest.approx([0, 0.5], abs=0.05)
    twin.close()


def test_planners_ask_what_each_camera_would_cover():
    short_sighted = {"camera": {"max_range": 6}}
    briefing, rows = Briefing.of(mixed(short_sighted)), np.zeros((1, len(ESTIMATE)))
    rows[0, ESTIMATE.width] = 0.5
    views = [Goal(9, 0, np.pi, z=1.5)]
    covers = [argus_core.would_cover(briefing, views, Estimates(("a",), rows), name).any() for name in ("d0", "d1")]
    assert covers == [True, False]


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
@pytest.mark.parametrize("order", [1, -1])
def test_unlike_drones_fly_a_mission_together(strategy, order):
    targets = [person("a", 0, -12, 0), person("b", 0, 12, 0)]
    flight = Flight(mixed({"airframe": "x500"}, targets=targets[::order], strategy=strategy, duration=30))
    result = flight.result
    assert np.sign(flight.at(29).truth.drones[:, 1]).tolist() == [-1, 1]  # each has the nearer
    assert (result.collisions, result.landed, result.left_early, result.drones_flown) == (0, True, {}, 2)
    assert min(result.coverage_by_target.values()) > 0.3


@pytest.mark.parametrize("target", [person("a", 0, 0, 0), walker((0, -3, -3), (25, 10, -2))])
def test_a_gimbal_zooms_in_on_someone_whom_it_may_not_come_near(target):
    keys = {"area": box(18, -8, 30, 8)["points"], "score_from": 15, "targets": [target]}
    results = [
        argus_core.run(world(**keys, fleet={"pads": [[22, 0]], "airframe": "x500", "zoom": zoom})) for zoom in (1, 3)
    ]
    assert results[0].coverage_3d + 0.5 < results[1].coverage_3d > 0.9
