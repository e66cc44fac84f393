"""`argus clips` and `argus frames`."""

import configparser
import json

import av
import cv2
import numpy as np
import pytest
from helpers import ROOT, argus_here, person, walker, world

import argus_core
from argus_sim.footage.cropping import TALL, WIDE

POLES = [  # the walker passes from the first one's range into the second's, with a gap between
    {"id": "near", "x": 6, "y": 1.5, "z": 2.5, "yaw_deg": 195, "pitch_deg": -15},
    {"id": "far", "x": 17, "y": -1, "z": 2.5, "yaw_deg": 175, "pitch_deg": -10},
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    people = [walker((0, 0, 0), (4, 7, 0), name="Zoë"), person("=b/../b", -2, -1, 0), person("away", -3, 0.5, 180)]
    argus_core.run(world(targets=people, fleet={}, cameras=POLES, duration=4), folder := tmp_path_factory.mktemp("run"))
    return folder


def frames_of(path):
    with av.open(path) as file:
        return [frame.to_ndarray(format="bgr24") for frame in file.decode(video=0)]


def test_a_clip_keeps_its_person_in_the_middle_at_one_size_and_marks_the_gap(run, tmp_path):
    done = argus_here("clips", run, "--target", "zoë", "-o", tmp_path / "one.mp4")
    assert "cuts: 1, gaps: 1" in done.stdout, done.stderr
    frames = frames_of(tmp_path / "one.mp4")
    is_gap = np.array([frame[3, -3, 2] > 2 * frame[3, -3, 1].astype(int) for frame in frames])
    assert len(frames) == 40 and not is_gap[0] and not is_gap[-1] and 5 < is_gap.sum() < 25
    chests = np.array([frame[195:215, 185:200].mean(axis=(0, 1)) for frame in frames])[~is_gap]
    assert np.ptp(chests, axis=0).max() < 25
    assert np.abs(chests[0] - frames[0][TALL // 2, WIDE // 8]).max() > 30


def test_all_writes_a_clip_for_each_who_was_covered_and_a_sheet_of_everyone(run, tmp_path):
    done = argus_here("clips", run, "--all", "-o", tmp_path / "out")
    assert "the best shots of 2 of 3 people" in done.stdout, done.stderr
    assert sorted(path.suffix for path in tmp_path.rglob("*.*")) == [".mp4", ".mp4", ".png"]
    assert cv2.imread(str(tmp_path / "out" / "contact-sheet.png")).shape[1] == 3 * (WIDE // 2 + 2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["clips"], "give --target or --all; the run has Zoë"),
        (["clips", "--target", "nobody"], "has nobody called 'nobody'"),
        (["clips", "--target", "away"], "no camera ever covered away"),
        (["clips", "--target", "Zoë", "-o", "a.gif"], "should be an MP4"),
        (["frames", "-o", "."], "is not an empty folder"),
        (["frames", "-o", "new", "--camera", "d7"], "has none called 'd7'"),
    ],
)
def test_what_cannot_be_filmed_is_refused_with_its_cause(run, arguments, cause):
    done = argus_here(arguments[0], run, *arguments[1:], cwd=run)
    assert done.returncode == 2 and cause in done.stderr


def test_coco_and_mot_agree_with_each_other_and_with_the_poses(run, tmp_path):
    assert argus_here("frames", run, "-o", tmp_path, "--fps", 2).returncode == 0
    coco = json.loads((tmp_path / "coco.json").read_text())
    images = {image["id"]: image for image in coco["images"]}
    assert len(images) == 16 and len(coco["annotations"]) > 30 and coco["info"]["format_version"] == 1
    about = configparser.ConfigParser()
    about.read(tmp_path / "near" / "seqinfo.ini")
    assert about["Sequence"]["seqLength"] == "8" == str(len(list((tmp_path / "near" / "img1").iterdir())))
    truths = {name: np.loadtxt(tmp_path / name / "gt" / "gt.txt", delimiter=",") for name in ("near", "far")}
    for label in (label for label in coco["annotations"] if label["visibility"] == 1):
        image, (left, top, wide, tall) = images[label["image_id"]], label["bbox"]
        waist = np.array(image["camera_from_world"]) @ np.subtract(
            (label["pose"]["x"], label["pose"]["y"], 0.9), image["position"]
        )
        u, v = waist[:2] / waist[2] * image["focal"] + image["centre"]
        assert left < u < left + wide and top + 0.35 * tall < v < top + 0.65 * tall
        (row,) = (row for row in truths[image["camera"]] if tuple(row[:2]) == (image["frame_id"], label["track_id"]))
        assert label["keypoints"][2] == (1 if label["target"] == "away" else 2)  # the nose is hidden, or in view
        assert row[2:6] == pytest.approx((left + 1, top + 1, wide, tall), abs=2 + 0.03 * tall)


@pytest.mark.parametrize("release", sorted((ROOT / "tests/released").iterdir()), ids=lambda path: path.name)
def test_a_released_run_can_be_filmed(release, tmp_path):
    done = argus_here("frames", release / "run", "-o", tmp_path, "--fps", 0.2)
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "coco.json").read_text())["annotations"]
