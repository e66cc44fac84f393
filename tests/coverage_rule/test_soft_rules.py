"""The planners' soft forms of the 3D rule, against the rule itself."""

import math

import numpy as np
import pytest
from helpers import CAMERA, person, world

from argus_core.coverage.causes import judge_frames
from argus_core.coverage.chance import GUESS, Frustum, expected_worth, guesses, new_workspace
from argus_core.coverage.framing import as_seen_level, best_pitch, framing_warnings, level_band
from argus_core.coverage.layout import faces_and_occluders, trait_table
from argus_core.coverage.rule import COVERED, judge_all
from argus_core.coverage.rule3d import standing_panels, upright_panels
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import Picture, View
from argus_core.geometry.space import body_axes
from argus_core.model.camera import Camera
from argus_core.model.targets import Traits

LENS = Camera(**CAMERA)
AOVS = LENS.aov, LENS.vertical_aov


def verdicts(poses, traits, walls, cameras):
    """`cameras` are rows of x, y, z, roll, upward pitch, yaw."""
    faces, bodies = standing_panels(*faces_and_occluders(poses, traits, np.zeros((0, 4))), traits)
    panels = np.concatenate([bodies, upright_panels(walls[:, :4].copy(), np.zeros(len(walls)), walls[:, 4].copy())])
    drones = np.column_stack([cameras, np.ones((len(cameras), 2))])
    return judge_frames(faces, traits, panels, drones, cameras[:, 3:].copy(), AOVS)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("feature_height", [None, 0.4])
def test_depths_and_sharp_chances_agree_with_the_rule(seed, feature_height):
    random = np.random.default_rng(seed)
    poses = random.uniform((-3, -3, -1.2, 0.4), (3, 3, 1.2, 0.7), (10, 4))
    poses = poses[poses[:, 0].argsort()]
    wall = {"points": [[4, -1], [4.5, 2]], "height": 1.0}
    briefing = Briefing.of(world(targets=[person("a", 0, 0, 0, feature_height=feature_height)], obstacles=[wall]))
    traits, walls = briefing.traits.table(("a",) * 10), np.array([[4, -1, 4.5, 2, 1.0]])
    cameras = random.uniform((5, -4, 1, 0, -0.5, 2.6), (11, 4, 5, 0, 0.1, 3.7), (300, 6))
    covered = verdicts(poses, traits, walls, cameras) == COVERED
    depths = Picture.of(briefing, poses, traits).depths(
        [View(x, y, z, yaw, pitch).goal() for x, y, z, _, pitch, yaw in cameras]
    )
    assert covered.sum() > 100
    assert ((depths > 0) != covered).sum() < 0.03 * covered.sum()

    cameras[:, 3] = random.uniform(-0.3, 0.3, 300)
    covered = verdicts(poses, traits, walls, cameras) == COVERED
    rows, chances = guesses(poses, traits, np.ones(10)), np.zeros((300, 10))
    rows[:, [GUESS.blur, GUESS.facing_blur]] = 0.01
    frustum = Frustum(LENS.aov, math.tan(LENS.vertical_aov / 2), 13.0)
    for (x, y, z, roll, pitch, yaw), out in zip(cameras.tolist(), chances, strict=True):
        expected_worth(
            rows, np.ones(10), walls, (x, y, z), body_axes(roll, -pitch, yaw), frustum, new_workspace(10), out
        )
    assert ((chances > 0.5) != covered).sum() < 0.15 * covered.sum()


def test_a_level_camera_at_2_2_m_needs_six_metres_for_a_whole_person():
    near, far = level_band(LENS, Traits(), 2.2, (0, 0))
    assert (near, far) == pytest.approx((2.2 / math.tan(LENS.vertical_aov / 2), math.sqrt(12**2 - 2.2**2)), abs=0.03)


@pytest.mark.parametrize(("z", "pitches"), [(2.2, (0, 0)), (1.2, (0, 0)), (5, (-1.5, 0.4))])
def test_the_levelled_flat_rule_implies_the_rule_in_frame(z, pitches):
    pitch = best_pitch(LENS, [Traits()], z, pitches)
    poses, nothing = np.array([[0, 0, 0, 0.5]]), np.zeros((0, 4))
    cameras = np.random.default_rng(0).uniform((0, -12, z, 0, pitch, 1.5), (12, 12, z, 0, pitch, 4.8), (5000, 6))
    levelled = faces_and_occluders(poses, trait_table([as_seen_level(LENS, Traits(), z, pitch)], LENS), nothing)
    flat = judge_all(*levelled, cameras[:, [0, 1, 5]].copy(), LENS.aov - 0.06) == COVERED
    assert flat.sum() > 100
    assert (verdicts(poses, trait_table([Traits()], LENS), np.zeros((0, 5)), cameras)[flat] == COVERED).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, None),
        ({"camera": CAMERA | {"max_range": 5}}, "fleet.altitude_range: [0.9, 2.2], or with fleet.gimbal: true"),
        ({"camera": CAMERA | {"max_range": 5}, "fleet": {"pads": [[8, -4]], "altitude_range": [1, 3]}}, None),
        ({"targets": [person("wall", 0, 0, 0, width=20)]}, "target wall, 20 m wide"),
        ({"camera": CAMERA | {"aov_deg": 360}}, "too wide for a pinhole"),
    ],
)
def test_a_target_that_fits_no_frame_is_warned_of(keys, words):
    assert [words in warning for warning in framing_warnings(world(**keys))] == ([True] if words else [])
