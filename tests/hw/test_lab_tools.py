import json
import math
import re
import socket
import time
from contextlib import closing

import av
import cv2
import numpy as np
import pytest
from emulation import drone_address, free_port
from helpers import argus_here, world

from argus_core import InputError, load_world
from argus_core.conformance import check_backend
from argus_core.link.messages import Status
from argus_core.mission.lab import overhead_calibration
from argus_core.model.signals import Command, Navdata, Phase
from argus_core.perception.projection import FixedCamera
from argus_hw.ardrone.aircraft import ArDrone
from argus_hw.backend import HardwareBackend
from argus_hw.remote.wire import Channel
from argus_hw.runtime.worker import listening_socket
from argus_hw.setup.calibration import BOARD
from argus_hw.tracking.camera_stream import CameraStream
from argus_sim.backend import SimBackend
from argus_sim.emulator.network import require_loopback
from argus_sim.rendering.flaws import Sensor
from argus_sim.rendering.looks import lying_sheet
from argus_sim.rendering.renderer import Renderer, View

KEY = "a key of sixteen or more"


def eventually(condition):
    deadline = time.monotonic() + 20
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def test_the_twin_conforms_and_a_mirrored_backend_does_not():
    class Mirrored(SimBackend):
        def step(self, commands):
            super().step([Command(*command[:3], -command.left, *command[4:]) for command in commands])

    check_backend(SimBackend, world())
    with pytest.raises(AssertionError, match="a move left"):
        check_backend(Mirrored, world())


def test_no_address_has_a_default_and_secrets_stay_out():
    with pytest.raises(InputError, match="no address has a default"):
        HardwareBackend(world())
    with pytest.raises(InputError, match="ARGUS_CAMERA_PASSWORD") as error:
        load_world("lab", {"hardware.overhead_camera": "http://root:hunter2@127.0.0.1/video"})
    assert "hunter2" not in str(error.value)
    assert KEY not in load_world("lab", {"hardware.link_key": KEY}).model_dump_json()
    for host in ("0.0.0.0", "", "127.0.0.1.invalid"):
        with pytest.raises(InputError, match="loopback"):
            require_loopback(host)


def test_the_link_ignores_the_wrong_key_and_replays():
    address = "127.0.0.1", free_port()
    status = Status(1.0, 0, Phase.FLYING, "x", True, 0.5, (1, 2, 3, 4), (0, 0), 0.0)
    listener = listening_socket(address, "a test")
    with (
        closing(Channel(listener, KEY)) as client,
        closing(Channel(socket.socket(type=socket.SOCK_DGRAM), KEY, address)) as central,
        closing(Channel(socket.socket(type=socket.SOCK_DGRAM), KEY.upper(), address)) as stranger,
        socket.socket(type=socket.SOCK_DGRAM) as replayer,
    ):
        central.send("hello")
        assert client.receive() == []  # not yet addressed to this session
        client.send("status", status, np.eye(2), b"\xff")
        ((_, received, array, blob),) = central.receive()
        assert (received, array.tolist(), blob) == (status, [[1, 0], [0, 1]], b"\xff")
        stranger.send("cut")
        assert client.receive() == []
        central.send("arm")
        recorded = listener.recv(4096, socket.MSG_PEEK)
        assert client.receive() == [("arm",)]
        replayer.sendto(recorded, address)
        assert client.receive() == []


def test_an_external_imu_takes_over_the_heading_without_a_jump():
    port = free_port()
    lab = world(hardware={"drones": [drone_address(imu=f"127.0.0.1:{port}")]})
    with (
        closing(ArDrone(0, lab.fleet, lab.safety, lab.front, lab.ceiling, lab.hardware)) as aircraft,
        socket.socket(type=socket.SOCK_DGRAM) as imu,
    ):
        aircraft.driver.navdata = Navdata(0.0, Phase.FLYING, 1, 0, 0, 2.0, 1, 0, 0)

        def heading_after(message):
            imu.sendto(message, ("127.0.0.1", port))
            time.sleep(0.01)
            return aircraft.sense(0.0).navdata.heading

        assert {heading_after(b'{"yaw_deg": 100}') for _ in range(30)} == {0}
        assert heading_after(b'{"yaw_deg": NaN}') == 0
        assert eventually(lambda: heading_after(b'{"yaw_deg": 130}')) == pytest.approx(math.radians(30))


def test_a_video_file_gives_its_newest_frame(tmp_path):
    with av.open(str(tmp_path / "v.mp4"), "w") as file:
        stream = file.add_stream("libx264", rate=30, width=64, height=48)
        for level in range(0, 201, 20):
            file.mux(stream.encode(av.VideoFrame.from_ndarray(np.full((48, 64, 3), level, np.uint8), format="bgr24")))
        file.mux(stream.encode(None))
    with closing(CameraStream(str(tmp_path / "v.mp4"))) as camera:
        eventually(lambda: camera.trouble == "the video has ended")
        assert camera.take()[1]().mean() == pytest.approx(200, abs=4)
        assert camera.take() is None


def test_an_rtsp_failure_does_not_show_the_password(monkeypatch):
    monkeypatch.setenv("ARGUS_CAMERA_PASSWORD", "hunter2")
    with closing(CameraStream(f"rtsp://127.0.0.1:{free_port()}/live")) as camera:
        assert eventually(lambda: camera.trouble != "nothing has arrived" and camera.trouble) == "Connection refused"


def test_sheets_are_at_true_size(tmp_path):
    assert argus_here("calibrate", "lab", "--sheets", tmp_path).returncode == 0
    widths = {
        p.stem: float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", p.read_bytes())[1]) / 72 * 0.0254 - 0.03
        for p in tmp_path.iterdir()
    }
    assert widths == pytest.approx(
        {"board": 1, "face": 0.3, "t-300mm": 0.3, "marker-d0": 0.2 * 8 / 6, "marker-d1": 0.2 * 8 / 6}
    )


def test_calibration_recovers_the_camera(tmp_path):
    lab, random = load_world("lab"), np.random.default_rng(0)
    true = FixedCamera(overhead_calibration(lab))
    renderer = Renderer(lab, (0, 0), 3)
    sensor = Sensor(true.lens, lab.overhead, random)
    board = renderer.add(
        [lying_sheet(0.45, -0.45, 0.55, 0, np.pad(BOARD.generateImage((500, 400)), 25, constant_values=255))], 1
    )

    def photograph(path, position, attitude):
        renderer.place(board, np.array(position, float), attitude)
        cv2.imwrite(
            str(path),
            sensor.develop(renderer.render(View(sensor.pinhole, true.position, true.camera_from_world)).image),
        )

    (tmp_path / "waved").mkdir()
    for number in range(24):
        photograph(
            tmp_path / f"waved/{number}.png",
            random.uniform((0.8, 0.8, 1), (5.2, 4.2, 2)),
            random.uniform(-1, 1, 3) * (0.5, 0.5, 3),
        )
    floor = []
    for x, y in ((1, 1), (5, 1), (5, 4), (1, 4)):
        photograph(tmp_path / f"{x}{y}.png", (x, y, 0), (0, 0, math.pi / 2))
        floor += ["--floor", f"{x},{y}={tmp_path}/{x}{y}.png"]
    done = argus_here("calibrate", "lab", "--pictures", tmp_path / "waved", *floor, "-o", tmp_path / "c.json")
    assert "Lens error 0." in done.stdout, done.stderr
    assert json.loads((tmp_path / "c.json").read_text())["format_version"] == 1
    found = FixedCamera(overhead_calibration(load_world("lab", {"overhead.calibration": str(tmp_path / "c.json")})))
    points = random.uniform((0.5, 0.5, 1.3), (5.5, 4.5, 1.3), (50, 3))
    assert np.abs(found.to_plane(true.to_pixels(points), 1.3) - points[:, :2]).max() < 0.03
