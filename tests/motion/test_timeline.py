import math

import numpy as np
import pytest
import shapely
from helpers import CAMERA, write
from hypothesis import given
from hypothesis import strategies as st

import argus_core
from argus_core.motion.playback import held_facings, pose_on_track
from argus_core.motion.timeline import Timeline


def test_a_recording_plays_by_the_rule(tmp_path):
    # 7 waits, walks north, then stands; 8 comes later and never moves.
    write(tmp_path / "walk.txt", "100 7 0 0\n120 7 0 0\n140 7 0 2\n200 7 0 2\n150 8 5 5\n160 8 5 5\n")
    scene = argus_core.load_scene(
        write(tmp_path / "s.json", {"camera": CAMERA, "targets": {"file": "walk.txt", "fps": 10}})
    )
    timeline, north = Timeline(scene, 20), math.pi / 2
    assert timeline.at(0).rows == pytest.approx(np.array([[0, 0, north, 0.5]]))
    assert timeline.at(3).rows == pytest.approx(np.array([[0, 1, north, 0.5]]))
    assert timeline.at(5.5).rows == pytest.approx(np.array([[0, 2, north, 0.5], [5, 5, 0, 0.5]]))
    assert [timeline.at(time).ids for time in (4.9, 6, 10, 10.1)] == [("7",), ("7", "8"), ("7",), ()]


@given(st.integers(0, 9999))
def test_facing_matches_a_plain_scan(seed):
    random = np.random.default_rng(seed)
    times = np.cumsum([0, *random.choice([0.4, 1, 3], 11)])
    places = np.cumsum(random.normal(0, 0.6, (12, 2)) * (random.random((12, 1)) < 0.5), axis=0)
    samples = np.column_stack([times, places, np.full(12, np.nan)])
    starts = np.array([0, 12])
    grid = np.arange(0, times[-1], 0.1)
    dx, dy = (np.interp(grid + 0.5, times, axis) - np.interp(grid - 0.5, times, axis) for axis in places.T)
    walking = np.hypot(dx, dy) >= 0.2
    held = held_facings(starts, samples)
    facing = np.arctan2(dy, dx)[walking.argmax()] if walking.any() else 0
    for step, time in enumerate(grid if walking.any() else ()):
        facing = math.atan2(dy[step], dx[step]) if walking[step] else facing
        assert math.cos(pose_on_track(starts, samples, held, 0, time)[2] - facing) == pytest.approx(1)


def test_a_crowd_is_seeded_keeps_out_of_obstacles_and_has_its_size():
    plaza = argus_core.load_world("plaza")
    timeline = Timeline(plaza, 600)
    assert (Timeline(plaza, 50).at(40).rows == timeline.at(40).rows).all()
    assert Timeline(plaza.model_copy(update={"seed": 1}), 600).tracks != timeline.tracks
    assert np.mean([len(timeline.at(time).ids) for time in range(600)]) == pytest.approx(10, rel=0.3)
    solids = shapely.MultiPolygon([shapely.Polygon(o.points) for o in plaza.obstacles if o.closed])
    assert not shapely.contains_xy(solids, *timeline.tracks.samples[:, 1:3].T).any()


def test_solve_picks_the_moment_and_check_remembers_it():
    scene = argus_core.load_scene("link-loss")
    plan = argus_core.solve(scene, at=26)
    assert argus_core.check(scene, plan) == []
    assert argus_core.check(scene, plan, at=38) != []
