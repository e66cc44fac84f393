"""Stock detectors on rendered frames, a real video and a clip; and where the view sensor puts whom they find."""

import math
import subprocess
import tempfile
from contextlib import closing
from itertools import repeat
from pathlib import Path

import av
import cv2
import numpy as np
from common import ARGUS, ROOT
from page import span, table
from scipy.optimize import linear_sum_assignment
from study import Missing, Study
from track_scores import scores

import argus_core
from argus_core.formats.detectors import detector_named
from argus_core.model.background import done_at_once
from argus_core.model.columns import DRONE, SIGHTING
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_core.perception.detectors.detections import detections_in
from argus_core.perception.pixel_sensor import PixelSensor
from argus_core.perception.placing import Stance
from argus_core.perception.projection import picture_axes
from argus_sim.footage.cropping import TALL, WIDE
from argus_sim.footage.flight import StoredFlight
from argus_sim.footage.labels import labels_in

SAME_BOX = 0.5  # intersection over union
SAME_PERSON = 1.5  # [m] within which a sighting is someone's, however badly placed
HEIGHT = 1.75
FRAME_STRIDE, CLIP_STRIDE = 30, 20  # steps
PETS_FPS, PETS_STRIDE, PETS_SIZE, PETS_REACH = 7, 4, (768, 576), 60


def _overlaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    first, second = np.reshape(first, (-1, 1, 4)), np.reshape(second, (1, -1, 4))
    ends = np.minimum(first[..., :2] + first[..., 2:], second[..., :2] + second[..., 2:])
    shared = (ends - np.maximum(first[..., :2], second[..., :2])).clip(0).prod(axis=2)
    return shared / (first[..., 2:].prod(axis=2) + second[..., 2:].prod(axis=2) - shared)


def _places(rows: np.ndarray) -> np.ndarray:
    return rows[:, SIGHTING.range, None] * np.column_stack(
        [np.cos(rows[:, SIGHTING.bearing]), np.sin(rows[:, SIGHTING.bearing])]
    )


class _Remembering:
    """So that a frame is searched once, for its boxes and for its sightings."""

    def __init__(self, name: str) -> None:
        self._detector, self.boxes = detector_named(name, is_live=True), np.zeros((0, 4))

    def detect(self, frame: Frame) -> np.ndarray:
        self.boxes = detections_in(frame, self._detector).boxes
        return self.boxes


def _in_a_run(name: str, seed: int, keys: dict) -> dict[str, list[float]]:
    outcomes = {key: [] for key in ("found", "true", "sighted", "range", "bearing")}
    detector = _Remembering(name)
    with tempfile.TemporaryDirectory() as folder:
        argus_core.run(argus_core.load_world("field", keys | {"seed": seed}), folder)
        flight = StoredFlight(Path(folder))
    reach = flight.world.camera.reach
    sensor = PixelSensor(detector, flight.lenses[0], HEIGHT, reach, done_at_once)
    with closing(flight.studio()) as studio:
        for number, step in enumerate(flight.steps):
            studio.arrange(step.time, step.views, step.targets)
            is_sampled = number % FRAME_STRIDE == 0 and step.time >= flight.world.score_from
            for camera in np.flatnonzero(step.views.poses[:, DRONE.flying]).tolist() if is_sampled else ():
                frame, eye = studio.frame(camera, with_depth=True), step.views.poses[camera, :3]
                seen = sensor.sight(frame, Stance(eye[2], tuple(step.views.attitudes[camera]))).sightings.rows
                labels = labels_in(frame, studio, camera)
                overlaps = _overlaps([label.box for label in labels], detector.boxes)
                paired = [
                    row
                    for row, box in zip(*linear_sum_assignment(-overlaps), strict=True)
                    if overlaps[row, box] >= SAME_BOX
                ]
                found = {labels[row].target for row in paired}
                viewers = zip(step.targets.ids, step.viewers, strict=True)
                outcomes["found"] += [target in found for target, viewer in viewers if viewer == camera]
                outcomes["true"] += [True] * len(paired) + [False] * (len(detector.boxes) - len(paired))
                there = np.reshape([studio.poses[label.target][:2] for label in labels], (-1, 2)) - eye[:2]
                _note_errors(outcomes, there, seen, reach)
    return outcomes


def _note_errors(outcomes: dict[str, list[float]], there: np.ndarray, seen: np.ndarray, reach: float) -> None:
    gaps = np.linalg.norm(there[:, None] - _places(seen), axis=2).clip(max=SAME_PERSON)
    owned = {
        person: row for person, row in zip(*linear_sum_assignment(gaps), strict=True) if gaps[person, row] < SAME_PERSON
    }
    for person, (x, y) in enumerate(there.tolist()):
        if math.hypot(x, y) < reach:
            outcomes["sighted"].append(person in owned)
        if person in owned:
            outcomes["range"].append(seen[owned[person], SIGHTING.range] / math.hypot(x, y) - 1)
            outcomes["bearing"].append(
                math.remainder(seen[owned[person], SIGHTING.bearing] - math.atan2(y, x), math.tau)
            )


def rendered(study: Study) -> str:
    seeds, rows = study.seeds(4, tiny=1), []
    for label, name in study.detectors().items():
        runs = study.map(_in_a_run, repeat(name), seeds, repeat(study.shortened({})))
        found, true, sighted, ranges, bearings = (np.concatenate([run[key] for run in runs]) for key in runs[0])
        errors = f"{np.sqrt(np.mean(ranges**2)):.1%}", f"{np.degrees(np.sqrt(np.mean(bearings**2))):.1f}"
        rows.append(
            [label, len(found), *(f"{each:.2f}" for each in (found.mean(), true.mean(), 1 - sighted.mean())), *errors]
        )
    header = [
        "Detector",
        "Covered people",
        "Found",
        "Precision",
        "Missed of all in range",
        "Range error",
        "Bearing error (°)",
    ]
    return table(f"Each flying camera every {FRAME_STRIDE / 10:g} s, on {span(seeds)}.", header, rows)


def _pole_camera(points: Path) -> tuple[Lens, np.ndarray, Stance]:
    """The pinhole that best fits pixels to their places on the ground; where its pole stands; and its stance."""
    pixels, places = np.hsplit(np.loadtxt(points, delimiter=",", skiprows=1, dtype=np.float32), 2)
    fixed = cv2.CALIB_FIX_PRINCIPAL_POINT | cv2.CALIB_FIX_ASPECT_RATIO | cv2.CALIB_ZERO_TANGENT_DIST
    fixed |= cv2.CALIB_FIX_K1 | cv2.CALIB_FIX_K2 | cv2.CALIB_FIX_K3
    _, matrix, _, (turn,), (shift,) = cv2.calibrateCamera(
        [np.pad(places, ((0, 0), (0, 1)))], [pixels.copy()], PETS_SIZE, np.eye(3), None, flags=fixed
    )
    axes = cv2.Rodrigues(turn)[0]
    eye, (right, down, ahead) = -axes.T @ shift.ravel(), axes
    attitude = math.atan2(-right[2], -down[2]), math.asin(ahead[2]), math.atan2(ahead[1], ahead[0])
    np.testing.assert_allclose(picture_axes(attitude), axes, atol=1e-6)
    (fx, _, cx), (_, fy, cy), _ = matrix.tolist()
    return Lens(width=PETS_SIZE[0], height=PETS_SIZE[1], fx=fx, fy=fy, cx=cx, cy=cy), eye[:2], Stance(eye[2], attitude)


def _on_pets(name: str, video: Path, points: Path, truth: np.ndarray) -> tuple[float, float, float]:
    (lens, pole, stance), found = _pole_camera(points), []
    sensor = PixelSensor(detector_named(name, is_live=True), lens, HEIGHT, PETS_REACH, done_at_once)
    labelled = set(np.round(truth[:, 0] * PETS_FPS).astype(int).tolist())
    with av.open(video) as file:
        for number, picture in enumerate(file.decode(video=0)):
            if number in labelled:
                rows = sensor.sight(Frame(0.0, picture.to_ndarray(format="bgr24")), stance).sightings.rows
                found += [(number / PETS_FPS, 0, *place) for place in pole + _places(rows)]
    return scores(truth, np.array(found), PETS_FPS)


def real(study: Study) -> str:
    if not study.video:
        raise Missing("name OpenCV's vtest.avi with --video")
    truth = np.loadtxt(study.file("data/video/truth-first-half.csv"), delimiter=",", skiprows=1)
    truth = truth[np.round(truth[:, 0] * PETS_FPS) % study.size(PETS_STRIDE, 40) == 0]
    detectors, points = study.detectors(), study.file("data/video/points.csv")
    results = study.map(_on_pets, detectors.values(), repeat(study.video), repeat(points), repeat(truth))
    rows = [
        [label, f"{recall:.2f}", f"{precision:.2f}"]
        for label, (recall, precision, _) in zip(detectors, results, strict=True)
    ]
    return table(
        f"Every {PETS_STRIDE}th frame of the first half, within 1 m.", ["Detector", "Recall", "Precision"], rows
    )


def _shown_in(clip: Path, name: str, stride: int) -> list[bool]:
    """Whether someone is found across the middle of each frame."""
    detector, middle, shown = detector_named(name, is_live=True), np.array([WIDE, TALL]) / 2, []
    with av.open(clip) as file:
        for number, picture in enumerate(file.decode(video=0)):
            if number % stride == 0:
                boxes = detections_in(Frame(0.0, picture.to_ndarray(format="bgr24")[:TALL]), detector).boxes
                shown.append(bool(((boxes[:, :2] < middle) & (boxes[:, :2] + boxes[:, 2:] > middle)).all(axis=1).any()))
    return shown


def relay_clip(study: Study) -> str:
    seed, detectors = study.seeds()[0], study.detectors()
    with tempfile.TemporaryDirectory() as folder:
        world = argus_core.load_world(
            ROOT / "tests" / "worlds" / "plain" / "relay.yaml", study.shortened({"seed": seed})
        )
        handovers, clip = argus_core.run(world, folder).handovers, Path(folder, "p0.mp4")
        subprocess.run([ARGUS, "clips", folder, "--target", "p0", "-o", clip], check=True)
        results = study.map(_shown_in, repeat(clip), detectors.values(), (1, CLIP_STRIDE))
    rows = [[label, len(shown), f"{np.mean(shown):.3f}"] for label, shown in zip(detectors, results, strict=True)]
    return table(f"On seed {seed}, with {handovers} handovers.", ["Detector", "Frames searched", "Found in"], rows)
