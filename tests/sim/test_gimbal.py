import math

import numpy as np
import pytest
import score_run_3d
from helpers import box, person, world

import argus_core
from argus_core.conformance import check_backend
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.signals import Command
from argus_sim.backend import SimBackend

HOVER = Command(fly=True)


def airborne(airframe="x500", gimbal=None, **keys):
    backend = SimBackend(world(fleet={"pads": [[8, -4]], "airframe": airframe, "gimbal": gimbal}, **keys))
    held(backend, HOVER, 5)
    return backend


def held(backend, command, seconds):
    """The body's rows and the camera's, at each step."""
    truths = [backend.step([command]) or backend.truth() for _ in range(round(10 * seconds))]
    return np.array([truth.drones[0] for truth in truths]), np.array([truth.attitudes[0] for truth in truths])


@pytest.mark.parametrize("airframe", ["ardrone2", "x500"])
def test_the_twin_conforms(airframe):
    check_backend(SimBackend, world(fleet={"pads": [[8, -4]], "airframe": airframe}))


def test_the_x500_is_steered_by_velocity_even_in_wind():
    bodies, _ = held(airborne(twin={"wind": [0, 4]}), Command(True, False, 0.4), 5)
    assert (bodies[-1, :2] - bodies[-11, :2]) == pytest.approx([2, 0], abs=0.03)


@pytest.mark.parametrize(("gimbal", "is_level"), [("stabilised", True), (True, False), (False, False)])
def test_only_a_stabilised_camera_stays_level(gimbal, is_level):
    bodies, cameras = held(airborne(gimbal=gimbal), Command(True, False, 0.7, 0.7), 1)
    assert np.abs(bodies[:, [DRONE.roll, DRONE.pitch]]).max(axis=0).min() > 0.2
    expected = np.column_stack([bodies[:, DRONE.roll], -bodies[:, DRONE.pitch]])
    assert cameras[:, :2] == pytest.approx(0 * expected if is_level else expected, abs=1e-6)


def test_each_axis_has_a_rate_a_lag_and_stops():
    backend = airborne()
    _, cameras = held(backend, HOVER.aiming(1.5, -3), 3)
    assert np.degrees(cameras[-1, 1:]) == pytest.approx([25, -135], abs=0.5)
    assert np.degrees(np.abs(np.diff(cameras[:, ATTITUDE.yaw]))).max() == pytest.approx(9, abs=0.01)
    backend = airborne()
    assert held(backend, HOVER.aiming(-0.1, 0), 0.1)[1][0, ATTITUDE.pitch] == pytest.approx(
        -0.1 * (1 - math.exp(-0.1 / 0.08))
    )


def test_the_view_sensor_and_the_picture_follow_the_camera():
    keys = {
        "targets": [person("a", 8, 2, -90)],
        "twin": {"render": True, "noise": 0},
        "front": {"depth": True, "rate_hz": 2},
    }
    backend = airborne(**keys)

    def seen(pitch, yaw):
        held(backend, HOVER.aiming(pitch, yaw), 2)
        own = backend.observe().drones[0]
        return own.sightings.rows[:, :2].round(1).tolist(), bool((own.frame.segmentation == 1000).any())

    assert seen(0, 0) == seen(-1, math.pi / 2) == ([], False)
    assert seen(0, math.pi / 2) == ([[6, 1.6]], True)


def test_the_view_sensor_sees_over_a_low_wall_and_not_a_high_one():
    for height, count in ((0.9, 1), (2, 0)):
        backend = airborne(targets=[person("a", 15, -4, 180)], obstacles=[box(12, -6, 12.2, -2, height=height)])
        assert len(backend.observe().drones[0].sightings.rows) == count


def test_the_x500_on_the_plaza_agrees_with_the_independent_score(tmp_path):
    flown = argus_core.load_world("plaza", {"fleet.airframe": "x500", "duration": 30})
    result = argus_core.run(flown, tmp_path)
    stated = flown.model_dump(mode="json", exclude_none=True)
    scored = score_run_3d.score(stated, tmp_path)
    assert scored["coverage_3d"] == pytest.approx(result.coverage_3d, abs=1e-3)
    assert (result.coverage_3d > 0.5, result.failed, scored["unexplained_m_s2"] < 1.6) == (True, False, True)


def test_a_command_keeps_its_pan_when_it_is_changed_and_compared():
    panned = Command(fly=True).aiming(0.1, 0.5)
    assert panned._replace(forward=1.0).camera_yaw == 0.5
    assert panned == Command(fly=True).aiming(0.1, 0.5) != Command(fly=True).aiming(0.1, 0.0)
