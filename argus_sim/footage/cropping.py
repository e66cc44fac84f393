"""Cuts a person out of a frame, as an upright camera at the same place that was aimed at them would see them."""

import math

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image
from argus_core.perception.projection import camera_matrix, picture_axes
from argus_sim.rendering.showing import Optic

WIDE, TALL = 384, 512  # [px]
FILL = 0.68  # of the height, that a person takes up
BEYOND = (38, 34, 32)  # the colour of what the camera's frame does not reach


def cropped(image: Image, optic: Optic, centre: Floats, size: float) -> Image:
    """`size` [m] is how tall what is at the centre stands."""
    east, north, up = (centre - optic.eye).tolist()
    aimed = picture_axes((0.0, math.atan2(up, math.hypot(east, north)), math.atan2(north, east)))
    focal = FILL * TALL * max(math.hypot(east, north, up), size) / size
    wanted = np.array([[focal, 0, (WIDE - 1) / 2], [0, focal, (TALL - 1) / 2], [0, 0, 1]])
    lens = camera_matrix(optic.lens) * [[image.shape[1] / optic.lens.width], [image.shape[0] / optic.lens.height], [1]]
    aimed_from_real = aimed @ optic.axes.T / (optic.zoom, optic.zoom, 1)
    maps = cv2.initUndistortRectifyMap(
        lens, np.array(optic.lens.distortion), aimed_from_real, wanted, (WIDE, TALL), cv2.CV_16SC2
    )
    return np.asarray(cv2.remap(image, *maps, cv2.INTER_CUBIC, borderValue=BEYOND), np.uint8)


def blank() -> Image:
    return np.full((TALL, WIDE, 3), BEYOND, np.uint8)
