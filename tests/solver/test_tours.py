import itertools
import json
import math

import check_plan
import numpy as np
import pyproj
import pytest
import shapely
import trimesh
from helpers import CAMERA, SCENES, argus_here, person

import argus_core
from argus_core.formats.loading import bundled_worlds
from argus_core.solver.tours import planner
from argus_core.solver.tours.sorties import plan_sorties

FAR_APART = {
    "camera": CAMERA,
    "targets": [person(f"t{n}", 60 * math.cos(n), 60 * math.sin(n), 57.3 * n) for n in range(6)],
}


@pytest.mark.parametrize("seed", range(6))
def test_small_cases_match_brute_force(seed):
    drones = 1 + seed % 3
    places = np.random.default_rng(seed).uniform(0, 50, (7 + seed % 3, 2))
    seconds = np.linalg.norm(places[:, None] - places, axis=2)

    def flown(drone, stops):
        return sum(
            seconds[leg] for leg in itertools.pairwise([drone, *(drones + stop for stop in stops), drone])
        ) + 2 * len(stops)

    best = min(
        max(flown(drone, order[start:end]) for drone, (start, end) in enumerate(itertools.pairwise([0, *cuts, 6])))
        for order in itertools.permutations(range(6))
        for cuts in itertools.combinations_with_replacement(range(7), drones - 1)
    )
    sorties = plan_sorties(seconds, drones, 2.0, 1000.0, 60.0, 0)
    assert max(flown(drone, flights[0] if flights else []) for drone, flights in enumerate(sorties)) == pytest.approx(
        best, rel=0.003
    )


@pytest.mark.parametrize("number", range(4))
def test_tours_among_walls_are_complete_clear_and_even(number):
    scene = json.loads((SCENES / f"walls80-{number}.json").read_text())
    plan = argus_core.tour(argus_core.Scene.model_validate(scene), 3)
    assert (check_plan.faults(scene, plan.model_dump()), plan.uncovered) == ([], ())
    assert sorted(stop for tour in plan.tours for stop in tour.stops) == list(range(len(plan.cameras)))
    assert max(tour.seconds for tour in plan.tours) <= 1.3 * np.mean([tour.seconds for tour in plan.tours])
    solids = shapely.union_all([shapely.Polygon(obstacle["points"]) for obstacle in scene["obstacles"]])
    for tour in plan.tours:
        assert shapely.LineString(tour.path).distance(solids) >= 0.26
        assert [tour.path[point][:2] for point in tour.stop_points] == [
            (plan.cameras[stop].x, plan.cameras[stop].y) for stop in tour.stops
        ]


def test_a_tour_keeps_clear_of_its_mesh():
    scene = argus_core.load_scene("tower")
    mesh = trimesh.load_mesh(bundled_worlds()["tower"].with_suffix(".obj"))
    plan = argus_core.tour(scene)
    points = np.concatenate(
        [np.linspace(start, end, 25) for tour in plan.tours for start, end in itertools.pairwise(tour.path)]
    )
    assert trimesh.proximity.signed_distance(mesh, points).max() < -0.26
    assert argus_core.check(scene, plan) == []


def test_sliding_shortens_the_tour(monkeypatch):
    scene = argus_core.Scene.model_validate(FAR_APART)
    slid = argus_core.tour(scene, 1).tours[0].seconds
    monkeypatch.setattr(planner, "SLIDES", 0)
    assert slid < 0.95 * argus_core.tour(scene, 1).tours[0].seconds


def test_a_small_battery_means_returning_to_recharge():
    fleet = {"pads": [[0, 0]], "battery_wh": 2.2, "recharge_seconds": 100}
    (tour,) = argus_core.tour(argus_core.Scene.model_validate(FAR_APART | {"fleet": fleet})).tours
    landings = sum(z == 0 for _, _, z in tour.path) - 1
    assert landings >= 3
    assert (tour.seconds - 100 * (landings - 1)) / landings * 61.125 < 2.2 * 3600 * 0.85
    with pytest.raises(argus_core.InputError, match="battery_wh"):
        argus_core.tour(argus_core.Scene.model_validate(FAR_APART | {"fleet": fleet | {"battery_wh": 0.5}}))


def test_qgroundcontrol_plans(tmp_path):
    assert (
        argus_here(
            "tour",
            "market",
            "--drones",
            2,
            "-o",
            tmp_path / "t.json",
            "--qgc",
            tmp_path,
            "--origin",
            "-33.9,151.2",
            "--plot",
            tmp_path / "t.png",
        ).returncode
        == 0
    )
    plan = argus_core.load_plan(tmp_path / "t.json")
    items = json.loads((tmp_path / "d0.plan").read_text())["mission"]["items"]
    assert (items[0]["command"], items[-1]["command"], {len(item["params"]) for item in items}) == (22, 20, {7})
    assert (items[1]["command"], items[1]["params"][0]) == (178, 1) and items[1]["params"][1] > 0
    (fence,) = json.loads((tmp_path / "d0.plan").read_text())["geoFence"]["polygons"]
    inside = shapely.Polygon(fence["polygon"])
    assert fence["inclusion"]
    assert all(inside.contains(shapely.Point(item["params"][4:6])) for item in items if item["command"] == 16)
    commands = [item["command"] for item in items]
    assert commands.index(1001) < commands.index(1000)
    assert all(item["params"][0] > 0 and 0 < item["params"][1] < 0.3 for item in items if item["command"] == 16)
    captures = [number for number, item in enumerate(items) if item["command"] == 2000]
    for number, stop in zip(captures, plan.tours[0].stops, strict=True):
        camera = plan.cameras[stop]
        _, _, _, heading, lat, lon, altitude = items[number - 1]["params"]
        bearing, _, distance = pyproj.Geod(ellps="WGS84").inv(151.2, -33.9, lon, lat)
        place = distance * math.sin(math.radians(bearing)), distance * math.cos(math.radians(bearing)), altitude
        assert place == pytest.approx((camera.x, camera.y, camera.z), abs=0.01)
        assert math.sin(math.radians(heading)) == pytest.approx(math.cos(math.radians(camera.yaw_deg)))
        assert items[number - 2]["params"][0] == camera.pitch_deg
