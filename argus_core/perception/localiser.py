"""The UAV and Target Localizer (paper §7): finds markers and "T" sheets in a window of one frame."""

import cmath
import math
from collections import Counter
from typing import NamedTuple

import cv2
import numpy as np

from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Floats, Image
from argus_core.perception.projection import FixedCamera
from argus_core.perception.signs import MARKERS, T_AREA, T_CENTROID, is_ink

LEAST_WIDTH, GREATEST_WIDTH = 0.15, 0.9  # [m] of a "T" sheet
LEAST_LIKENESS = 0.8  # the correlation of a dark blob with the ideal letter
MARGIN = 3  # [px] of blur round a blob


class Sign(NamedTuple):
    """A pose on a level plane, and the size of what was seen there."""

    x: float
    y: float
    heading: float
    size: float


class Window(NamedTuple):
    grey: Image
    left: int
    top: int

    @classmethod
    def of(cls, image: Image, centre: Floats | None = None, radius: float = 0) -> "Window":
        left, top = (0, 0) if centre is None else (max(0, round(axis - radius)) for axis in centre.tolist())
        right, bottom = (None, None) if centre is None else (max(0, round(axis + radius)) for axis in centre.tolist())
        part = image[top:bottom, left:right]
        return cls(
            np.asarray(cv2.cvtColor(part, cv2.COLOR_BGR2GRAY), np.uint8) if part.size else np.zeros((1, 1), np.uint8),
            left,
            top,
        )


class Localiser:
    def __init__(self, camera: FixedCamera) -> None:
        self._camera, parameters = camera, cv2.aruco.DetectorParameters()
        parameters.cornerRefinementMethod, parameters.cornerRefinementWinSize = cv2.aruco.CORNER_REFINE_SUBPIX, 3
        parameters.adaptiveThreshWinSizeMin, parameters.adaptiveThreshWinSizeMax = 9, 19
        parameters.errorCorrectionRate = 0  # a wrong id is worse than none
        parameters.minMarkerDistanceRate = 0.05  # or the sheet's own edge displaces the marker within it
        self._aruco = cv2.aruco.ArucoDetector(MARKERS, parameters)

    def markers(self, window: Window) -> dict[int, Floats]:
        """Corner pixels by id, clockwise from front left. An id that shows twice cannot be trusted, and is left out."""
        corners, ids, _ = self._aruco.detectMarkers(window.grey)
        numbers = [] if ids is None else [int(number) for number in np.ravel(ids)]
        counts, offset = Counter(numbers), np.array([window.left, window.top], float)
        return {
            number: np.reshape(points, (4, 2)) + offset
            for number, points in zip(numbers, corners, strict=True)
            if counts[number] == 1
        }

    def marker_pose(self, corners: Floats, height: float) -> Sign:
        front_left, front_right, back_right, back_left = (
            complex(*point) for point in self._camera.to_plane(corners, height).tolist()
        )
        forward = (
            front_left + front_right - back_left - back_right + 1j * (front_right + back_right - front_left - back_left)
        ) / 4
        centre = (front_left + front_right + back_right + back_left) / 4
        return Sign(centre.real, centre.imag, cmath.phase(forward), abs(forward))

    def letters(self, window: Window, height: float) -> list[Sign]:
        """Every "T" at that height: the middle of its box's front edge, its facing and its width."""
        scale, grey = self._camera.pixels_per_metre(height), window.grey
        # Ink is much darker than the brightest paper near it, whatever the light.
        paper = cv2.dilate(grey, np.ones((int(0.2 * GREATEST_WIDTH * scale) | 1,) * 2, np.uint8))
        ink = cv2.compare(grey, cv2.convertScaleAbs(paper, alpha=0.45), cv2.CMP_LT)
        found = []
        for outline in cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
            left, top, wide, tall = cv2.boundingRect(outline)
            whole = min(left, top, grey.shape[1] - left - wide, grey.shape[0] - top - tall) >= MARGIN
            sized = min(wide, tall) >= 0.4 * LEAST_WIDTH * scale and max(wide, tall) <= GREATEST_WIDTH * scale
            if (
                whole
                and sized
                and (sign := self._read_letter(window, np.asarray(outline), (left, top, wide, tall), height))
            ):
                found.append(sign)
        return found

    def _read_letter(
        self, window: Window, outline: np.ndarray, box: tuple[int, int, int, int], height: float
    ) -> Sign | None:
        left, top, right, bottom = box[0] - MARGIN, box[1] - MARGIN, box[0] + box[2] + MARGIN, box[1] + box[3] + MARGIN
        patch = np.ascontiguousarray(window.grey[top:bottom, left:right])
        near_blob = np.zeros_like(patch)
        for thickness in (cv2.FILLED, 2 * MARGIN - 1):
            cv2.drawContours(near_blob, [outline], 0, (1,), thickness, offset=(-left, -top))
        middle = np.array([window.left + (left + right - 1) / 2, window.top + (top + bottom - 1) / 2])
        origin, across, down = (
            complex(*point) for point in self._camera.to_plane(middle + np.eye(3, 2, -1), height).tolist()
        )
        front, facing, width, likeness = _fit_letter(patch, near_blob, across - origin, down - origin)
        if likeness < LEAST_LIKENESS or not LEAST_WIDTH <= width <= GREATEST_WIDTH:
            return None
        return Sign((origin + front).real, (origin + front).imag, facing, width)


@kernel
def _fit_letter(patch: Image, near_blob: Image, across: complex, down: complex) -> tuple[complex, float, float, float]:
    """The front edge's middle, from the patch's; the facing; the width; and the likeness to a "T".

    Moments of darkness do not change under blur. A "T" is nearly three-fold symmetric, so its third
    moment gives its turn to within 120°, and the ideal letter picks among the three.
    """
    rows, columns = np.nonzero(near_blob)
    levels = patch.ravel()[rows * patch.shape[1] + columns].astype(np.float64)
    places = across * (columns - (patch.shape[1] - 1) / 2) + down * (rows - (patch.shape[0] - 1) / 2)
    ranked = np.sort(levels)
    black, white = ranked[len(ranked) // 8], ranked[-len(ranked) // 8]
    if white - black < 40:
        return 0j, 0.0, 0.0, 0.0
    darkness = (white - levels) / (white - black)
    centroid = np.sum(darkness * places) / darkness.sum()
    width = math.sqrt(darkness.sum() * abs((across.conjugate() * down).imag) / T_AREA)
    turn, best, most = cmath.phase(-np.sum(darkness * (places - centroid) ** 3)) / 3, 0.0, 0.0
    for facing in (turn, turn + math.tau / 3, turn - math.tau / 3):
        on_sheet = (places - centroid) * cmath.exp(-1j * facing) / width + T_CENTROID
        ideal = np.array([1.0 * is_ink(point.real, point.imag) for point in on_sheet])
        likeness = np.mean((ideal - ideal.mean()) * darkness) / (ideal.std() * darkness.std() + 1e-9)
        best, most = (facing, likeness) if likeness > most else (best, most)
    return centroid - T_CENTROID * width * cmath.exp(1j * best), best, width, most
