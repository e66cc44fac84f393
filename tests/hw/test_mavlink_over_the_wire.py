"""MAVLink vehicles in the emulator and MAVSDK, in real time."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from browser import visiting
from emulation import drone_address, emulated, flying, free_port, summary, vehicle_address, x500_world
from helpers import ROOT, argus, box

import argus_core
from argus_core.conformance import check_backend
from argus_core.model.signals import Command, Phase
from argus_hw.backend import HardwareBackend
from argus_hw.hangar import Hangar

pytestmark = pytest.mark.realtime
both = pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
EXACT = {"noise": 0}  # GPS does not drift


def peer(name, address):
    return [sys.executable, ROOT / "tests" / "peers" / f"mavsdk_{name}.py", address]


def is_at_rest(drone):
    return not (drone["flying"] or drone["armed"])


def test_the_backend_conforms_indoors_with_signing_video_and_natnet(tmp_path):
    vehicle = {
        "mavlink": f"udpout://127.0.0.1:{free_port()}",
        "send_pose": True,
        "video": f"rtsp://127.0.0.1:{free_port()}/a",
    }
    mocap = {"kind": "optitrack", "host": "127.0.0.1", "port": free_port(), "bodies": {"d0": "Quad1"}}
    tracker = {"rate_hz": 60, "latency": 0.01, "position_noise": 0.002, "angle_noise_deg": 0.3}
    hardware = {"mocap": mocap, "tracker_feed": None, "signing_key": "a passphrase"}
    with emulated(
        path := x500_world(tmp_path, vehicle, hardware=hardware, tracker=tracker), "--autopilot", "ardupilot"
    ) as truth:
        check_backend(HardwareBackend, argus_core.load_world(path))
        truth.assert_landed_gently()
        assert [truth()["drones"][0][key] for key in ("parameters_changed", "gimbal_controller")] == [[], [0, 0]]


def test_a_mission_completes_at_30_percent_loss_with_two_vehicles_on_one_port(tmp_path):
    first = vehicle_address()
    path = x500_world(
        tmp_path, first, first | {"system_id": 2, "located_by": "autopilot"}, duration=17, score_from=15, twin=EXACT
    )
    with emulated(path, "--loss", 0.3) as truth:
        result = argus_core.run(argus_core.load_world(path), yes=True)
        truth.assert_landed_gently()
        assert all(map(is_at_rest, truth()["drones"]))
    assert (result.coverage_3d, result.drones_flown, result.failed) == (1, 2, False), result.aborted


@both
def test_three_drones_follow_walkers_with_each_firmwares_response_and_noise(tmp_path, autopilot):
    vehicles = vehicle_address(), vehicle_address(2, send_pose=True), vehicle_address(3, located_by="autopilot")
    walkers = [
        {"id": f"p{y}", "width": 0.5, "waypoints": [{"t": 8, "x": 0, "y": y}, {"t": 24, "x": 12, "y": y}]}
        for y in (0, 20, 40)
    ]
    fleet = {"airframe": "x500", "pads": [[7, y + 4] for y in (0, 20, 40)], "altitude": 3}
    keys = {"area": box(-9, -9, 30, 50)["points"], "tracker": {"rate_hz": 50}, "strategy": "predictive", "safety": {}}
    path = x500_world(tmp_path, *vehicles, targets=walkers, fleet=fleet, duration=22, score_from=14, **keys)
    with emulated(path, "--autopilot", autopilot) as truth:
        result = argus_core.run(argus_core.load_world(path), yes=True)
        truth.assert_landed_gently()
    assert (result.left_early, result.failed, result.drones_flown, result.coverage_3d > 0.5) == ({}, False, 3, True)


@both
def test_after_sigkill_every_vehicle_lands_by_its_own_failsafe(tmp_path, autopilot):
    path = x500_world(tmp_path, vehicle_address(), vehicle_address(2))
    with emulated(path, "--autopilot", autopilot) as truth, flying(path, tmp_path) as run:
        truth.wait_until(lambda drone: drone["pose"][2] > 1.4)
        run.kill()
        truth.wait_until(is_at_rest, 60)
        truth.assert_landed_gently()
        assert all(drone["failsafe"] for drone in truth()["drones"])


def test_a_reboot_and_a_refused_arming_end_with_all_on_the_ground_and_the_reasons(tmp_path):
    events = [{"at": 9, "kind": "reboot", "drone": "d0"}, {"at": 0.05, "kind": "refused_take_off", "drone": "d1"}]
    path = x500_world(
        tmp_path, *map(vehicle_address, (1, 2, 3)), events=events, duration=14, safety={"lost_timeout": 5}
    )
    with emulated(path) as truth:
        assert argus("run", path, "--yes", "-o", tmp_path).returncode == 1
        assert all(map(is_at_rest, truth()["drones"]))
        assert {hit[:2] for hit in truth()["collisions"]} == {"d0"}  # without motors, it falls
    reasons = summary(tmp_path)["left_early"]
    assert reasons == {"d0": "it rebooted", "d1": "it refused to arm (Arming denied: a preflight check fails)"}


def test_the_land_button_brings_the_fleet_down_and_a_stranger_cannot(tmp_path):
    path = x500_world(tmp_path, vehicle_address(video=f"rtsp://127.0.0.1:{free_port()}/a"), vehicle_address(2))
    with emulated(path) as truth, flying(path, tmp_path, "--watch", stdout=subprocess.PIPE, text=True) as run:
        address = run.stdout.readline().split()[-1]
        with visiting(address, address.partition("?")[0]) as page:
            truth.wait_for_flight()
            with closing(HTTPConnection(urlsplit(address).netloc)) as stranger:
                stranger.request("POST", "/land/all")
                assert stranger.getresponse().status == 403
            page.wait_for_function("document.querySelector('#d0 img').naturalWidth == 640")
            time.sleep(1.5)
            assert all(drone["pose"][2] > 1 for drone in truth()["drones"])
            page.click("text=Land all")
            page.wait_for_selector("text=the operator landed the fleet. Every drone is down.", timeout=60_000)
        assert run.wait(60) == 1
        truth.assert_landed_gently()
    assert summary(tmp_path)["sim_seconds"] < 50


@both
def test_mavsdk_flies_the_emulator(tmp_path, autopilot):
    vehicle = vehicle_address()
    with emulated(
        x500_world(tmp_path, vehicle, twin=EXACT),
        "--autopilot",
        autopilot,
        "--parameter",
        *{"px4": ["COM_OF_LOSS_T=2"], "ardupilot": ["SYSID_MYGCS=245"]}[autopilot],
    ) as truth:
        done = subprocess.run(peer("pilot", vehicle["mavlink"]), capture_output=True, text=True, timeout=200)
        assert done.returncode == 0, done.stderr
        truth.assert_landed_gently()
        (drone,) = truth()["drones"]
    seen = json.loads(done.stdout.splitlines()[-1])
    assert (seen["mode"], seen["north_speed"]) == ("OFFBOARD", pytest.approx(1, abs=0.2))
    assert (drone["pose"][0], drone["pose"][1] > 1, drone["failsafe"]) == (pytest.approx(6, abs=0.3), True, None)


def test_the_driver_takes_mavsdks_own_server_into_offboard(tmp_path):
    vehicle = vehicle_address()
    world = argus_core.load_world(x500_world(tmp_path, vehicle), {"fleet.gimbal": False})
    command = peer("vehicle", vehicle["mavlink"].replace("udpin", "udpout"))
    with ExitStack() as opened:
        driver = Hangar(world, opened).bring_out(0).driver
        server = opened.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        opened.callback(server.kill)
        driver.arm()
        deadline = time.monotonic() + 40
        while not (driver.navdata and driver.navdata.phase == Phase.FLYING):
            assert (driver.withdrawal, time.monotonic() < deadline) == (None, True)
            driver.command(Command(fly=driver.navdata is not None))
            time.sleep(0.05)
        time.sleep(0.3)
        server.kill()
        asked = dict.fromkeys(line[7:].strip() for line in server.stdout if line.startswith("asked: "))
    assert [words for words in asked if words != "HOLD"] == ["arm True", "take off", "OFFBOARD"]
    assert driver.parameters.values == {"COM_OBL_RC_ACT": 4, "NAV_DLL_ACT": 3}


def test_an_ardrone_and_a_mavlink_vehicle_share_a_mission(tmp_path):
    fleet = {"pads": [[6, -1], [-6, 11]], "max_speed": 2, "drones": [{"airframe": "x500"}, {"altitude": 1.2}]}
    path = x500_world(tmp_path, vehicle_address(), drone_address(), fleet=fleet, duration=22, score_from=18, twin=EXACT)
    with emulated(path) as truth:
        result = argus_core.run(argus_core.load_world(path), yes=True)
        truth.assert_landed_gently()
    assert (result.drones_flown, result.left_early, result.aborted) == (2, {}, None)
    assert result.coverage > 0.7
