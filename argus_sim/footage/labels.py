"""The people in a rendered frame, as a detector's trainer wants them."""

from typing import NamedTuple

import cv2
import numpy as np

from argus_core.model.arrays import Bools, Floats
from argus_core.model.signals import Frame
from argus_core.model.targets import Traits
from argus_sim.rendering.showing import are_shown, points_of
from argus_sim.rendering.studio import Studio

LEAST_PIXELS = 12  # of someone who is labelled
FACE = 5  # keypoints, of which the last two are the ears
UNSEEN, HIDDEN, VISIBLE = range(3)  # a keypoint, in COCO: outside the picture, behind something, or in view


class Label(NamedTuple):
    """Boxes are left, top, width and height, from the corner of the first pixel."""

    target: str
    box: Floats  # round what shows
    whole_box: Floats  # round all of them, which may reach beyond the picture
    area: int
    outlines: list[list[float]]  # x and y in turn
    visibility: float  # the share of them that shows
    keypoints: Floats | None  # (17, 3): x, y, and one of the three states


def labels_in(frame: Frame, studio: Studio, camera: int) -> list[Label]:
    """`frame` is that camera's, with its depth."""
    assert frame.segmentation is not None
    optic, areas, labels = studio.optic(camera), np.bincount(frame.segmentation.ravel()), []
    for name, pose in studio.poses.items():
        number, human = studio.figures.label_of(name), studio.figures.humans.get(name)
        if number >= len(areas) or areas[number] < LEAST_PIXELS:
            continue
        mask = (frame.segmentation == number).astype(np.uint8)
        box = np.array(cv2.boundingRect(mask), float)
        whole = Traits(height=studio.traits.of(name).height)
        edge = optic.see(points_of(pose, whole, human, optic, inset=0.0))[0] + 0.5
        corners = np.vstack([edge, box[:2], box[:2] + box[2:]])
        least, most = np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)
        contours, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        keypoints = None
        if human:
            points = human.keypoints()
            pixels = optic.see(points)[0]
            is_shown = are_shown(points, number, frame, optic)
            is_shown[:FACE] &= _is_turned_to(optic.eye, points[:FACE])
            states = optic.holds(pixels) * np.where(is_shown, VISIBLE, HIDDEN)
            keypoints = np.column_stack([np.where(states[:, None] > UNSEEN, pixels + 0.5, 0), states])
        labels.append(
            Label(
                name,
                box,
                np.concatenate([least, most - least]),
                int(areas[number]),
                [(contour.ravel() + 0.5).tolist() for contour in contours if len(contour) >= 3],
                float(are_shown(points_of(pose, whole, human, optic), number, frame, optic).mean()),
                keypoints,
            )
        )
    return labels


def _is_turned_to(eye: Floats, face: Floats) -> Bools:
    """Whether each of its points is on the side of the head that the camera has, or near its rim."""
    outward, sight = face - face[-2:].mean(axis=0), eye - face[0]
    return np.asarray(outward @ sight > -0.2 * np.linalg.norm(outward, axis=1) * np.linalg.norm(sight))
