"""From boxes to places. The boxes here are projected by OpenCV from a column of points, and not by Argus's fit."""

import math

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from argus_core.model.background import done_at_once
from argus_core.model.errors import InputError
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_core.perception.detectors.detections import detections_in
from argus_core.perception.pixel_sensor import PixelSensor
from argus_core.perception.placing import Stance
from argus_core.perception.video_lag import VideoLag
from argus_hw.tracking.camera_stream import Arrivals

LENS = Lens(width=640, height=360, fx=500, fy=500, cx=322, cy=176, distortion=(-0.15, 0.03, 0, 0, 0))
BLANK = np.zeros((360, 640, 3), np.uint8)


class Finds:
    def __init__(self, *people):
        self.people = people

    def detect(self, frame):
        return self.people


def pixels_of(points, stance):
    roll, pitch, yaw = stance.attitude
    body = Rotation.from_euler("ZYX", (yaw, -pitch, roll)).inv().apply(np.subtract(points, (0, 0, stance.height)))
    lens = np.array([[LENS.fx * stance.zoom, 0, LENS.cx], [0, LENS.fy * stance.zoom, LENS.cy], [0, 0, 1]])
    ahead = body[:, [1, 2, 0]] * (-1, -1, 1)
    return cv2.projectPoints(ahead, np.zeros(3), np.zeros(3), lens, np.array(LENS.distortion))[0].reshape(-1, 2)


def box_of(x, y, stance, stature=1.7, lowest=0.0):
    rings = (lowest, 0.18), (0.82 * stature, 0.2), (stature, 0.05)
    pixels = pixels_of([(x + r * math.cos(a), y + r * math.sin(a), z) for z, r in rings for a in range(12)], stance)
    least, most = (each.clip(0, (640, 360)) for each in (pixels.min(axis=0), pixels.max(axis=0)))
    return [*least, *(most - least)]


def sighted(stance, *people, image=BLANK):
    return PixelSensor(Finds(*people), LENS, 1.75, 30, done_at_once).sight(Frame(0, image), stance).sightings.rows


def test_anyone_is_placed_from_any_stance():
    random = np.random.default_rng(0)
    for _ in range(60):
        height, distance, bearing = random.uniform((2, 5, -3), (7, 12, 3))
        roll, up, aside = random.uniform(-1, 1, 3) * (0.3, 0.08, 0.15)
        stance = Stance(height, (roll, up - math.atan2(height - 0.9, distance), bearing + aside))
        box = box_of(distance * math.cos(bearing), distance * math.sin(bearing), stance, random.uniform(1.4, 1.95))
        ((found_range, found_bearing, facing, _),) = sighted(stance, box)
        assert (found_range, found_bearing) == (pytest.approx(distance, rel=0.06), pytest.approx(bearing, abs=0.015))
        assert math.isnan(facing)


def test_zoom_and_the_pictures_size_change_nothing():
    stance = Stance(4, (0, -0.15, 0), zoom=2)
    box = np.array(box_of(20, 1, stance))
    assert sighted(stance, box)[0, 0] == pytest.approx(20, rel=0.04)
    assert sighted(stance, 2 * box, image=np.zeros((720, 1280, 3), np.uint8))[0, 0] == sighted(stance, box)[0, 0]


def test_feet_below_the_frame_or_behind_someone_do_not_put_anyone_further_off():
    level, down = Stance(3.2, (0, 0, 0)), Stance(3.2, (0, -0.3, 0))
    assert sighted(level, box_of(7.5, 0, level))[0, 0] == pytest.approx(7.5, rel=0.12)
    both = sighted(down, box_of(6, 0, down), box_of(9, 0.1, down, lowest=0.9))
    assert both[:, 0] == pytest.approx([6, 9], rel=0.1)


def test_a_box_in_the_sky_is_nobody():
    assert len(sighted(Stance(5, (0, 0.1, 0)), [300, 20, 30, 80], [0, 0, -5, 10], [math.nan] * 4)) == 0


@pytest.mark.parametrize("facing", [math.pi, 2.2, -2.2, 1.6, 0.0])
def test_keypoints_tell_a_facing(facing):
    stance, (cos, sin) = Stance(3, (0, -0.25, 0)), (math.cos(facing), math.sin(facing))
    keypoints = np.zeros((17, 2))
    shoulders = [(8 - side * 0.17 * sin, side * 0.17 * cos, 1.4) for side in (1, -1)]
    keypoints[[0, 5, 6]] = pixels_of([(8 + 0.1 * cos, 0.1 * sin, 1.58), *shoulders], stance)
    keypoints[0] *= facing != 0  # from behind, no nose shows
    found = sighted(stance, {"box": box_of(8, 0, stance), "keypoints": keypoints})[0, 2]
    assert abs(math.remainder(found - facing, math.tau)) < 0.2


def test_a_face_looks_at_the_camera():
    stance = Stance(3, (0, -0.25, 1))
    person = {"box": box_of(8 * math.cos(1), 8 * math.sin(1), stance), "face": [310, 130, 10, 12]}
    assert sighted(stance, person)[0, 2] == pytest.approx(1 - math.pi, abs=0.02)


def test_a_frame_is_placed_by_the_stance_at_its_own_time():
    def stance_at(time):
        return Stance(3, (0, -0.25, math.remainder(3 + time, math.tau)))

    sensor = PixelSensor(Finds(box_of(-8, 0, stance_at(0.15))), LENS, 1.75, 12, done_at_once)
    for step in range(6):
        sensor.note(step / 10, stance_at(step / 10))
    assert abs(sensor.step(Frame(0.15, BLANK)).sightings.rows[0, 1]) == pytest.approx(math.pi, abs=0.01)
    assert sensor.step(Frame(-1.0, BLANK)) is None


@pytest.mark.parametrize("people", [["someone"], [[1, 2]], [{"keypoints": []}], [{"box": [1] * 4, "keypoints": [1]}]])
def test_a_detector_that_returns_something_else_is_told_what_to_return(people):
    with pytest.raises(InputError, match="left, top, width and height"):
        detections_in(Frame(0, BLANK), Finds(*people))


@pytest.mark.parametrize("lag", [0.0, 0.25, -0.12])
def test_the_lag_of_a_video_shows_in_when_its_picture_turns(lag):
    def attitude_at(time):
        return 0.1 * math.sin(2.3 * time), 0.3 * math.sin(1.7 * time) + 0.1 * math.sin(4.1 * time)

    scenery = cv2.resize(np.random.default_rng(0).integers(0, 255, (50, 100, 3), np.uint8), (1400, 700))
    found = VideoLag(LENS)
    for step in range(230):
        found.note(step / 10, *attitude_at(step / 10))
        if step % 2:
            dated = step / 10 - 0.2
            up, left = (round(500 * angle) for angle in attitude_at(dated - lag))
            found.add(Frame(dated, scenery[170 - up :, 380 - left :][:360, :640]))
    assert found.seconds == pytest.approx(lag, abs=0.021)
    assert (found.notice is None) == (lag == 0)


def test_a_frame_that_ffmpeg_held_back_is_dated_by_its_own_arrival():
    arrivals, jitters = Arrivals(is_held_back=True), np.random.default_rng(0).uniform(0, 0.06, 40)
    dates = [arrivals.of(0.2 * number, 50 + 0.2 * (number + 1) + jitter) for number, jitter in enumerate(jitters)]
    assert dates[20:] == pytest.approx(50 + 0.2 * np.arange(20, 40), abs=0.01)
