import re

import pytest
import yaml
from helpers import ROOT, Flight, world, write

import argus_core
from argus_core import InputError, load_world
from argus_core.formats.overrides import with_overrides

X500 = yaml.safe_load((ROOT / "worlds/airframes/x500.yaml").read_text("utf-8"))
SMALL_AND_SLUGGISH = {
    "name": "mine",
    "steering": "tilt",
    "body": {"radius": 0.12, "height": 0.06, "mass": 0.32, "inertia": [8e-4, 8e-4, 1.4e-3], "drag": [0.4, 0.4, 0.4]}
    | {"thrust_to_weight": 2.5, "max_torque": [0.1, 0.1, 0.03]},
    "response.velocity_lag": None,
    "response.tilt_frequency": 6,
    "response.command_delay": 0.15,
    "response.yaw_lag": 0.6,
}


def with_own(tmp_path, changes, keys=()):
    write(tmp_path / "mine.json", with_overrides(X500, changes))
    stated = {"targets": [{"id": "a", "x": 0, "y": 0, "facing_deg": 0, "width": 0.5}], "duration": 25}
    fleet = {"pads": [[8, -4]], "Airframe": "mine.json"}
    return load_world(write(tmp_path / "w.json", stated | {"fleet": fleet, "score_from": 15}), keys)


@pytest.mark.parametrize("path", sorted((ROOT / "worlds/airframes").iterdir()), ids=lambda path: path.stem)
def test_every_bundled_figure_says_where_it_is_from(path):
    figures = [line for line in path.read_text("utf-8").splitlines() if re.match(r"[^#]*: [-\d[{]", line)]
    assert [line for line in figures if not re.search("#.*(published|assumed|fitted)", line)] == ["format_version: 1"]


def test_a_world_takes_what_it_leaves_out_from_its_airframe():
    plain, heavy = load_world("plaza"), load_world("plaza", {"fleet.airframe": "X500", "fleet.max_speed": 11})
    assert (plain.safety.separation, plain.safety.obstacle_distance, plain.safety.stand_off) == (1.3, 0.6, 1)
    assert (plain.twin.mass, plain.fleet.battery_wh, plain.fleet.max_speed, plain.mount) == (0.436, 11.1, 3, False)
    assert (heavy.safety.separation, heavy.safety.obstacle_distance, heavy.mount) == (1.54, 0.72, "stabilised")
    assert (heavy.twin.mass, heavy.fleet.power.hover_w, heavy.fleet.max_speed) == (2.155, 252, 11)
    assert (heavy.camera.aov_deg, heavy.camera.pitch_range_deg) == (65, (-90, 25))


def test_a_users_own_file_flies_and_its_run_repeats_without_it(tmp_path):
    own = with_own(tmp_path, SMALL_AND_SLUGGISH)
    assert (own.camera.aov_deg, own.safety.separation) == (81, 1.02)
    flight = Flight(own)
    flight.assert_safe()
    assert flight.result.coverage_3d == 1
    argus_core.run(own, tmp_path / "run")
    (tmp_path / "mine.json").unlink()
    assert load_world(tmp_path / "run/resolved-world.json").model_dump() == own.model_dump()


@pytest.mark.parametrize(
    ("changes", "keys", "message"),
    [
        ({"body.mass": 2155}, {}, r"mine.json, line 1: body.mass: should be from 0.02 to 50, not 2155"),
        ({"body.inertia": [21.7, 21.7, 40]}, {}, r"body.inertia\[0\]: should be from 0.0021 to 0.42 kg m²"),
        ({"body.radios": 1}, {}, "did you mean 'radius'"),
        ({"steering": "tilt"}, {}, "response.velocity_lag: belongs with steering: velocity"),
        ({"limits.max_speed.usual": 20}, {}, "limits.max_speed.usual: should be from 0.1 to 12"),
        ({"format_version": 9}, {}, "upgrade Argus"),
        ({}, {"fleet.max_tilt_deg": 50}, "fleet.max_tilt_deg: should be from 3 to 45 for the airframe x500, not 50"),
        ({}, {"safety.separation": 0.8}, "safety.separation: should be at least 0.94"),
        ({}, {"twin.mass": 0.436}, "twin.mass: should be from 1.23 to 2.95"),
        ({}, {"fleet.airframe": "x50"}, "did you mean 'x500'"),
        ({}, {"fleet.airframe": "gone.yaml"}, "gone.yaml: no such file"),
        ({}, {"fleet.gimbal": "stable"}, "did you mean 'stabilised'"),
    ],
)
def test_a_wrong_figure_is_refused_with_its_key_and_range(tmp_path, changes, keys, message):
    with pytest.raises(InputError, match=message):
        with_own(tmp_path, changes, keys)


@pytest.mark.parametrize(("given", "mount"), [("Stabilized", "stabilised"), ("yes", True), (0, False), (None, False)])
def test_a_gimbal_as_people_type_it(given, mount):
    assert world(fleet={"pads": [[8, -4]], "gimbal": given}).mount == mount
