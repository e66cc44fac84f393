"""How the ONNX exports of known detectors lay out their boxes. A file's layout is settled once, before any frame."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from argus_core.model.arrays import Floats
from argus_core.perception.detectors.detections import KEYPOINTS

POSE_COLUMNS = 3 * len(KEYPOINTS)
STRIDES = (8, 16, 32), (8, 16, 32, 64), (16, 32), (4, 8, 16, 32)  # of YOLO's grids, in its several sizes
ANCHORS = 3  # for each cell of version 5's


class Candidates(NamedTuple):
    boxes: Floats  # left, top, width and height, in the pixels of the model's input
    scores: Floats
    extras: Floats  # the last columns of each row, which in a pose model are its keypoints


class Reading(NamedTuple):
    """What it takes to decode an output."""

    person: int  # the number of that class
    size: tuple[int, int]  # of the input: its height and width


def _yolov5(rows: Floats, reading: Reading) -> Candidates:
    return Candidates(_from_centres(rows), rows[:, 4] * rows[:, 5 + reading.person], rows)


def _yolov8(columns: Floats, reading: Reading) -> Candidates:
    return Candidates(_from_centres(columns.T), columns[4 + reading.person], columns.T)


def _suppressed(rows: Floats, reading: Reading) -> Candidates:
    boxes = np.hstack([rows[:, :2], rows[:, 2:4] - rows[:, :2]])
    return Candidates(boxes, rows[:, 4] * (rows[:, 5] == reading.person), rows)


def _fastestdet(grid: Floats, reading: Reading) -> Candidates:
    """Each cell has a confidence, an offset, a size as a share of the picture, and the classes' chances."""
    (tall, wide), (rows, columns) = reading.size, np.indices(grid.shape[1:])
    confidence, right, down, width, height, *_ = grid
    x, y = (columns + np.tanh(right)) * wide / grid.shape[2], (rows + np.tanh(down)) * tall / grid.shape[1]
    centred = np.stack([x, y, wide * expit(width), tall * expit(height)], axis=-1).reshape(-1, 4)
    is_person = grid[5:].argmax(axis=0) == reading.person
    scores = confidence.clip(0) ** 0.6 * grid[5 + reading.person].clip(0) ** 0.4 * is_person
    return Candidates(_from_centres(centred), scores.ravel(), centred)


def _from_centres(rows: Floats) -> Floats:
    return np.hstack([rows[:, :2] - rows[:, 2:4] / 2, rows[:, 2:4]])


class Layout(NamedTuple):
    decode: Callable[[Floats, Reading], Candidates]
    axes: int  # of its output, without the batch's
    field_axis: int  # along which lie one candidate's numbers
    least_fields: int
    least_score: float = 0.35
    has_keypoints: bool = False
    takes_tiles: bool = False  # squares of the frame in blue, green and red; else all of it, padded, in red first

    def fits(self, output: Floats) -> bool:
        return output.ndim == self.axes and output.shape[self.field_axis] >= self.least_fields


LAYOUTS = {
    "yolov5": Layout(_yolov5, 2, 1, 6),
    "yolov8": Layout(_yolov8, 2, 0, 5),
    "yolov8-pose": Layout(_yolov8, 2, 0, 5 + POSE_COLUMNS, has_keypoints=True),
    "suppressed": Layout(_suppressed, 2, 1, 6),
    "suppressed-pose": Layout(_suppressed, 2, 1, 6 + POSE_COLUMNS, has_keypoints=True),
    "fastestdet": Layout(_fastestdet, 3, 0, 6, least_score=0.65, takes_tiles=True),
}


def layout_shown_by(output: Floats, size: tuple[int, int], metadata: Mapping[str, str]) -> str | None:
    """By what the file says, and the shape of its output for an empty picture. None if those leave a doubt."""
    pose = "-pose" * (metadata.get("task") == "pose")
    if stated := metadata.get("layout"):
        return stated.strip().lower()
    if output.ndim == 3:
        return "fastestdet" if size[0] * output.shape[2] == size[1] * output.shape[1] else None
    if output.ndim != 2:
        return None
    if metadata.get("end2end") == "True" or "'nms': True" in metadata.get("args", ""):
        return "suppressed" + pose
    rows, columns = output.shape
    cells = [sum(math.ceil(size[0] / each) * math.ceil(size[1] / each) for each in strides) for strides in STRIDES]
    if columns in cells or (columns != 6 and 5 <= rows < columns):
        return "yolov8" + pose
    if columns > 6 or rows / ANCHORS in cells:
        return "yolov5"
    if columns < 6:
        return None
    # The last column is either a class's number, or the chance of the only class.
    is_whole = output[:, -1] % 1 == 0
    return "suppressed" if is_whole.all() else None if is_whole.any() else "yolov5"
