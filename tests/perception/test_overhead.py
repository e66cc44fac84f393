import math

import numpy as np
import pytest
from helpers import person

from argus_core import InputError, load_world
from argus_core.geometry.mounts import body_mounted
from argus_core.mission.lab import lab_setup
from argus_core.model.arrays import TargetPoses
from argus_core.perception.overhead import OverheadTracker
from argus_sim.rendering.cameras import Cameras, drone_view
from argus_sim.twin import shoot_of


class Overhead:
    """The lab's overhead camera and tracker, with things put where a test wants them."""

    def __init__(self, **overrides):
        self.world = load_world("lab", {"front.rate_hz": 1, **overrides})
        self.cameras, self.tracker, self.time = (
            Cameras(shoot_of(self.world), (0, 0)),
            OverheadTracker(lab_setup(self.world)),
            0.0,
        )

    def look(self, drones, boxes):
        """`drones` are x, y, z, yaw; `boxes` are x, y, facing."""
        self.time += 0.1
        poses = np.array([(x, y, z, 0, 0, yaw, 1, 0) for x, y, z, yaw in drones], float)
        self.cameras.expose(
            self.time,
            poses,
            body_mounted(poses),
            TargetPoses(tuple("abcde"[: len(boxes)]), np.array([(*row, 0.3) for row in boxes], float)),
        )
        return self.tracker.process(self.cameras.overhead.arrived(self.time + 1)[-1], poses[:, 2])


@pytest.mark.parametrize(
    "overrides",
    [{}, {"overhead.targets": "markers"}, {"overhead": {"noise": 8, "blur": 1, "uneven_light": 0.5}}],
    ids=str,
)
def test_poses_are_found_anywhere_despite_lens_and_parallax(overrides):
    lab = Overhead(**overrides)
    random = np.random.default_rng(0)
    for _ in range(12):
        lab.time += 20
        places = random.permutation([(x, y) for x in (0.6, 3, 5.4) for y in (0.6, 2.5, 4.4)])[:5] + random.uniform(
            -0.2, 0.2, (5, 2)
        )
        rows = np.column_stack([places, random.uniform(-3.14, 3.14, 5)])
        report = lab.look([(x, y, random.uniform(0.3, 1.3), yaw) for x, y, yaw in rows[:2]], rows[2:])
        seen = [report.drones[0][1:], report.drones[1][1:], *report.targets.rows[:, :3]]
        assert len(seen) == 5
        assert report.targets.rows[:, 3] == pytest.approx(0.3, abs=0.03)
        for true in rows:
            nearest = min(seen, key=lambda pose: math.dist(pose[:2], true[:2]))
            assert math.dist(nearest[:2], true[:2]) < 0.03
            assert abs(math.remainder(nearest[2] - true[2], math.tau)) < math.radians(5)


def test_identities_survive_a_drone_passing_over_and_a_missing_box_is_lost():
    lab, boxes = Overhead(), [(3, 2.5, 0), (3, 3.2, 1)]
    names = lab.look([(1.5, 2.5, 1.7, 0), (5, 1, 1, 0)], boxes).targets.ids
    for x in np.arange(1.5, 4.5, 0.05):
        report = lab.look([(x, 2.5, 1.7, 0), (5, 1, 1, 0)], boxes)
        assert (report.targets.ids, report.lost) == (names, ())
    for _ in range(8):
        report = lab.look([(4.5, 2.5, 1.7, 0), (5, 1, 1, 0)], boxes[:1])
    assert sorted(report.targets.ids + report.lost) == sorted(names)
    assert report.targets.rows[:, :2] == pytest.approx(np.array([[3, 2.5]]), abs=0.02)


def test_letters_need_equal_heights():
    with pytest.raises(InputError, match="markers"):
        lab_setup(load_world("lab", {"targets.0.height": 1.6}))


@pytest.mark.parametrize("attitude", [(0, 0, 0), (0.3, 0.1, 0.2), (-0.3, -0.1, -0.2)])
def test_the_front_camera_is_rigid_on_its_drone_and_never_sees_it(attitude):
    world = load_world(
        "lab",
        {
            "targets": [person("a", 3, 2, 180, 0.04, height=1.2)],
            "front": {"depth": True, "distortion": False},
            "twin.figures": "panel",
        },
    )
    cameras = Cameras(shoot_of(world), (0, 0))
    poses = np.array([(1, 2, 1.15, *attitude, 1, 0), (-5, -5, 0, 0, 0, 0, 0, 0)], float)
    cameras.expose(0.0, poses, body_mounted(poses), TargetPoses(("a",), np.array([[3, 2, math.pi, 0.04]])))
    frame = cameras.fronts[0].arrived(1.0)[0]
    lens, position, axes = drone_view(world.front_lens, poses[0], body_mounted(poses)[0])
    assert set(np.unique(frame.segmentation)) == {0, 1000}
    for height in (0.8, 1.18):
        right, down, ahead = axes @ ((3, 2, height) - position)
        row, column = round(lens.cy + lens.fy * down / ahead), round(lens.cx + lens.fx * right / ahead)
        assert frame.depth[row, column] == pytest.approx(ahead, abs=0.01)
    columns = [np.flatnonzero(frame.segmentation[row]).mean() for row in (250, 300)]
    assert math.atan2(columns[1] - columns[0], 50) == pytest.approx(attitude[0], abs=0.04)
