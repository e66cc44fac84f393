"""Between pixels and the world, through a lens."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from argus_core.geometry.mounts import camera_axes
from argus_core.model.arrays import Floats
from argus_core.model.optics import Calibration, Lens

_PRECISELY = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 30, 1e-3)
NOMINAL_WIDTH = 960


def camera_matrix(lens: Lens) -> Floats:
    return np.array([[lens.fx, 0, lens.cx], [0, lens.fy, lens.cy], [0, 0, 1]])


def picture_axes(attitude: Floats | Sequence[float]) -> Floats:
    """The right, down and forward of a camera with that `ATTITUDE`, as rows."""
    forward, left, up = np.array(camera_axes(np.array(attitude, float)))
    return np.array([-left, -up, forward])


def undistorted(lens: Lens, pixels: Floats) -> Floats:
    """(n, 2): how far right and down each pixel looks, for each metre ahead."""
    points = np.asarray(pixels, float).reshape(-1, 1, 2)
    rays = cv2.undistortPointsIter(
        points, camera_matrix(lens), np.array(lens.distortion), np.eye(3), np.eye(3), _PRECISELY
    )
    return np.asarray(rays, float).reshape(-1, 2)


def projected(lens: Lens, points: Floats) -> Floats:
    """(n, 2): the pixels of points that are given as right, down and ahead of the camera."""
    pixels, _ = cv2.projectPoints(points, np.zeros(3), np.zeros(3), camera_matrix(lens), np.array(lens.distortion))
    return np.asarray(pixels, float).reshape(-1, 2)


def looking_down_on(low: Floats, high: Floats, height: float, distortion: bool) -> Calibration:
    """A camera above the middle of a rectangle, that sees all of it up to `height`, with north up."""
    size = high - low + 0.5
    distance = 0.62 * float(size.max())
    focal = NOMINAL_WIDTH * distance / float(size.max())
    width, rows = (16 * math.ceil(focal * side / distance / 16 - 1e-6) for side in size)
    k1 = -0.08 if distortion else 0
    lens = Lens(
        width=width,
        height=rows,
        fx=focal,
        fy=focal,
        cx=(width - 1) / 2,
        cy=(rows - 1) / 2,
        distortion=(k1, -k1 / 5, 0, 0, 0),
    )
    x, y = ((low + high) / 2).tolist()
    return Calibration(lens=lens, position=(x, y, height + distance), rotation=(math.pi, 0, 0))


class FixedCamera:
    def __init__(self, calibration: Calibration) -> None:
        self.lens = calibration.lens
        self.position = np.array(calibration.position)
        self.camera_from_world = np.asarray(cv2.Rodrigues(np.array(calibration.rotation))[0], float)

    def to_pixels(self, points: Floats) -> Floats:
        return projected(self.lens, (np.reshape(points, (-1, 3)) - self.position) @ self.camera_from_world.T)

    def to_plane(self, pixels: Floats, height: float) -> Floats:
        """(n, 2): where the pixels' rays meet the level plane at that height, which undoes parallax."""
        rays = undistorted(self.lens, pixels) @ self.camera_from_world[:2] + self.camera_from_world[2]
        return np.asarray(self.position[:2] + rays[:, :2] * (height - self.position[2]) / rays[:, 2:])

    def pixels_per_metre(self, height: float) -> float:
        """Straight below the camera."""
        return float(self.lens.fx / max(self.position[2] - height, 0.1))
