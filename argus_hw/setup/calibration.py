"""The overhead camera's lens, and its place above the floor, from pictures of a ChArUco board."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image
from argus_core.model.errors import FlightError
from argus_core.model.optics import Calibration, Lens
from argus_core.perception.projection import FixedCamera, camera_matrix
from argus_core.perception.signs import MARKERS

BOARD_SQUARES, SQUARE = (5, 4), 0.2  # [m] it fits A0 paper, and is still legible from a ceiling
BOARD = cv2.aruco.CharucoBoard(BOARD_SQUARES, SQUARE, 0.75 * SQUARE, MARKERS, np.arange(90, 100))
LEAST_VIEWS, LEAST_CORNERS = 8, 8
ZOOM = 2  # on the floor, a marker has under three pixels a cell


class BoardView(NamedTuple):
    on_board: Floats  # (n, 3) from the board's centre: x to its right, y to its top
    pixels: Floats
    image_size: tuple[int, int]


def find_board(image: Image) -> BoardView | None:
    parameters = cv2.aruco.DetectorParameters()
    parameters.perspectiveRemovePixelPerCell = 8
    enlarged = cv2.resize(image, None, fx=ZOOM, fy=ZOOM, interpolation=cv2.INTER_CUBIC)
    corners, ids, _, _ = cv2.aruco.CharucoDetector(BOARD, detectorParams=parameters).detectBoard(enlarged)
    if ids is None or len(ids) < LEAST_CORNERS:
        return None
    on_board = np.asarray(BOARD.getChessboardCorners(), float)[np.asarray(ids, int).ravel()]
    centred = (on_board - np.array([*BOARD_SQUARES, 0]) * SQUARE / 2) * (1, -1, 1)
    pixels = (np.asarray(corners, float).reshape(-1, 2) + 0.5) / ZOOM - 0.5
    return BoardView(centred, pixels, (image.shape[1], image.shape[0]))


def calibrate(waved: Sequence[BoardView], laid: Sequence[tuple[BoardView, tuple[float, float]]]) -> Calibration:
    """`waved` show the board tilted all over the picture; `laid`, flat with its centre at x, y and its top north."""
    views = [*waved, *(view for view, _ in laid)]
    if len(waved) < LEAST_VIEWS or not laid:
        raise FlightError(
            f"found the board in {len(waved)} views and {len(laid)} floor places; {LEAST_VIEWS} and 1 are needed"
        )
    if len({view.image_size for view in views}) > 1:
        raise FlightError("the pictures differ in size; take them all with the camera as it will fly")
    points, pixels = [v.on_board.astype(np.float32) for v in views], [v.pixels.astype(np.float32) for v in views]
    flags = cv2.CALIB_FIX_K3 | cv2.CALIB_ZERO_TANGENT_DIST
    lens_error, matrix, distortion, _, _ = cv2.calibrateCamera(
        points, pixels, views[0].image_size, np.eye(3), np.zeros(5), flags=flags
    )
    (fx, _, cx), (_, fy, cy), _ = np.asarray(matrix, float).tolist()
    width, height = views[0].image_size
    k1, k2, *_ = np.asarray(distortion, float).ravel().tolist()
    lens = Lens(width=width, height=height, fx=fx, fy=fy, cx=cx, cy=cy, distortion=(k1, k2, 0, 0, 0))
    floor = np.concatenate([view.on_board + np.array([*place, 0]) for view, place in laid])
    seen = np.concatenate([view.pixels for view, _ in laid])
    middle = floor.mean(axis=0)
    _, rotation, translation = cv2.solvePnP(floor - middle, seen, camera_matrix(lens), np.array(lens.distortion))
    position = middle - np.asarray(cv2.Rodrigues(rotation)[0], float).T @ np.ravel(translation)
    found = Calibration(
        lens=lens,
        position=tuple(position),
        rotation=tuple(np.asarray(rotation, float).ravel()),
        lens_error_px=lens_error,
    )
    misses = FixedCamera(found).to_plane(seen, 0.0) - floor[:, :2]
    return found.model_copy(update={"floor_error_m": float(np.sqrt(np.mean(np.sum(misses**2, axis=1))))})
