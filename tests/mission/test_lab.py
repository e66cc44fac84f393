import av
import numpy as np
import pytest
from helpers import Flight, write

import argus_core
from argus_core.perception.estimates import Estimates
from argus_core.perception.face_ties import tie_faces
from argus_core.perception.faces import Faces
from argus_core.record.replay import StoredRun
from argus_sim import experiments

QUICK = {"duration": 16, "score_from": 12, "overhead.rate_hz": 10, "front.rate_hz": 2.5}


def lab(boxes=5, **overrides):
    world = argus_core.load_world("lab", QUICK | overrides)
    return world.model_copy(update={"targets": world.targets[:boxes]})


def test_the_lab_flies_on_pixels_and_leaves_a_video_and_shots(tmp_path):
    result = argus_core.run(
        argus_core.load_world("lab", {"duration": 18, "score_from": 13, "front.drop_rate": 0.1}), tmp_path, video=True
    )
    assert (result.drones_flown, result.failed) == (2, False)
    assert min(result.coverage, result.face_share) >= 0.95
    assert 0 < result.position_error_m < 0.03
    assert 0 < result.facing_error_deg < 5
    assert sorted(path.stem[-1] for path in (tmp_path / "shots").iterdir()) == list("abcde")
    assert {topic for topic, _ in StoredRun(tmp_path).messages("/camera")} == {
        "/camera/overhead",
        "/camera/d0",
        "/camera/d1",
    }
    with av.open(str(tmp_path / "video.mp4")) as video:
        assert sum(1 for _ in video.decode(video=0)) == round(10 * result.sim_seconds) + 1


def test_parts_on_central_serve_three_boxes_with_one_drone():
    result = argus_core.run(lab(3, placement={"navigator": "central", "detector": "central"}, link={"latency": 0.1}))
    assert (result.drones_flown, result.failed) == (1, False)
    assert min(result.coverage, result.face_share) >= 0.9


def test_a_moved_box_is_followed_and_a_stray_object_ignored():
    path = [{"t": 10, "x": 1.7, "y": 3.9, "facing_deg": -90}, {"t": 14, "x": 4, "y": 3.2, "facing_deg": -130}]
    moved = [{"id": "a", "width": 0.3, "height": 1.3, "waypoints": path}]
    flight = Flight(
        lab(
            targets=moved,
            duration=28,
            score_from=24,
            events=[{"at": 3, "kind": "camera_fault", "fault": "stray_object"}],
        )
    )
    flight.assert_safe()
    assert flight.result.coverage == 1
    assert {report.targets.ids for step in flight.steps for report in step.reports} == {("t1",)}


@pytest.mark.parametrize("fault", ["black", "frozen", "overexposed", "resized", "hidden_marker"])
def test_a_bad_view_means_holding_and_then_landing(fault):
    flight = Flight(lab(1, duration=40, events=[{"at": 5.5, "kind": "camera_fault", "fault": fault}]))
    flight.assert_safe()
    assert flight.activities()[-2:] == ["holding", "no position"]
    assert np.ptp(flight.poses[80:105, 0, :2], axis=0).max() < 0.25
    assert not flight.at(16).truth.drones[0, 6]
    assert flight.result.aborted == "d0: no position; d1: no position"
    assert flight.at(8).troubles


def test_without_the_link_the_policy_steers_by_faces():
    path = [{"t": 12, "x": 1.7, "y": 3.9, "facing_deg": -90}, {"t": 20, "x": 3.1, "y": 3.5, "facing_deg": -125}]
    keys = {
        "targets": [{"id": "a", "width": 0.3, "height": 1.3, "waypoints": path}],
        "duration": 22,
        "front.rate_hz": 5,
    }
    flight = Flight(lab(**keys, events=[{"at": 11, "kind": "link_loss", "drone": "d0", "duration": 11}]))
    assert flight.result.coverage > 0.9
    assert np.ptp(flight.poses[110:220, 0, [0, 1, 5]], axis=0).sum() > 0.5  # by turning or by moving, as it likes


def test_a_users_own_detector(tmp_path):
    write(tmp_path / "blind.py", "class Blind:\n    def detect(self, frame):\n        return []\n")
    result = argus_core.run(lab(1, detector=f"{tmp_path}/blind.py:Blind", duration=11, score_from=10))
    assert (result.coverage, result.face_share) == (1, 0)


def test_the_papers_experiments(tmp_path):
    results = experiments.oriented_against_blips(lab(), tmp_path / "blips.png")
    assert results["Blips"].coverage < results["Oriented targets"].coverage - 0.3
    assert results["Blips"].face_share < results["Oriented targets"].face_share
    delays = experiments.delay_distributions(lab(1, duration=5), tmp_path / "delays.png")
    assert {len(seconds) for seconds in delays[1].values()} == {29}


def test_a_face_is_not_given_to_a_target_in_line_that_faces_away():
    rows = np.array([[1.7, 0.05, np.pi, 0.3, 0, 0, 9, 1], [2.0, 0, 0, 0.3, 0, 0, 9, 1]])
    faces = Faces(0.0, np.array([[0, 1.9, 1.0]]), (b"",))
    _, portraits = tie_faces(faces, (0, 0, 0), rows, Estimates(("front", "back"), rows))
    assert [portrait.target for portrait in portraits] == ["front"]
