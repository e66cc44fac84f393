"""A drone that sees people in its RTSP video, in real time."""

import json

import av
import numpy as np
import pytest
from detectors import by_pixels
from emulation import emulated, free_port, summary, vehicle_address, x500_world
from helpers import argus, argus_here, box, walker

import argus_core
from argus_core.mission.doubts import doubts_about
from argus_core.model.errors import InputError


def filming(**more):
    return vehicle_address(video=f"rtsp://127.0.0.1:{free_port()}/a", **more)


def test_what_cannot_find_people_is_refused_and_a_height_by_gps_is_doubted(tmp_path):
    def loaded(vehicle, **keys):
        return argus_core.load_world(x500_world(tmp_path, vehicle, perception="onboard", **keys))

    with pytest.raises(InputError, match=r"needs front\.sensor: pixels"):
        argus_core.run(loaded(filming()), yes=True)
    with pytest.raises(InputError, match=r"drones\[0\]\.video: is missing"):
        argus_core.run(loaded(vehicle_address(), front=by_pixels("ByClothes")), yes=True)
    assert "A height by GPS" in " ".join(doubts_about(loaded(filming(located_by="autopilot"))))


@pytest.mark.realtime
def test_with_no_tracker_it_finds_a_walker_and_its_streams_make_a_clip(tmp_path):
    keys = {
        "targets": [walker((0, 0, 0), (30, 15, 0), name="p0")],
        "area": box(-4, -10, 30, 10)["points"],
        "fleet": {"airframe": "x500", "pads": [[12, 1]], "headings_deg": [180], "altitude": 3.2},
        "perception": "onboard",
        "strategy": "predictive",
        "front": by_pixels("ByClothes"),
        "twin": {"noise": 0},
        "hardware": {"tracker_feed": None},
        "duration": 20,
    }
    with emulated(path := x500_world(tmp_path, filming(located_by="autopilot"), **keys)) as truth:
        done = argus("run", path, "--yes", "--video", "-o", run := tmp_path / "run")
        assert done.returncode == 0, done.stderr
        truth.assert_landed_gently()
    people = argus_core.load_run(run).people.query("12 < t < 20")
    assert people.t.nunique() > 30
    assert np.median(np.hypot(people.x - people.t / 2, people.y)) < 1.5
    with av.open(run / "streams" / "d0.mkv") as stream:
        assert next(stream.decode(video=0)).width == 640
    assert argus_here("clips", run, "--all").returncode == 0
    assert list((run / "clips").glob("*.mp4"))
    assert "estimated poses" in argus_here("frames", run, "-o", tmp_path / "frames", "--fps", 0.5).stderr
    assert json.loads((tmp_path / "frames" / "coco.json").read_text())["info"]["poses"] == "estimated"


@pytest.mark.realtime
def test_a_slow_detector_delays_no_step(tmp_path):
    with emulated(path := x500_world(tmp_path, filming(), front=by_pixels("Slow", rate_hz=2), duration=10)) as truth:
        done = argus("run", path, "--yes", "-o", tmp_path / "run")
        assert done.returncode == 0, done.stderr
        truth.assert_landed_gently()
    steps = argus_core.load_run(tmp_path / "run").drones.t.nunique()
    assert steps > 0.7 * 10 * summary(tmp_path / "run")["sim_seconds"]  # on a thread, it would leave a third
