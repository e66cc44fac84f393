"""No file can describe a mixed fleet yet, but every part reads each drone's own description."""

import numpy as np
import pytest
from helpers import person, world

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
    """Its first drone is the usual one, and its second is as in a world with those keys."""
    usual = world(fleet={"pads": PADS}, **keys)
    other = world(**keys | second | {"fleet": {"pads": PADS} | second.get("fleet", {})})

    class Mixed(argus_core.World):
        @property
        def drones(self):
            return usual.drones[0], other.drones[1]

    return Mixed.model_construct(**dict(usual))


def test_the_twin_flies_aims_and_drains_each_as_its_own_kind():
    twin = Twin(mixed({"fleet": {"airframe": "x500"}}))
    for command in [Command(fly=True)] * 120 + [Command(True, False, 1.0).aiming(-0.4, 0.5)] * 40:
        twin.advance([command] * 2, SUBSTEPS)
    small, large = twin.navdata()
    assert np.degrees(small.pitch) == pytest.approx(20, abs=1)  # a full stick is a tilt to one,
    assert large.forward_speed == pytest.approx(5, abs=0.3)  # and a speed to the other
    assert small.battery < large.battery < 1
    assert twin.attitudes[:, 2] - twin.poses[:, 5] == pytest.approx([0, 0.5], abs=0.05)
    twin.close()


def test_planners_ask_what_each_camera_would_cover():
    short_sighted = {"camera": {"aov_deg": 65, "min_range": 2, "max_range": 6, "max_view_angle_deg": 60}}
    briefing, rows = Briefing.of(mixed(short_sighted)), np.zeros((1, len(ESTIMATE)))
    rows[0, ESTIMATE.width] = 0.5
    views = [Goal(9, 0, np.pi, z=1.5)]
    covers = [argus_core.would_cover(briefing, views, Estimates(("a",), rows), name).any() for name in ("d0", "d1")]
    assert covers == [True, False]


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
def test_unlike_drones_fly_a_mission_together(strategy):
    targets = [person("a", 0, -12, 0), person("b", 0, 12, 0)]
    result = argus_core.run(mixed({"fleet": {"airframe": "x500"}}, targets=targets, strategy=strategy, duration=45))
    assert (result.collisions, result.landed, result.left_early, result.drones_flown) == (0, True, {}, 2)
    assert min(result.coverage_by_target.values()) > 0.3
