"""`cameras`: those on the ground, in a mission."""

import math

import each_lens
import numpy as np
import pytest
import yaml
from helpers import CAMERA, ROOT, Flight, argus_here, person, walker, world, write
from hypothesis import given
from hypothesis import strategies as st

import argus_core
from argus_core.model.ground_camera import GroundCamera, Pointing

FIXED = {"id": "gate", "x": 8, "y": 0, "z": 3, "yaw_deg": 180, "pitch_deg": -15}
DOME = {"id": "dome", "x": 8, "y": 0, "z": 3, "pan_range_deg": [-180, 180], "pitch_range_deg": [-90, 0]}
angles = st.floats(-math.pi, math.pi)


def test_a_world_may_have_no_drones(tmp_path):
    keys = {"camera": CAMERA, "cameras": [FIXED], "targets": [person("a", 0, 0, 0), person("b", 0, 3, 180)]}
    ran = argus_here("run", write(tmp_path / "w.json", keys | {"duration": 5}), "-o", tmp_path / "run")
    assert ran.returncode == 0, ran.stderr
    run = argus_core.load_run(tmp_path / "run")
    assert run.result.coverage_by_target == {"a": 1, "b": 0}
    assert set(run.coverage.camera.dropna()) == {"gate"}
    compared = argus_here("compare", tmp_path / "run", tmp_path / "run", cwd=tmp_path)
    assert (compared.returncode, "has no drones" in compared.stderr) == (2, True)


@given(angles, angles, st.floats(-2, 2), st.floats(0.1, 20), st.sampled_from([(-180, 180), (100, 260), (-170, 170)]))
def test_a_camera_turns_at_its_rate_and_within_its_stops_and_gets_there(start, yaw, pitch, zoom, pans):
    camera = GroundCamera(**DOME | {"pan_range_deg": pans, "rate_deg": 90, "zoom": 4, "camera": CAMERA})
    now, wanted = camera.nearest_to(Pointing(start, 0.0)), Pointing(yaw, pitch, zoom)
    for _ in range(45):
        before, now = now, camera.turned(now, wanted, 0.1)
        assert abs(math.remainder(now.yaw - before.yaw, math.tau)) <= math.radians(9) + 1e-9
        assert abs(now.pitch - before.pitch) <= math.radians(9) + 1e-9
        assert (math.degrees(now.yaw) - pans[0] + 1e-6) % 360 <= pans[1] - pans[0] + 2e-6
    assert math.remainder(now.yaw - camera.nearest_to(wanted).yaw, math.tau) == pytest.approx(0, abs=1e-9)
    assert now[1:] == pytest.approx((min(max(pitch, -math.pi / 2), 0), min(max(zoom, 1), 4)))


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "auction"])
def test_a_dome_follows_someone_whom_no_fixed_aim_could_keep(strategy):
    keys = {"fleet": {}, "targets": [walker((0, -22, -3), (25, 4, -1))], "score_from": 4, "strategy": strategy}
    steered = argus_core.run(world(**keys, cameras=[DOME | {"zoom": 4}]))
    assert steered.coverage_3d > 0.85 > 0.4 > argus_core.run(world(**keys, cameras=[FIXED])).coverage_3d


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
def test_the_drone_goes_to_whom_the_camera_cannot_see(strategy):
    targets = [person("a", 0, 0, 0), person("b", 0, -14, -90)]
    result = argus_core.run(world(targets=targets, cameras=[FIXED], strategy=strategy, duration=40, score_from=30))
    assert result.coverage_by_target == pytest.approx({"a": 1, "b": 1}, abs=0.05)


def test_a_camera_hands_someone_over_to_a_drone():
    flight = Flight(world(targets=[walker((0, -3, 2), (50, 27, 2))], cameras=[FIXED], duration=35))
    flight.assert_safe()
    assert ("gate", "d0") in [(event["giver"], event["taker"]) for event in flight.handovers]


def test_an_independent_checker_with_each_cameras_lens_agrees(tmp_path):
    typed = yaml.safe_load((ROOT / "worlds" / "campus.yaml").read_text("utf-8")) | {"duration": 35}
    result = argus_core.run(argus_core.World.model_validate(typed), tmp_path)
    assert each_lens.coverage_3d(typed, tmp_path) == pytest.approx(result.coverage_3d, abs=0.003)
    assert set(argus_core.load_run(tmp_path).coverage.camera.dropna()) >= {"d0", "d1", "dome"}
    other_lenses = typed | {"camera": CAMERA | {"max_range": 8}}
    assert each_lens.coverage_3d(other_lenses, tmp_path) < result.coverage_3d - 0.05


def test_a_rendered_camera_shows_someone_larger_as_it_zooms():
    def picture(targets, zoom):
        camera = DOME | {"zoom": zoom, "pan_range_deg": [180, 180], "pitch_range_deg": [-5, -5]}
        twin = {"render": True, "figures": "person"}  # on plain ground
        return Flight(world(fleet={}, cameras=[camera], targets=targets, duration=6, twin=twin)).images

    def height_in_pixels(zoom):
        image = picture([walker((0, -20, 0), (6, -17, 0))], zoom)["dome"].astype(int)
        middle, aside = (image[:, round(share * image.shape[1])] for share in (0.5, 0.42))
        return (np.abs(middle - aside).sum(axis=1) > 60).sum()

    assert height_in_pixels(4) > 1.8 * height_in_pixels(1) > 10


@pytest.mark.parametrize(
    ("cameras", "words"),
    [
        ([FIXED, FIXED], "duplicate id 'gate'"),
        ([FIXED | {"id": "d0"}], "names a drone"),
        ([DOME | {"pan_range_deg": [150, -150]}], r"\[150, 210\]"),
        ([DOME | {"pitch_deg": 20}], "outside pitch_range_deg"),
        ([FIXED | {"x": 8, "y": -4}], "camera gate"),
    ],
)
def test_a_slip_is_named(tmp_path, cameras, words):
    path = write(tmp_path / "w.json", {"camera": CAMERA, "fleet": {"pads": [[8, -4]]}, "cameras": cameras})
    with pytest.raises(argus_core.InputError, match=words):
        argus_core.load_world(path)
