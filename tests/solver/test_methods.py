import csv
import itertools
import json
import math

import check_plan
import numpy as np
import pytest
from helpers import SCENES, box, person, random_scene, shared, solved

import argus_core
from argus_core.coverage.layout import lay_out
from argus_core.solver.aim import aim

METHODS = ("auto", "bcpf", "grid", "comprehensive", "exact")
COUNTS = {row["scene"]: row for row in csv.DictReader((SCENES / "counts.csv").read_text().splitlines())}
SMALL = [name for name in COUNTS if name != "large1400"]


def benchmark_plans(names, method):
    plans = [solved(json.loads((SCENES / f"{name}.json").read_text()), method) for name in names]
    assert not any(plan.uncovered for plan in plans)
    return plans


def test_bcpf_matches_the_papers_greedy_count():
    total = sum(len(plan.cameras) for plan in benchmark_plans(SMALL, "bcpf"))
    assert total == pytest.approx(sum(int(COUNTS[name]["paper_greedy"]) for name in SMALL), rel=0.05)


def test_auto_comes_close_to_the_best_known():
    assert sum(len(plan.cameras) for plan in benchmark_plans(SMALL, "auto")) <= 267
    assert len(benchmark_plans(["large1400"], "auto")[0].cameras) <= 174


def test_auto_guards_the_galleries():
    plans = [solved(json.loads(path.read_text())) for path in shared("scenes").glob("gallery-*.json")]
    assert len(plans) == 7
    assert not any(plan.uncovered for plan in plans)
    assert sum(len(plan.cameras) for plan in plans) <= 47


@pytest.mark.parametrize("name", [name for name in SMALL if "140" not in name])
def test_exact_proves_its_count(name):
    (plan,) = benchmark_plans([name], "exact")
    assert plan.lower_bound == len(plan.cameras) <= int(COUNTS[name]["best_known"])


def test_exact_out_of_time_still_gives_a_plan_and_a_true_bound():
    plan = solved(json.loads((SCENES / "paper140-0.json").read_text()), "exact", time_limit=0.01)
    assert not plan.uncovered
    assert plan.lower_bound <= int(COUNTS["paper140-0"]["best_known"])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_methods_agree_on_what_can_be_covered(method, seed):
    scene = random_scene(seed, targets=25, walls=5) | {
        "clearance": 0.5 * (seed % 2),
        "area": [[0, 0], [25, 0], [25, 25], [12, 18], [0, 25]],
    }
    plan, best = solved(scene, method), solved(scene, "exact")
    assert {entry.id for entry in plan.uncovered} == {entry.id for entry in best.uncovered}
    assert len(plan.cameras) >= best.lower_bound
    assert (plan.lower_bound is None) == (method != "exact")


@pytest.mark.parametrize("method", METHODS)
def test_map_coordinates_and_empty_scenes(method):
    scene = random_scene(3, walls=0)
    for target in scene["targets"]:
        target["x"], target["y"] = target["x"] + 448_000, target["y"] + 5_411_000
    assert len(solved(scene, method).uncovered) == len(solved(random_scene(3, walls=0), method).uncovered)
    assert solved(scene | {"targets": []}, method).cameras == ()
    assert len(solved(scene | {"targets": [person("wide", 0, 0, 0, 40)]}, method).uncovered) == 1


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ({"obstacles": [{"points": [[0.3, -20], [0.3, 20]]}]}, "every view within 6 m is blocked by obstacle 0"),
        (
            {"targets": [person("a", 0, 0, 0), person("b", 0.05, 0, 0, 3)]},
            "every view within 6 m is blocked by target b",
        ),
        ({"obstacles": [box(-9, -9, 9, 9)]}, "it is inside obstacle 0"),
        ({"area": [[-9, -9], [-1, -9], [-1, 9]]}, "every view within 6 m is outside the area"),
        ({"clearance": 7}, "inside the clearance of 7 m"),
        ({"targets": [person("a", 0, 0, 0, 13)]}, "it is too wide (13 m)"),
        ({"solver": {"margin_m": 4}}, "with a margin of 4 m"),
    ],
)
def test_an_uncoverable_target_gets_its_true_reason(more, reason):
    plan = solved({"camera": {"aov_deg": 65, "min_range": 1, "max_range": 6}, "targets": [person("a", 0, 0, 0)]} | more)
    assert [(entry.id, reason in entry.reason) for entry in plan.uncovered] == [("a", True)]


@pytest.mark.parametrize("method", METHODS)
def test_a_view_through_a_slit_is_found(method):
    walls = [{"points": [[3, 0.33], [3, 30]]}, {"points": [[3, 0.2], [3, -30]]}]
    scene = {
        "camera": {"aov_deg": 65, "min_range": 3.3, "max_range": 12},
        "targets": [person("a", 0, 0, 0)],
        "obstacles": walls,
    }
    assert solved(scene, method).uncovered == ()


@pytest.mark.parametrize("demand", [{}, {"margin_m": 0.5, "margin_deg": 5}])
@pytest.mark.parametrize("seed", range(4))
def test_the_reported_margin_holds(seed, demand):
    scene = random_scene(seed, targets=20, aov_deg=(80, 200)[seed % 2]) | {"clearance": 0.3}
    plan = solved(scene, **demand)
    assert min(camera.margin_m for camera in plan.cameras) >= demand.get("margin_m", 1e-4)
    assert min(camera.margin_deg for camera in plan.cameras) >= demand.get("margin_deg", 1e-4)
    for angle, sign in itertools.product(np.arange(0, math.tau, 0.4), (-1, 1)):
        strayed = plan.model_dump()
        for camera in strayed["cameras"]:
            camera["x"] += camera["margin_m"] * math.cos(angle)
            camera["y"] += camera["margin_m"] * math.sin(angle)
            camera["yaw_deg"] += sign * camera["margin_deg"]
        assert check_plan.faults(scene, strayed) == []


def test_a_lone_target_is_seen_from_the_front_with_room_to_spare():
    (camera,) = solved(
        {"camera": {"aov_deg": 65, "min_range": 2, "max_range": 12}, "targets": [person("a", 0, 0, 0)]}
    ).cameras
    assert abs(math.degrees(math.atan2(camera.y, camera.x))) < 12
    assert camera.margin_m > 1.8


@pytest.mark.parametrize("method", ["auto", "bcpf", "exact"])
def test_few_cameras_go_to_the_highest_priority(method):
    targets = [person("a", 0, 0, 0), person("b", 0, 1, 0), person("vip", 50, 0, 0, priority=3)]
    plan = solved({"camera": {"aov_deg": 65, "max_range": 12}, "targets": targets}, method, cameras=1)
    assert [camera.targets for camera in plan.cameras] == [("vip",)]
    assert plan.lower_bound is None
    assert "limit of 1 camera" in plan.uncovered[0].reason


def test_auto_with_few_cameras_is_near_the_optimum():
    scene = json.loads((SCENES / "paper80-0.json").read_text())
    assert len(solved(scene, cameras=6).uncovered) <= len(solved(scene, "exact", cameras=6).uncovered) + 1


def test_blips_is_scored_by_the_true_rule():
    plan = solved(
        {"camera": {"aov_deg": 65, "max_range": 12}, "targets": [person("a", 0, 0, 0), person("b", -1, 0, 180)]},
        "blips",
    )
    assert len(plan.cameras) == 1
    assert "for camera 0 it is" in plan.uncovered[0].reason


def test_the_plan_does_not_depend_on_the_thread_count(monkeypatch):
    plans = []
    for threads in "13":
        monkeypatch.setenv("ARGUS_THREADS", threads)
        plans.append(argus_core.solve(argus_core.load_scene(SCENES / "paper140-1.json")).cameras)
    assert plans[0] == plans[1]


@pytest.mark.parametrize(
    ("method", "options"),
    [("exact", {}), ("comprehensive", {}), ("grid", {"grid_step": 0.01}), ("bcpf", {"angle_step_deg": 0.001})],
)
def test_too_much_work_is_refused(method, options):
    with pytest.raises(argus_core.InputError, match="method auto"):
        argus_core.solve(argus_core.Scene.model_validate(random_scene(0, targets=3000, size=100)), method, **options)


def test_aim_minimises_the_total_or_the_worst_deviation():
    bearings = np.radians([0, 10, 50])
    targets = [person(str(b), 5 * math.cos(b), 5 * math.sin(b), math.degrees(b) + 180) for b in bearings]
    faces = lay_out(
        argus_core.Scene.model_validate({"camera": {"aov_deg": 120, "max_range": 9}, "targets": targets})
    ).faces
    assert np.degrees(aim(faces, np.arange(3), 0.0, 0.0, 2.1, False)) == pytest.approx([10, 50])
    assert np.degrees(aim(faces, np.arange(3), 0.0, 0.0, 2.1, True)) == pytest.approx([25, 25])


def test_range_from_pixels_per_metre():
    scene = argus_core.Scene.model_validate({"camera": {"aov_deg": 90, "pixels_per_metre": 100, "image_width": 1920}})
    assert scene.camera.reach == pytest.approx(9.6)
