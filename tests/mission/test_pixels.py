"""Missions whose view sensor works from frames, or errs as if it did."""

import numpy as np
import pytest
from detectors import by_pixels
from helpers import Flight, argus_here, box, walker, world, write

import argus_core
from argus_core.mission.doubts import doubts_about
from argus_core.model.errors import InputError
from argus_core.model.view_errors import ViewErrors

X500 = {"airframe": "x500", "pads": [[14, 5]], "altitude_range": [2.2, 6]}


def test_a_camera_on_a_pole_finds_a_walker_and_their_facing_in_its_own_frames():
    pole = {"id": "c", "x": 12, "y": 0, "z": 3, "yaw_deg": 180, "pitch_deg": -15}
    keys = {"fleet": {}, "cameras": [pole], "perception": "onboard", "front": by_pixels("BySegments"), "duration": 4}
    flight = Flight(world(targets=[walker((0, 1, -2), (5, 5, 2))], **keys))
    believed, true = flight.at(3.9).belief.people, flight.at(3.9).truth.targets
    assert believed.ids == ("#1",)
    assert believed.poses[0, :3] == pytest.approx(true.rows[0, :3], abs=0.25)


@pytest.mark.parametrize("front", [by_pixels("BySegments"), {"errors": "detector"}], ids=["pixels", "errors"])
def test_one_drone_finds_and_keeps_a_walker(front):
    keys = {"area": box(-5, -12, 50, 12)["points"], "perception": "onboard", "duration": 32, "score_from": 20}
    flight = Flight(world(targets=[walker((0, 0, 0), (40, 40, 0))], fleet=X500, front=front, **keys))
    flight.assert_safe()
    assert flight.result.coverage_3d > 0.8


def test_the_shipped_policy_follows_by_pixels_while_cut_off_on_a_long_leash():
    def kept(front):
        cut = [{"at": 16, "kind": "link_loss", "drone": "d0", "duration": 20}]
        keys = {"policy": "learned", "safety": {"leash": 30}, "events": cut, "duration": 34, "score_from": 24}
        stroll = walker((0, 0, 0), (18, 1, 0), (34, 17, 0))
        return argus_core.run(world(targets=[stroll], fleet=X500, front=front, **keys)).coverage_3d

    assert kept(by_pixels("BySegments")) > 0.7
    assert kept(by_pixels("BySegments", depth=False, rate_hz=1)) < 0.4  # which finds nobody


def test_the_geometric_sensor_can_err_as_a_detector_does():
    class Listening:
        def __init__(self, real):
            self.real = real

        def __getattr__(self, name):
            return getattr(self.real, name)

        def observe(self):
            observation = self.real.observe()
            if (seen := observation.drones[0].sightings) and observation.time > 20:
                looks.append(seen.rows)
            return observation

    looks = []
    Flight(world(front={"errors": "detector"}, duration=80), Listening)
    looks, usual = looks[:290], ViewErrors()
    rows = np.vstack(looks)
    assert len(looks) == 290 and len(rows) / 290 == pytest.approx(1 - usual.miss_rate, abs=0.08)
    assert np.diff(rows[:, 0]).std() / np.sqrt(2) / rows[:, 0].mean() == pytest.approx(usual.range, rel=0.25)
    assert np.isnan(rows[:, 2]).all()


def test_a_new_world_has_a_detectors_errors_and_an_old_one_keeps_its_own(tmp_path):
    write(tmp_path / "walk.csv", "t,id,x,y\n" + "".join(f"{t},a,{t},0\n" for t in range(30)))
    assert argus_here("init", "walk.csv", "-o", "w.yaml", cwd=tmp_path).returncode == 0
    assert argus_core.load_world(tmp_path / "w.yaml").front.view_errors == ViewErrors()
    assert world().front.view_errors.facing_deg == pytest.approx(6.9, abs=0.1)


def test_a_detector_that_is_missing_broken_or_of_no_use_is_named_before_any_flight(tmp_path):
    with pytest.raises(InputError, match="Argus ships none"):
        argus_core.load_world("field", {"front.sensor": "pixels"})
    junk = write(tmp_path / "junk.onnx", "not a model")
    with pytest.raises(InputError, match="is not an ONNX model"):
        argus_core.run(world(front={"sensor": "pixels", "detector": str(junk)}))
    assert "ignored without front.sensor" in " ".join(doubts_about(world(front={"detector": str(junk)})))
    assert "twin.figures: human" in " ".join(doubts_about(world(front=by_pixels("Slow"), twin={"figures": "box"})))
