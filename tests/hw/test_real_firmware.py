"""Flights under PX4's and ArduCopter's own simulators, which ARGUS_PX4 and ARGUS_ARDUCOPTER name."""

import math
import os
import subprocess
import sys
import time

import field
import numpy as np
import pytest
import shapely
from emulation import emulated, flying, free_port, summary, vehicle_address, x500_world
from helpers import ROOT, argus, box, person

import argus_core

pytestmark = [pytest.mark.realtime, pytest.mark.alone]
INDOORS = {"rate_hz": 50, "latency": 0.02, "position_noise": 0.002, "angle_noise_deg": 0.3}
both_ways = pytest.mark.parametrize("indoors", [False, True], ids=["gps", "indoors"])


def simulator(variable):
    return os.environ.get(variable) or pytest.skip(f"needs {variable}, the path of your build of that simulator")


@pytest.fixture(params=["ARGUS_PX4", "ARGUS_ARDUCOPTER"])
def firmware(request):
    return "--firmware", simulator(request.param)


def one_drone(tmp_path, indoors=False, **keys):
    room = {"tracker": INDOORS} if indoors else {}
    return x500_world(tmp_path, vehicle_address(send_pose=indoors or None), safety={}, **room | keys)


def is_at_rest(drone):
    return not (drone["flying"] or drone["armed"])


@pytest.mark.parametrize("set_up", field.SET_UPS)
def test_three_drones_fly_all_of_field_and_land(firmware, set_up):
    """How near the twin they come is for scripts/benchmarks/field.py to say: no two flights are alike."""
    flown = field.over_the_wire("field", field.SET_UPS[set_up], *firmware)
    assert (flown.status, flown.summary["left_early"], flown.truths[-1]["collisions"]) == (0, {}, []), flown.words
    true = field.true_score(argus_core.load_world("field"), flown.truths)
    assert (true.drones_flown, true.landed, true.coverage_3d > 0.6) == (3, True, True)


@both_ways
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"sensor": "tracker", "fault": "frozen"}, "tracker is frozen"),
        ({"sensor": "altitude", "fault": "offset", "size": 2}, "altitude reads"),
    ],
    ids=["frozen", "altitude"],
)
def test_a_lying_sensor_is_caught_and_the_drone_lands(tmp_path, firmware, indoors, fault, words):
    path = one_drone(tmp_path, indoors, events=[{"at": 14, "kind": "sensor_fault"} | fault])
    with emulated(path, *firmware) as truth:
        assert argus("run", path, "--yes", "-o", tmp_path).returncode == 1
        truth.wait_until(is_at_rest, 30)
        truth.assert_landed_gently()
    assert words in summary(tmp_path)["left_early"]["d0"]


def test_after_sigkill_at_full_speed_it_stops_inside_the_area_and_lands(tmp_path, firmware):
    area = box(-30, -6, 12, 6)["points"]
    fleet = {"airframe": "x500", "pads": [[-26, 0]]}
    path = one_drone(tmp_path, area=area, fleet=fleet, targets=[person("a", 6, 3, 0)])
    with emulated(path, *firmware) as truth, flying(path, tmp_path) as run:
        truth.wait_until(lambda drone: drone["pose"][0] > -3)
        run.kill()
        truth.wait_until(is_at_rest, 60)
        truth.assert_landed_gently()
        assert shapely.Polygon(area).contains(shapely.Point(truth()["drones"][0]["pose"][:2]))


def test_after_a_battery_swap_the_gimbal_obeys_again(tmp_path, firmware):
    fleet = {"airframe": "x500", "pads": [[6, -1]], "altitude": 4, "battery_wh": 2.6, "recharge_seconds": 8}
    path = one_drone(tmp_path, fleet=fleet, duration=75)
    with emulated(path, *firmware) as truth, flying(path, tmp_path) as run:
        for _ in range(2):
            truth.wait_until(lambda drone: drone["pose"][2] > 3 and drone["camera"][1] < -0.25, 90)
            truth.wait_until(is_at_rest, 90)
        assert run.wait(90) == 0
        truth.assert_landed_gently()


def test_a_run_follows_a_preflight_and_another_run_on_udpout(tmp_path, firmware):
    vehicle = {"mavlink": f"udpout://127.0.0.1:{free_port()}", "send_pose": True}
    path = x500_world(tmp_path, vehicle, tracker=INDOORS, duration=10, safety={})
    with emulated(path, *firmware):
        for command in (["preflight", path], *[["run", path, "--yes", "--overwrite", "-o", tmp_path]] * 2):
            time.sleep(2.5)  # after which the emulator begins another mission
            done = argus(*command)
            assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("variable", "spoiled", "words"),
    [
        ("ARGUS_PX4", "SYS_HAS_MAG=3", "it would refuse: Preflight Fail: Found"),
        ("ARGUS_PX4", "MAV_0_RATE=1200", "set MAV_0_RATE"),
        ("ARGUS_ARDUCOPTER", "ANGLE_MAX=500", "it would refuse: PreArm: Check ANGLE_MAX"),
    ],
)
def test_a_preflight_says_what_is_wrong(tmp_path, variable, spoiled, words):
    with emulated(path := one_drone(tmp_path), "--firmware", simulator(variable), "--parameter", spoiled):
        done = argus("preflight", path)
    assert (done.returncode, words in done.stdout) == (1, True), done.stdout


def test_px4_flies_an_exported_plan_within_its_clearance(tmp_path):
    program, vehicle, wall = simulator("ARGUS_PX4"), vehicle_address(), box(-1, -5, 1, 5)
    keys = {
        "origin": {"lat": 47.4, "lon": 8.5},
        "altitudes": [5],
        "clearance": 2,
        "camera": {"aov_deg": 65, "min_range": 2, "max_range": 9},
        "area": box(-20, -12, 20, 12)["points"],
        "obstacles": [wall],
        "targets": [person("a", -12, 0, 0)],
        "fleet": {"airframe": "x500", "pads": [[4, 0]], "altitude": 5},
    }
    path, seen = x500_world(tmp_path, vehicle, **keys), []
    assert argus("tour", path, "-o", tmp_path / "t.json", "--qgc", tmp_path, "--origin", "47.4,8.5").returncode == 0
    pilot = [sys.executable, ROOT / "tests/peers/mavsdk_mission.py", vehicle["mavlink"], tmp_path / "d0.plan"]
    with emulated(path, "--firmware", program) as truth, subprocess.Popen(pilot) as mission:
        deadline = time.monotonic() + 200
        while mission.poll() is None and time.monotonic() < deadline:
            seen += truth()["drones"]
            time.sleep(0.1)
        mission.kill()
        truth.assert_landed_gently()
    plan, places = argus_core.load_plan(tmp_path / "t.json"), shapely.points([drone["pose"][:2] for drone in seen])
    (camera,) = plan.cameras
    at_the_stop = [drone for drone in seen if math.dist(drone["pose"][:2], (camera.x, camera.y)) < 0.8]
    nearest = shapely.distance(shapely.Polygon(wall["points"]), places).min()
    strayed = shapely.distance(shapely.LineString(np.array(plan.tours[0].path)[:, :2]), places).max()
    print(f"{nearest:.2f} m from the wall, and at most {strayed:.2f} m from its path")
    assert (mission.returncode, strayed < keys["clearance"]) == (0, True)
    assert math.degrees(at_the_stop[-1]["camera"][1]) == pytest.approx(camera.pitch_deg, abs=2)
