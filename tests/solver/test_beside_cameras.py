"""The solver counts the cameras that a scene has already, and keeps out of no-fly zones."""

import check_plan
import numpy as np
import pytest
import shapely
from helpers import CAMERA, argus_here, box, person, random_scene, write

import argus_core

GATE = {"id": "gate", "x": 8, "y": 0, "z": 3, "yaw_deg": 180, "pitch_deg": -15}
DOME = {"id": "dome", "x": 8, "y": 0, "z": 3, "pan_range_deg": [-180, 180], "pitch_range_deg": [-60, 0], "zoom": 3}


def solve(keys, **options):
    scene = argus_core.Scene.model_validate(keys)
    plan = argus_core.solve(scene, **options)
    assert argus_core.check(scene, plan) == []
    return plan


@pytest.mark.parametrize("more", [{}, {"altitudes": [2, 4]}])
def test_only_the_rest_are_placed(more):
    keys = {"camera": CAMERA, "targets": [person("a", 0, 0, 0), person("far", 8, 28, -90)]} | more
    assert len(solve(keys).cameras) == 2
    plan = solve(keys | {"cameras": [GATE]})
    assert [camera.targets for camera in (*plan.cameras, *plan.ground_cameras)] == [("far",), ("a",)]
    plan = solve(keys | {"cameras": [GATE, DOME | {"y": 1}]})
    assert (plan.cameras, plan.uncovered) == ((), ())
    assert plan.ground_cameras[1].zoom > 27 / 12


@pytest.mark.parametrize("seed", range(6))
def test_each_cameras_claims_pass_the_independent_checker_by_its_own_lens(seed):
    keys, random = random_scene(seed), np.random.default_rng(seed)
    x, y = random.uniform(5, 20, 2).tolist()
    zone = shapely.Point(random.uniform(5, 20, 2)).buffer(5, 2)
    added = {"cameras": [DOME | {"x": x, "y": y}], "no_fly": [{"points": list(zone.exterior.coords[:-1])}]}
    plan = solve(keys | added)
    assert not any(zone.buffer(-1e-6).contains(shapely.Point(each.x, each.y)) for each in plan.cameras)
    dome = plan.ground_cameras[0]
    aov_deg = 2 * np.degrees(np.arctan(np.tan(np.radians(40)) / dome.zoom))
    zoomed = keys | {"camera": keys["camera"] | {"aov_deg": aov_deg, "max_range": 12 * dome.zoom}}
    for scene, cameras in ((keys, plan.cameras), (zoomed, [dome])):
        covered = {name for camera in cameras for name in camera.targets}
        others = [{"id": each["id"], "reason": "another's"} for each in keys["targets"] if each["id"] not in covered]
        claims = {"cameras": [camera.model_dump() for camera in cameras], "uncovered": others}
        assert covered
        assert check_plan.faults(scene, claims) == []


def test_a_zone_hides_nothing_and_may_leave_no_place():
    keys = {"camera": CAMERA, "targets": [person("a", 0, 0, 0)]}
    across = solve(keys | {"no_fly": [{"points": box(-1, -20, 9, 20)["points"]}]})
    assert across.cameras[0].x >= 9
    assert len(solve(keys | {"no_fly": [{"points": box(-1, -20, 13, 20)["points"]}]}).uncovered) == 1


def test_check_names_a_false_claim_and_a_camera_in_a_zone(tmp_path):
    keys = {"camera": CAMERA, "targets": [person("a", 0, 0, 0), person("b", 0, 30, 0)], "cameras": [GATE]}
    scene, plan = write(tmp_path / "s.json", keys), tmp_path / "p.json"
    assert argus_here("solve", scene, "-o", plan, "--plot", tmp_path / "p.png").returncode == 0
    assert argus_here("check", scene, plan).returncode == 0
    changed = {"cameras": [GATE | {"yaw_deg": 0}], "no_fly": [{"points": box(1, 10, 20, 50)["points"]}]}
    checked = argus_here("check", write(scene, keys | changed), plan)
    assert checked.returncode == 1
    assert "camera gate" in checked.stdout + checked.stderr
    assert "no-fly" in checked.stdout + checked.stderr
