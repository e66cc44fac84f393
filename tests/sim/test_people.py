"""Rendered people, and the score against the picture."""

from contextlib import closing

import numpy as np
import pytest
from helpers import person, world

import argus_core
from argus_core.model.arrays import TargetPoses
from argus_core.model.viewpoints import Viewpoints
from argus_core.perception.detectors.detections import KEYPOINTS
from argus_sim.rendering.capsules import CAPSULE
from argus_sim.rendering.human import Human
from argus_sim.rendering.studio import Studio
from argus_sim.twin import shoot_of

ANKLES = [KEYPOINTS.index(f"{side}_ankle") for side in ("left", "right")]


def pictured(**keys):
    """Someone who faces a level camera from 6 m."""
    scene = world(**keys)
    with closing(Studio(shoot_of(scene), (0, 0))) as studio:
        views = Viewpoints(np.array([[6, 0, 1.5, 0, 0, np.pi, 1, 0]]), np.array([[0, 0, np.pi]]), np.ones(1))
        studio.arrange(0.0, views, TargetPoses(("a",), np.array([[0, 0, 0, 0.5]])))
        return studio.frame(0, with_depth=True), studio.figures.label_of("a"), scene.front_lens


def test_everyone_is_their_own_and_stays_within_what_the_rule_scores():
    people = [Human(seed, name, 0.5, 1.75) for seed in range(10) for name in "abc"]
    for human in people:
        human.walk_to(0, 0, 0, 0)
        rows = human.capsules()
        ends, radii = rows[:, : CAPSULE.radius].reshape(-1, 2, 3), rows[:, CAPSULE.radius, None]
        assert 1.55 < (ends[..., 2] + radii).max() <= 1.76 and (ends[..., 2] - radii).min() == pytest.approx(
            0, abs=0.01
        )
        assert (np.abs(ends[..., 1]) + radii).max() < 0.27
    assert len({human.stature for human in people}) == 30
    assert Human(0, "a", 0.5, 1.75).stature == people[0].stature


def test_a_stride_follows_the_speed():
    def longest_step(speed):
        human, steps = Human(0, "a", 0.5, 1.75), []
        for time in np.arange(0, 6, 0.05).tolist():
            human.walk_to(time, speed * time, 0, 0)
            steps.append(np.ptp(human.keypoints()[ANKLES, 0]))
        return max(steps[60:])

    standing, strolling, walking = map(longest_step, (0, 0.5, 1.4))
    assert standing < 0.01 < 0.3 < strolling < 0.6 < walking < 0.9


def test_a_person_is_drawn_at_their_size_with_legs_on_textured_ground():
    frame, label, lens = pictured()
    rows, _ = np.nonzero(frame.segmentation == label)
    assert np.ptp(rows) == pytest.approx(lens.fy * Human(0, "a", 0.5, 1.75).stature / 6, rel=0.05)
    assert np.median(frame.depth[frame.segmentation == label]) == pytest.approx(5.9, abs=0.1)
    shins = frame.segmentation[rows.max() - 15] == label
    assert np.count_nonzero(np.diff(shins)) == 4
    blocks = pictured(twin={"figures": "person"})[0]
    assert frame.image[300:, 200:280].std(axis=(0, 1)).min() > 1.5 * blocks.image[300:, 200:280].std(axis=(0, 1)).min()


def test_the_rendered_score_is_given_on_request_and_sees_an_edge_that_the_rule_does_not():
    def scores(*others, **twin):
        pole = {"id": "c", "x": 8, "y": 0, "z": 1.2, "yaw_deg": 180, "pitch_deg": 0}
        scene = world(targets=[person("a", 0, 0, 0), *others], fleet={}, cameras=[pole], duration=1, twin=twin)
        result = argus_core.run(scene)
        return result.coverage_3d, result.coverage_rendered

    edge_on = person("b", 2, 0.26, 90)  # flat, they hide nothing
    assert scores() == (1, None)
    assert scores(score_pixels=True) == (1, 1)
    assert scores(edge_on, score_pixels=True) == (0.5, 0)
    assert scores(edge_on, score_pixels=True, figures="panel") == (0.5, 0.5)
