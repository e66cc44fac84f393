"""The hardware backend against the emulator, in real time."""

import json
import math
import os
import pty
import signal
import subprocess
import threading
import time
from contextlib import closing

import pytest
from emulation import drone_address, emulated, flying, free_port, hardware, small_world, started, summary
from helpers import ROOT, argus, program, write

import argus_core
from argus_core.conformance import check_backend
from argus_core.record.log import STEP
from argus_core.record.replay import StoredRun
from argus_hw.backend import HardwareBackend
from argus_hw.tracking.camera_stream import CameraStream

pytestmark = pytest.mark.realtime
FAULTY_STRATEGY = """
import time
from argus_core import Goal

class Faulty:
    def __init__(self, briefing):
        pass

    def plan(self, situation):
        if any(drone.z > 1 for drone in situation.drones):
            {fault}
        return {{"d0": Goal(5, 0, 3)}}
"""


def activities(folder):
    return list(dict.fromkeys(step["activities"][0] for _, step in StoredRun(folder).messages(STEP)))


@pytest.mark.alone
def test_the_lab_covers_as_in_the_twin(tmp_path):
    keys = {"duration": 20, "score_from": 15, "hardware": hardware(drone_address(), drone_address())}
    path = write(tmp_path / "lab.json", argus_core.load_world("lab", keys).model_dump(mode="json"))
    with emulated(path) as truth:
        assert argus("run", path, "--set", "backend=hardware", "--yes", "-o", tmp_path / "lab").returncode == 0
        truth.assert_landed_gently()
        assert truth()["drones"][1]["limits"] == pytest.approx(
            {
                "control:euler_angle_max": 0.2094,
                "control:control_vz_max": 800,
                "control:control_yaw": 1.7453,
                "control:altitude_max": 2200,
            }
        )
    flown = summary(tmp_path / "lab")
    twin = argus_core.run(argus_core.load_world(path), tmp_path / "twin")
    assert flown["coverage"] == pytest.approx(twin.coverage, abs=0.05)
    assert (flown["poses"], flown["face_share"] > 0.8) == ("estimated", True)
    assert (
        "d1, median gap"
        in argus("compare", tmp_path / "twin", tmp_path / "lab", "--seeds", 0, "-o", tmp_path / "c.png").stdout
    )


def test_the_hardware_backend_conforms(tmp_path):
    with emulated(path := small_world(tmp_path)) as truth:
        check_backend(HardwareBackend, argus_core.load_world(path))
        truth.assert_landed_gently()
        assert truth()["drones"][0]["trims"] > 0
        assert truth()["drones"][0]["session"] == {"video:video_codec": "129"}
    assert not [
        thread.name
        for thread in threading.enumerate()
        if thread.name.startswith(("argus-drone", "argus-video", "argus-feed"))
    ]


def test_a_mission_completes_over_a_bad_radio(tmp_path):
    with emulated(
        path := small_world(tmp_path, duration=14, score_from=11), "--loss", 0.2, "--delay", 0.03, "--corruption", 0.05
    ) as truth:
        result = argus_core.run(argus_core.load_world(path), yes=True)
        truth.assert_landed_gently()
    assert (result.coverage, result.failed) == (1, False)


def test_the_npm_client_flies_the_emulator(tmp_path):
    host, node = "127.0.0.77", program("node")
    with emulated(small_world(tmp_path, hardware=hardware({"host": host}))) as truth:
        done = subprocess.run(
            [node, ROOT / "tests/npm/fly.js", host],
            capture_output=True,
            text=True,
            timeout=60,
            env=os.environ | {"DEFAULT_DRONE_IP": host},
        )
        truth.assert_landed_gently()
    seen = json.loads(done.stdout)
    assert (0.6 < seen["altitude"] < 1, seen["frames"] > 3, seen["width"]) == (True, True, 640)
    assert 98 <= seen["battery"] <= 100  # a percent lasts 6 s


def test_no_motor_starts_without_a_passed_preflight_and_a_yes(tmp_path):
    with emulated(path := small_world(tmp_path)) as truth:
        assert argus("preflight", path).returncode == 0
        refused = argus("run", path, "-o", tmp_path / "run", input="\n")
        assert (refused.returncode, "were not started" in refused.stderr) == (1, True)
        misplaced = argus("run", path, "--yes", "--set", "fleet.pads=[[8, 2]]", "-o", tmp_path / "run")
        assert (misplaced.returncode, "FAIL  d0 in view" in misplaced.stderr) == (1, True)
        assert truth()["drones"][0]["trims"] == 0
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, b" ", b"XX"], ids=str)
def test_signals_and_keys_bring_the_fleet_down(tmp_path, stop):
    keyboard, terminal = pty.openpty()
    with emulated(path := small_world(tmp_path)) as truth, flying(path, tmp_path, stdin=terminal) as run:
        truth.wait_for_flight()
        os.write(keyboard, b"X")  # once does nothing
        time.sleep(1.2)
        assert truth()["drones"][0]["flying"]
        os.write(keyboard, stop) if isinstance(stop, bytes) else run.send_signal(stop)
        assert run.wait(60) == 1
        if stop == b"XX":
            truth.wait_until(lambda drone: drone["motors_cut"] and not drone["flying"], 5)
        else:
            truth.assert_landed_gently()
    assert summary(tmp_path)["landed"]
    os.close(keyboard)
    os.close(terminal)


@pytest.mark.parametrize(
    ("fault", "message"), [("raise KeyError('oops')", "oops"), ("time.sleep(1000)", "")], ids=["exception", "stall"]
)
def test_a_faulty_planner_ends_on_the_ground(tmp_path, fault, message):
    write(tmp_path / "faulty.py", FAULTY_STRATEGY.format(fault=fault))
    with emulated(path := small_world(tmp_path, strategy="faulty.py:Faulty")) as truth:
        done = argus("run", path, "--yes", "-o", tmp_path)
        truth.assert_landed_gently()
    assert (done.returncode, message in done.stderr) == (1, True)
    if not message:
        assert summary(tmp_path)["aborted"] == "the planner stalled"
        assert "holding" in activities(tmp_path)


def test_stale_navdata_means_hover_then_land(tmp_path):
    with emulated(path := small_world(tmp_path, events=[{"at": 7, "kind": "navdata_loss"}])) as truth:
        assert argus_core.run(argus_core.load_world(path), yes=True).aborted == "d0: no navdata"
        truth.assert_landed_gently()


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ({"at": 6, "kind": "sensor_fault", "sensor": "tracker", "fault": "frozen"}, "d0: tracker is frozen"),
        ({"at": 6, "kind": "sensor_fault", "sensor": "altitude", "fault": "offset", "size": 2}, "d0: altitude reads"),
        ({"at": 0, "kind": "refused_take_off"}, "d0: it did not take off"),
        ({"at": 5, "kind": "unasked_landing"}, "d0: it landed by itself"),
    ],
    ids=["fly-away", "never lands", "refuses", "lands by itself"],
)
def test_a_lie_or_a_refusal_ends_on_the_ground_with_its_reason(tmp_path, event, words):
    fleet = {"pads": [[3, -5]], "altitude": 1.2, "max_speed": 1}
    path = small_world(tmp_path, fleet=fleet)
    with emulated(path, "--set", f"events={json.dumps([event])}") as truth:
        done = argus("run", path, "--yes", "-o", tmp_path)
        truth.assert_landed_gently()
        x, y = truth()["drones"][0]["pose"][:2]
    assert (done.returncode, words in done.stdout) == (1, True), done.stdout + done.stderr
    assert (-2 < x < 10, -6 < y < 6) == (True, True)


def test_a_sagging_battery_sends_nobody_home(tmp_path):
    sag = {"at": 8, "kind": "sensor_fault", "sensor": "battery", "fault": "offset", "size": -0.9, "duration": 1}
    keys = {"events": [sag], "duration": 14, "score_from": 11}
    keys["hardware"] = hardware(drone_address()) | {"link_key": "signs the tracker's feed"}
    with emulated(path := small_world(tmp_path, **keys)) as truth:
        result = argus_core.run(argus_core.load_world(path), yes=True)
        truth.assert_landed_gently()
    assert (result.coverage, result.failed) == (1, False)


def test_a_client_on_its_own_machine_flies_home_when_central_dies(tmp_path):
    addresses = hardware(drone_address(client=f"127.0.0.1:{free_port()}")) | {"link_key": "a key of sixteen or more"}
    path = small_world(tmp_path, hardware=addresses, safety={"link_timeout": 2})
    with emulated(path) as truth, started("client", path) as client, flying(path, tmp_path) as run:
        truth.wait_until(lambda drone: drone["pose"][2] > 1 and math.cos(drone["pose"][5]) < -0.9)
        run.kill()
        assert client.wait(60) == 0
        truth.assert_landed_gently()
        assert math.dist(truth()["drones"][0]["pose"][:2], (6, -1)) < 0.8


def test_the_camera_logs_in_and_reconnects(tmp_path, monkeypatch):
    def wait_for(condition):
        deadline = time.monotonic() + 20
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    path = small_world(tmp_path, overhead={"rate_hz": 2})
    source = argus_core.load_world(path).hardware.overhead_camera
    secret = os.environ | {"ARGUS_CAMERA_PASSWORD": "p@ss:word"}
    with closing(CameraStream(source)) as anonymous:
        monkeypatch.setenv("ARGUS_CAMERA_PASSWORD", "p@ss:word")
        with closing(CameraStream(source)) as camera:
            for _ in range(2):
                with started("emulate", path, env=secret):
                    camera.take()
                    wait_for(lambda: camera.take() and "401" in anonymous.trouble)
        assert (camera.newest[1]().shape[1], anonymous.newest) == (960, None)
