import math

import numpy as np
import pytest
import shapely
from helpers import box, person, random_scene
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from argus_core import Plan, Scene, check
from argus_core.coverage import rule
from argus_core.coverage.boundary import in_field, surroundings
from argus_core.coverage.chance import GUESS, Frustum, expected_worth, guesses, new_workspace
from argus_core.coverage.depth import view_depth
from argus_core.coverage.fields import placement_fields
from argus_core.coverage.layout import lay_out, trait_table
from argus_core.geometry.space import body_axes
from argus_core.model.vocabulary import Rule

seeds = st.integers(0, 10**6)
aovs = st.sampled_from([30, 65, 120, 180, 250, 360])


def verdicts(scene, cameras):
    layout = lay_out(Scene.model_validate(scene))
    return rule.judge_all(layout.faces, layout.occluders, np.array(cameras, float) - (*layout.origin, 0), layout.aov)


def random_cameras(seed, count=40):
    return np.random.default_rng(seed + 1).uniform((0, 0, -4), (25, 25, 4), (count, 3))


def covered_by_shapely(scene, target, x, y, yaw):
    camera = scene.camera
    eye = shapely.Point(x, y)
    ax, ay, bx, by = target.ends
    face = shapely.LineString([(ax, ay), (bx, by)])
    middle_x, middle_y, facing, _ = target.pose
    off_facing = abs(math.remainder(math.atan2(y - middle_y, x - middle_x) - facing, math.tau))
    if eye.hausdorff_distance(face) > camera.reach or eye.distance(face) < camera.min_range:
        return False
    rim = [(x + 99 * math.cos(a), y + 99 * math.sin(a)) for a in yaw + np.linspace(-0.5, 0.5, 50) * camera.aov]
    framed = camera.aov_deg == 360 or shapely.Polygon([(x, y), *rim]).contains(face)
    others = [other.ends for other in scene.targets if other is not target]
    others += [wall for obstacle in scene.obstacles for wall in obstacle.walls]
    triangle = shapely.Polygon([(x, y), (ax, ay), (bx, by)])
    hidden = any(triangle.intersects(shapely.LineString([ends[:2], ends[2:]])) for ends in others)
    return framed and not hidden and off_facing <= math.radians(camera.max_view_angle_deg)


@given(seeds, aovs)
def test_the_rule_agrees_with_shapely(seed, aov):
    given_scene = random_scene(seed, aov_deg=aov)
    cameras = random_cameras(seed, 15)
    scene = Scene.model_validate(given_scene)
    expected = [[covered_by_shapely(scene, target, *camera) for target in scene.targets] for camera in cameras]
    assert ((verdicts(given_scene, cameras) == rule.COVERED) == expected).all()


@given(seeds, aovs, st.floats(-4, 4), st.sampled_from([0, 1e3 + 1j, 448_000.3 + 5_411_000.7j]))
def test_the_rule_is_the_same_after_rotation_and_translation(seed, aov, angle, shift):
    def moved(x, y):
        place = complex(x, y) * complex(math.cos(angle), math.sin(angle)) + shift
        return [place.real, place.imag]

    scene = random_scene(seed, aov_deg=aov)
    cameras = random_cameras(seed)
    targets = [
        person(t["id"], *moved(t["x"], t["y"]), t["facing_deg"] + math.degrees(angle), t["width"])
        for t in scene["targets"]
    ]
    obstacles = [{"points": [moved(*point) for point in o["points"]]} for o in scene["obstacles"]]
    elsewhere = verdicts(
        scene | {"targets": targets, "obstacles": obstacles}, [(*moved(x, y), yaw + angle) for x, y, yaw in cameras]
    )
    assert (elsewhere == verdicts(scene, cameras)).all()


@given(seeds, aovs)
def test_depth_and_chance_agree_with_the_rule(seed, aov):
    given_scene = random_scene(seed, aov_deg=aov, walls=0, size=25)
    cameras = random_cameras(seed)
    for target in given_scene["targets"]:
        target["width"] = 0.3
    scene = Scene.model_validate(given_scene)
    layout = lay_out(scene)
    # The chance takes targets one behind another by their middles, which says nothing of two that cross.
    assume(pdist([target.pose[:2] for target in scene.targets]).min() > 0.3)
    rows = guesses(np.array([t.pose for t in scene.targets]), trait_table(scene.targets, scene.camera), np.ones(12))
    rows[:, [GUESS.blur, GUESS.facing_blur, GUESS.rule]] = 1e-3, 1e-3, Rule.FLAT
    for (x, y, yaw), row in zip(cameras, verdicts(given_scene, cameras), strict=True):
        depths = np.array(
            [view_depth(layout.faces, face, layout.occluders, x, y, yaw, layout.aov) for face in range(12)]
        )
        assert ((depths > 0) == (row == rule.COVERED)).all()
        out, order = np.zeros(12), rows[:, 0].argsort()
        axes, frustum = body_axes(0.0, 0.0, yaw), Frustum(layout.aov, 1.0, 1e3)
        expected_worth(rows[order], np.ones(12), np.zeros((0, 5)), (x, y, 1.0), axes, frustum, new_workspace(12), out)
        out = out[order.argsort()]
        assert (out[depths > 0.3] > 0.9).all()
        assert (out[depths < -0.3] < 0.1).all()


@given(seeds)
def test_the_drawn_field_holds_exactly_the_places_that_cover(seed):
    scene = random_scene(seed, aov_deg=360)
    places = random_cameras(seed, 200)
    basic, full = placement_fields(lay_out(Scene.model_validate(scene)), 0)
    points = shapely.points(places[:, :2])
    decided = ~shapely.dwithin(full.boundary, points, 0.01)
    assert (shapely.contains(full, points) == (verdicts(scene, places)[:, 0] == rule.COVERED))[decided].all()
    assert basic.buffer(1e-6).contains(full) or full.is_empty


@pytest.mark.parametrize(
    ("camera", "more", "expected"),
    [
        ((3, 0, 180), {}, None),
        ((math.sqrt(24), 0, 180), {}, None),
        ((4.91, 0, 180), {}, "too far: its far end is 5.011 m away, and max_range is 5"),
        ((1.9, 0, 180), {}, "too close"),
        ((-3, 0, 0), {}, "seen from behind"),
        ((0, 3.5, -90), {}, "seen from behind"),
        ((1.5, 3, -115), {}, "seen too obliquely: 63.43° off its facing"),
        ((3, 0, 140), {}, "outside the frame"),
        ((3, 0, 180), {"obstacles": [{"points": [[1.5, 0.5], [1.5, 3]]}]}, None),
        ((3, 0, 180), {"obstacles": [{"points": [[1.5, 0.49], [1.5, 3]]}]}, "hidden by obstacle 0"),
        ((3, 0, 180), {"obstacles": [box(-1, -4, 4, 4)]}, "inside obstacle 0"),
        ((3, 0, 180), {"area": [[-1, -4], [2, -4], [2, 4]]}, "1 m outside the area"),
        ((3, 0, 180), {"clearance": 3.5}, "3 m from target a, within the clearance"),
        ((3, 0, 140), {"targets": [person("a", 0, 0, 0, 2, feature_width=0.2)]}, None),
        ((3, 0, 180), {"targets": [person("a", 0, 0, 0, 2, max_range=3)]}, "too far"),
    ],
)
def test_check_explains_each_broken_claim(camera, more, expected):
    scene = {"camera": {"aov_deg": 90, "min_range": 2, "max_range": 5}, "targets": [person("a", 0, 0, 0, 2)]} | more
    plan = Plan(cameras=[dict(zip(("x", "y", "yaw_deg"), camera, strict=True), targets=["a"])])
    faults = check(Scene.model_validate(scene), plan)
    assert [expected in fault for fault in faults] == ([True] if expected else [])


def test_check_keeps_the_books():
    scene = Scene.model_validate(
        {"camera": {"aov_deg": 90, "max_range": 5}, "targets": [person("a", 0, 0, 0), person("b", 9, 9, 0)]}
    )
    plan = Plan(
        cameras=[{"x": 3, "y": 0, "yaw_deg": 180, "targets": ["a", "z"]}], uncovered=[{"id": "a"}], lower_bound=2
    )
    assert [fault[:16] for fault in check(scene, plan)] == [
        "target b: neithe",
        "target a: both u",
        "target z: not in",
        "lower_bound (2) ",
    ]


@given(seeds, st.sampled_from([0, 0.5]), st.sampled_from([30, 60, 90]))
def test_what_lies_beyond_the_horizon_makes_no_difference(seed, clearance, view_angle):
    random = np.random.default_rng(seed)
    starts = random.uniform(-12, 12, (25, 1, 2))
    walls = [{"points": chain.tolist()} for chain in starts + random.normal(0, 0.5, (25, 20, 2)).cumsum(axis=1)]
    camera = {"aov_deg": 360, "max_range": 12, "max_view_angle_deg": view_angle}
    target = person("a", 0, 0, random.uniform(0, 360), random.uniform(0.2, 2))
    layout = lay_out(Scene(camera=camera, targets=[target], obstacles=walls, clearance=clearance))
    thinned, everything = surroundings(layout, 0), (np.arange(len(layout.occluders)), layout.occluders[1:])
    assert len(thinned[0]) < len(everything[0]) / 1.5
    for x, y in random.normal(0, 4, (500, 2)):
        assert in_field(layout, 0, *thinned, x, y) == in_field(layout, 0, *everything, x, y)
