import json
import math

import check_plan_3d
import numpy as np
import pytest
import trimesh
from helpers import CAMERA, SCENES, Flight, box, person, random_scene, shared, solved, write
from hypothesis import given, settings
from hypothesis import strategies as st

import argus_core
from argus_core.formats.loading import bundled_worlds
from argus_core.model.optics import Lens
from argus_sim.rendering import looks
from argus_sim.rendering.cameras import drone_view
from argus_sim.rendering.renderer import Renderer

MARKET = json.loads((SCENES / "market3d.json").read_text())
INSPECTING = {"aov_deg": 65, "vertical_aov_deg": 40, "pitch_range_deg": [-60, 30], "min_range": 3, "max_range": 15}


def solved_3d(scene, **options):
    model = argus_core.Scene.model_validate(scene)
    plan = argus_core.solve(model, **options)
    assert check_plan_3d.faults(scene, plan.model_dump()) == []
    assert argus_core.check(model, plan) == []
    return plan


def random_scene_3d(seed, pitches=(-60, 10)):
    scene = random_scene(seed, targets=8, size=14, vertical_aov_deg=45, pitch_range_deg=list(pitches))
    random = np.random.default_rng(seed)
    for thing in scene["targets"] + scene["obstacles"]:
        thing["height"] = random.uniform(1, 3)
    for target in scene["targets"]:
        target["feature_height"] = 0.5
    return scene | {
        "altitudes": [1.5, 4],
        "clearance": 0.4,
        "obstacles": [*scene["obstacles"], box(16, 3, 19, 9, height=2.5)],
    }


def test_height_frees_the_penned_and_costs_no_other_camera():
    low = solved_3d(MARKET | {"altitudes": [1.6]})
    free = solved_3d(MARKET)
    assert [
        (entry.id, f"at 1.6 m is blocked by obstacle {n}" in entry.reason) for n, entry in enumerate(low.uncovered)
    ] == [(f"p{n}", True) for n in range(3)]
    assert not free.uncovered
    assert len(free.cameras) <= len(low.cameras) + 3


@settings(max_examples=12)
@given(st.integers(0, 9999), st.sampled_from([(0, 0), (-60, 10), (-90, 90)]), st.sampled_from(["auto", "bcpf", "grid"]))
def test_random_plans_hold_and_broken_ones_are_caught(seed, pitches, method):
    scene = random_scene_3d(seed, pitches)
    plan = solved_3d(scene, method=method).model_dump()
    for camera, (dx, dz, turn) in zip(plan["cameras"], np.random.default_rng(seed).normal(0, 1, (99, 3)), strict=False):
        camera.update(x=camera["x"] + dx, z=min(4, max(1.5, camera["z"] + dz)), yaw_deg=camera["yaw_deg"] + 15 * turn)
    ours = argus_core.check(argus_core.Scene.model_validate(scene), argus_core.Plan.model_validate(plan))
    assert {fault.split(":")[0] for fault in ours if "target" in fault.split(":")[0]} == {
        f.split(":")[0] for f in check_plan_3d.faults(scene, plan) if "target" in f
    }


@pytest.mark.parametrize("preferred", [2, 4])
def test_the_preferred_altitude_wins_among_equals(preferred):
    scene = {
        "camera": CAMERA | {"vertical_aov_deg": 40},
        "targets": [person("a", 0, 0, 0, height=1.75)],
        "altitudes": [2, 4, 6],
    }
    assert [camera.z for camera in solved_3d(scene | {"preferred_altitude": preferred}).cameras] == [preferred]


def test_a_plan_holds_in_pixels():
    scene = argus_core.Scene.model_validate(MARKET)
    renderer = Renderer(scene, (0, 0), 20)
    numbers = {target.id: 1000 + n for n, target in enumerate(scene.targets)}
    for target in scene.targets:
        x, y, facing, width = target.pose
        renderer.place(
            renderer.add(looks.target("panel", width, target.height, None, 0), numbers[target.id]),
            np.array([x, y, 0]),
            (0, 0, facing),
        )
    lens = Lens(
        width=1280,
        height=720,
        fx=640 / math.tan(scene.camera.aov / 2),
        fy=360 / math.tan(scene.camera.vertical_aov / 2),
        cx=639.5,
        cy=359.5,
    )
    for camera in argus_core.solve(scene).cameras:
        view = drone_view(
            lens, np.array([camera.x, camera.y, camera.z]), np.radians([0, camera.pitch_deg, camera.yaw_deg])
        )
        labels = renderer.render(view, with_depth=True).labels
        for target in (target for target in scene.targets if target.id in camera.targets):
            along, up = np.mgrid[0.1:0.91:0.1, 0.1:0.91:0.1].reshape(2, -1, 1)
            points = np.hstack(
                [(1 - along) * target.ends[:2] + along * target.ends[2:], target.height - up * target.feature_height]
            )
            ahead = (points - view.position) @ view.axes.T
            columns, rows = (
                np.round(ahead[:, :2] / ahead[:, 2:] * (lens.fx, lens.fy) + (lens.cx, lens.cy)).astype(int).T
            )
            assert min(columns.min(), rows.min()) >= 0
            assert set(labels[rows, columns]) == {numbers[target.id]}


def upright_share_seen(path, plan):
    """By trimesh alone: the share of the area within 30° of vertical that some planned camera sees by the rule."""
    mesh = trimesh.load_mesh(path)
    mesh.apply_translation((0, 0, -mesh.bounds[0, 2]))
    points, faces = trimesh.sample.sample_surface(mesh, 1500, seed=0)
    upright = np.abs(mesh.face_normals[faces, 2]) <= 0.5
    points = points[upright]
    normals = mesh.face_normals[faces[upright]]
    seen = np.zeros(upright.sum(), bool)
    for camera in plan.cameras:
        eye = np.array([camera.x, camera.y, camera.z])
        turn = trimesh.transformations.euler_matrix(0, -math.radians(camera.pitch_deg), math.radians(camera.yaw_deg))[
            :3, :3
        ]
        ahead, aside, above = ((points - eye) @ turn).T
        ranges = np.linalg.norm(points - eye, axis=1)
        framed = (abs(aside) <= ahead * math.tan(math.radians(32.5))) & (
            abs(above) <= ahead * math.tan(math.radians(20))
        )
        tried = np.flatnonzero(
            ~seen & framed & (ranges >= 3) & (ranges <= 15) & (np.sum((eye - points) * normals, axis=1) >= ranges / 2)
        )
        if len(tried):
            seen[tried] = ~mesh.ray.intersects_any(points[tried] + 1e-3 * normals[tried], eye - points[tried])
    return seen.mean()


@pytest.mark.parametrize(("name", "top"), [("tower", 27), ("data/meshes/BigBen.stl", 99)])
def test_a_mesh_is_inspected_and_its_tour_flown(tmp_path, name, top):
    path = bundled_worlds()["tower"].with_suffix(".obj") if name == "tower" else shared(name)
    keys = {
        "camera": INSPECTING,
        "altitudes": list(range(2, top, 4)),
        "targets": {"file": str(path)},
        "strategy": "tour",
        "duration": 4.5 * top,
    }
    world = argus_core.load_world(
        write(tmp_path / "w.json", keys | {"fleet": {"pads": [[20, 0], [-10, 18], [-10, -18]], "max_climb_rate": 1.5}})
    )
    plan = argus_core.solve(world)
    assert argus_core.check(world, plan) == []
    assert upright_share_seen(path, plan) >= 0.95
    assert sum(trimesh.triangles.area([patch.corners for patch in plan.patches])) == pytest.approx(
        trimesh.load_mesh(path).area
    )
    result = argus_core.run(world)
    assert (result.drones_flown, result.failed) == (3, False)
    assert result.surface_covered > plan.surface_covered - 0.02


def test_what_cannot_be_seen_of_a_mesh_is_listed_and_nothing_looks_from_inside(tmp_path):
    trimesh.util.concatenate([trimesh.creation.box((12, 12, 8)), trimesh.creation.box((1, 1, 1))]).export(
        tmp_path / "nested.stl"
    )
    plan = argus_core.solve(
        argus_core.load_scene(
            write(tmp_path / "s.json", {"camera": INSPECTING, "altitudes": [4, 13], "targets": {"file": "nested.stl"}})
        )
    )
    assert plan.surface_covered == pytest.approx((4 * 96 + 144) / (4 * 96 + 2 * 144 + 6))
    assert any("shut inside a mesh" in entry.reason for entry in plan.uncovered)


def test_a_long_target_is_covered_in_pieces():
    facade = {"camera": CAMERA, "targets": [{"id": "wall", "start": [0, 0], "end": [60, 0]}]}
    assert len(solved(facade).uncovered) == 1
    facade["targets"][0]["split"] = "auto"
    plan = argus_core.solve(argus_core.Scene.model_validate(facade))
    assert not plan.uncovered
    assert sum(math.dist(*patch.corners) for patch in plan.patches) == pytest.approx(60)


def test_the_market_is_flown_in_3d_and_a_fixed_camera_is_refused():
    flight = Flight(argus_core.load_world("market"))
    flight.assert_safe()
    assert flight.result.coverage_3d > 0.95 > flight.result.coverage
    assert np.ptp(flight.at(44).truth.drones[:, 7]) > 0.1
    with pytest.raises(argus_core.FlightError, match="fixed"):
        argus_core.run(argus_core.load_world("market", {"fleet.gimbal": False}))


def test_a_drone_flies_over_a_wall_with_no_way_round():
    keys = {
        "camera": CAMERA,
        "targets": [person("a", 0, 0, 0, feature_height=0.3)],
        "altitudes": [1.6],
        "area": box(-5, -6, 25, 6)["points"],
    }
    keys |= {
        "obstacles": [{"points": [[15, -6], [15, 6]], "height": 3}],
        "fleet": {"pads": [[20, 0]]},
        "duration": 40,
        "score_from": 30,
    }
    flight = Flight(argus_core.World.model_validate(keys))
    flight.assert_safe()
    assert flight.result.coverage_3d == 1
    assert math.dist(flight.poses[-1, 0, :2], (20, 0)) < 0.5
