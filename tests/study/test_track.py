"""`argus track`, on videos drawn here through a pinhole camera."""

import csv
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
from helpers import argus_here, write
from hypothesis import given
from hypothesis import strategies as st
from track_scores import scores

import argus_core
from argus_core import InputError
from argus_core.formats.detectors import detector_named
from argus_core.formats.point_pairs import read_point_pairs
from argus_core.formats.video import Video
from argus_core.model.signals import Frame
from argus_core.perception.people.ground import PairedCamera
from argus_core.study.filmed import track_people

VIDEOS = Path(__file__).parents[1] / "inputs" / "video"
SAMPLES = list(csv.DictReader((VIDEOS / "expected.csv").read_text().splitlines()))
SIZE = 320, 240
CORNERS = np.array([(-3, 9), (3, 9), (4, 15), (-4, 15), (0, 11), (-1, 14)], float)
TIMES = np.arange(60) / 10
GROUND = cv2.GaussianBlur(np.random.default_rng(0).integers(0, 256, (240, 520), np.uint8), (0, 0), 2) // 1
GROUND = np.dstack([cv2.normalize(GROUND, None, 110, 230, cv2.NORM_MINMAX)] * 3)


def seen(x, y, z=0.0, tilt=0.45, focal=380):
    """From 6 m up, looking north and down."""
    depth = y * np.cos(tilt) + (6 - z) * np.sin(tilt)
    return 160 + focal * x / depth, 120 + focal * ((6 - z) * np.cos(tilt) - y * np.sin(tilt)) / depth


def people(t):
    """Their paths cross in the picture."""
    return {1: (-3 + t, 10), 2: (3 - t, 12)}


def box(x, y):
    (left, _), (right, _), (_, top), (_, bottom) = seen(x - 0.22, y), seen(x + 0.22, y), seen(x, y, 1.75), seen(x, y)
    return left, top, right - left, bottom - top


def film(path, times=TIMES, pan=0, codec="mpeg4", cast=people):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=10, width=320, height=240, bit_rate=3_000_000)
        stream.codec_context.time_base = Fraction(1, 1000 if path.suffix == ".mkv" else 10)
        for t in times:
            image = GROUND[:, round(pan * t) :][:, :320].copy()
            for name, place in sorted(cast(t).items(), reverse=True):
                left, top, wide, tall = box(*place)
                image[round(top) : round(top + tall), round(left) : round(left + wide)] = (
                    160 * (name > 1),
                    20,
                    160 * (name == 1),
                )
            frame = av.VideoFrame.from_ndarray(image, format="bgr24")
            frame.pts, frame.time_base = round(1000 * t), Fraction(1, 1000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def pairs(places=CORNERS):
    return "u,v,x,y\n" + "".join("{:.1f},{:.1f},{},{}\n".format(*seen(x, y), x, y) for x, y in places)


def tracked(folder, video, detector=None):
    notes = []
    filmed = track_people(Video(video, None, notes), write(folder / "p.csv", pairs()), detector, notes, lambda _: True)
    return filmed, " ".join(notes)


def worst_error(paths):
    return max(min(np.abs(own[:, 1:] - [people(t)[name] for t in own[:, 0]]).max() for name in (1, 2)) for own in paths)


def test_from_a_video_to_a_report_in_three_commands(tmp_path):
    film(tmp_path / "walk.mp4")
    write(tmp_path / "p.csv", pairs())
    done = argus_here("track", "walk.mp4", "--points", "p.csv", "-o", "t.csv", "--preview", "seen.mp4", cwd=tmp_path)
    assert done.returncode == 0 and "Warning" not in done.stderr and "60 of 60" in done.stderr
    truth = np.array([(t, name, *place) for t in TIMES for name, place in people(t).items()])
    assert min(scores(truth, np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1), 10, within=0.5)) > 0.95
    before, after = ([*Video(tmp_path / name, None, []).frames()] for name in ("walk.mp4", "seen.mp4"))
    assert len(after) == 60 and (cv2.absdiff(before[30].image, after[30].image).max(axis=2) > 60).sum() > 100
    assert (
        argus_here("init", "t.csv", cwd=tmp_path).returncode
        == argus_here("run", "world.yaml", "-o", "r", cwd=tmp_path).returncode
        == 0
    )
    assert (tmp_path / "r/report.html").exists()


def test_each_frame_keeps_its_own_time(tmp_path):
    filmed, notes = tracked(tmp_path, film(tmp_path / "v.mkv", np.append(np.arange(60) / 20, 3 + np.arange(15) / 5)))
    assert len(filmed.paths) == 2 and worst_error(filmed.paths) < 0.4 and "variable rate" in notes


@pytest.mark.parametrize("name", ["v.avi", "v.mkv"])
def test_a_cut_off_video_gives_what_it_holds_and_says_so(tmp_path, name):
    data = film(tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) * 2 // 3])
    filmed, notes = tracked(tmp_path, tmp_path / name)
    assert 2 < filmed.times[-1] < 5 and len(filmed.paths) == 2 and "cut off" in notes


@pytest.mark.parametrize("row", SAMPLES, ids=lambda row: row["file"])
def test_the_sample_videos_give_their_people(row):
    filmed = track_people(Video(VIDEOS / row["file"], None, []), VIDEOS / row["points"], None, [], lambda _: True)
    assert len(filmed.paths) == int(row["people"])


def test_points_may_count_the_pixels_that_a_player_shows(tmp_path):
    stored = np.loadtxt(VIDEOS / "anamorphic-points.csv", delimiter=",", skiprows=1)
    np.savetxt(tmp_path / "p.csv", stored * (4 / 3, 1, 1, 1), delimiter=",")
    notes = []
    filmed = track_people(
        Video(VIDEOS / "anamorphic.mp4", None, notes), tmp_path / "p.csv", None, notes, lambda _: True
    )
    assert np.ptp(np.vstack(filmed.paths), axis=0) == pytest.approx([5.9, 7.2, 4], abs=0.4)
    assert "in the picture of 640 by 360" in notes[0]


def test_what_appears_and_goes_nowhere_is_named(tmp_path):
    def with_a_bag(t):
        return people(t) | ({3: (0, 14.5)} if t > 4 else {})

    filmed, notes = tracked(tmp_path, film(tmp_path / "v.mp4", cast=with_a_bag))
    assert len(filmed.paths) == 2 and "1 things appeared" in notes and "from 4.1 s" in notes


def test_what_cannot_be_tracked_is_refused(tmp_path):
    with pytest.raises(InputError, match="camera has moved"):
        tracked(tmp_path, film(tmp_path / "pan.mp4", pan=8))
    (tmp_path / "cut.mp4").write_bytes((tmp_path / "pan.mp4").read_bytes()[:50_000])
    with pytest.raises(InputError, match="cut off"):
        tracked(tmp_path, tmp_path / "cut.mp4")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (pairs([(n, 9 + n) for n in range(5)]), "collinear"),
        (pairs([(-3, 9), (0, 9), (3, 9), (0, 14)]), "collinear"),
        (pairs(CORNERS[:3]), "at least four"),
        (pairs().replace("0.0,11.0", "2.0,11.0"), "line 6: this pair does not fit"),
        ("u,v,x,y\n10,200,0,0\n300,200,5,0\n250,50,0,5\n60,50,5,5\n", "two exchanged"),
        (pairs() + "900,20,1,1\n", "outside the video"),
        (pairs().replace("u,v", "a,b"), "columns u,v,x,y"),
        (pairs() + "#REF!,20,1,1\n", "line 8: .*spreadsheet's error"),
    ],
    ids=range(8),
)
def test_bad_points_name_their_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_point_pairs(write(tmp_path / "p.csv", text), SIZE, [])


@given(st.floats(0.3, 1.0), st.floats(200, 900), st.floats(-3, 3), st.floats(9, 15))
def test_ground_points_and_a_focal_length_give_the_whole_camera(tilt, focal, x, y):
    pixels = np.array([seen(*place, 0, tilt, focal) for place in CORNERS])
    camera, head = PairedCamera(pixels, CORNERS, SIZE, focal / 320), np.array([seen(x, y, 1.75, tilt, focal)])
    assert camera.to_pixels(np.array([[x, y, 1.75]])) == pytest.approx(head, abs=0.1)
    assert camera.to_plane(head, 1.75)[0] == pytest.approx([x, y], abs=0.01)


def test_a_detector_of_ones_own(tmp_path):
    source = "class Red:\n    def detect(self, frame):\n        import cv2\n        b, _, r = cv2.split(frame.image)\n"
    source += "        return [cv2.boundingRect(((r > 120) & (b < 60)).astype('uint8'))]\n"
    filmed, _ = tracked(tmp_path, film(tmp_path / "v.mp4"), detector_named(f"{write(tmp_path / 'own.py', source)}:Red"))
    assert len(filmed.paths) == 1 and worst_error(filmed.paths) < 0.3


def test_a_hub_model_from_a_folder(tmp_path):
    """Untrained, and made sure of everything, so that only the way from the model to boxes is tested."""
    transformers = pytest.importorskip("transformers", reason="needs the detect extra")
    small = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 16}
    config = transformers.YolosConfig(**small, num_detection_tokens=3, id2label={0: "car", 1: "person"})
    model = transformers.YolosForObjectDetection(config)
    model.class_labels_classifier.layers[-1].bias.data[1] = 30
    model.save_pretrained(tmp_path)
    write(tmp_path / "preprocessor_config.json", {"image_processor_type": "YolosImageProcessor"})
    boxes = detector_named(str(tmp_path)).detect(Frame(0, GROUND[:, :320]))
    assert boxes == pytest.approx(np.array([[80, 60, 160, 120]] * 3), abs=8)


def test_drones_follow_people_from_overhead_pixels_alone():
    walker = {"id": "a", "width": 0.5, "waypoints": [{"t": 0, "x": 2, "y": 6}, {"t": 18, "x": 8, "y": 6}]}
    keys = {"duration": 17, "score_from": 12, "targets": [walker], "fleet.pads": [[12, 5]], "overhead.rate_hz": 8}
    result = argus_core.run(argus_core.load_world("foyer", keys))
    assert result.coverage_3d > 0.9 and result.position_error_m < 0.5 and not result.collisions
