"""The UAV and Target Localizer (paper §7): finds markers and "T" sheets in a window of one frame."""

import cmath
import math
from typing import NamedTuple

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image
from argus_core.perception.letter_fit import fit_letter, refit_letter
from argus_core.perception.projection import FixedCamera
from argus_core.perception.signs import MARKERS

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


def _marker_detector(smallest: float, windows: tuple[int, int]) -> cv2.aruco.ArucoDetector:
    parameters = cv2.aruco.DetectorParameters()
    parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    parameters.cornerRefinementWinSize = 3
    parameters.adaptiveThreshWinSizeMin, parameters.adaptiveThreshWinSizeMax = windows
    parameters.minMarkerPerimeterRate = smallest
    parameters.perspectiveRemovePixelPerCell = 8
    parameters.errorCorrectionRate = 0  # a wrong id is worse than none
    parameters.minMarkerDistanceRate = 0.05  # or the sheet's own edge displaces the marker within it
    return cv2.aruco.ArucoDetector(MARKERS, parameters)


class Localiser:
    def __init__(self, camera: FixedCamera) -> None:
        self._camera = camera
        self._anywhere = _marker_detector(0.03, (7, 17))
        self._close_up = _marker_detector(1.0, (13, 13))

    def markers(self, window: Window, close_up: bool) -> dict[int, Floats]:
        """Corner pixels by id, clockwise from front left. An id that shows twice cannot be trusted, and is left out."""
        zoom = 2 if close_up else 1  # a marker on the floor has under four pixels a cell
        grey = cv2.resize(window.grey, None, fx=zoom, fy=zoom) if close_up else window.grey
        corners, ids, _ = (self._close_up if close_up else self._anywhere).detectMarkers(grey)
        numbers = [] if ids is None else [int(number) for number in np.ravel(ids)]
        offset = np.array([window.left, window.top], float)
        return {
            number: (np.reshape(points, (4, 2)) + 0.5) / zoom - 0.5 + offset
            for number, points in zip(numbers, corners, strict=True)
            if numbers.count(number) == 1
        }

    def marker_pose(self, corners: Floats, height: float) -> Sign:
        front_left, front_right, back_right, back_left = self._on_plane(corners, height)
        forward = (
            front_left + front_right - back_left - back_right + 1j * (front_right + back_right - front_left - back_left)
        ) / 4
        centre = (front_left + front_right + back_right + back_left) / 4
        return Sign(centre.real, centre.imag, cmath.phase(forward), abs(forward))

    def letters(self, window: Window, height: float) -> list[Sign]:
        """Every "T" at that height: the middle of its box's front edge, its facing and its width."""
        scale = self._camera.pixels_per_metre(height)
        grey = window.grey
        # Ink is much darker than the brightest paper near it, whatever the light.
        paper = cv2.dilate(grey, np.ones((int(0.2 * GREATEST_WIDTH * scale) | 1,) * 2, np.uint8))
        ink = cv2.compare(grey, cv2.convertScaleAbs(paper, alpha=0.45), cv2.CMP_LT)
        found = []
        for outline in cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
            left, top, wide, tall = cv2.boundingRect(outline)
            whole = min(left, top, grey.shape[1] - left - wide, grey.shape[0] - top - tall) >= MARGIN
            sized = min(wide, tall) >= 0.45 * LEAST_WIDTH * scale and max(wide, tall) <= GREATEST_WIDTH * scale
            if (
                whole
                and sized
                and _is_forked(outline)
                and (sign := self._read_letter(window, np.asarray(outline), height))
            ):
                found.append(sign)
        return found

    def letter_still_at(self, image: Image, sign: Sign, pixels: Floats) -> Sign | None:
        """The letter, if it has hardly moved. `pixels` are those of `sign`, and of 0.1 m east and north of it."""
        front, east, north = (complex(*pixel) for pixel in pixels.tolist())
        (dx, dy, facing, width), likeness = refit_letter(
            image, front, 10 * (east - front), 10 * (north - front), sign.heading, sign.size
        )
        if likeness < LEAST_LIKENESS or math.hypot(dx, dy) > 0.06 * sign.size or abs(width / sign.size - 1) > 0.05:
            return None
        return Sign(sign.x + dx, sign.y + dy, facing, width)

    def _on_plane(self, pixels: Floats, height: float) -> list[complex]:
        return [complex(x, y) for x, y in self._camera.to_plane(pixels, height).tolist()]

    def _read_letter(self, window: Window, outline: np.ndarray, height: float) -> Sign | None:
        left, top = (outline.min(axis=(0, 1)) - MARGIN).tolist()
        right, bottom = (outline.max(axis=(0, 1)) + 1 + MARGIN).tolist()
        patch = np.ascontiguousarray(window.grey[top:bottom, left:right])
        near_blob = np.zeros_like(patch)
        for thickness in (cv2.FILLED, 2 * MARGIN - 1):
            cv2.drawContours(near_blob, [outline], 0, (1,), thickness, offset=(-left, -top))
        middle = np.array([window.left + (left + right - 1) / 2, window.top + (top + bottom - 1) / 2])
        origin, *beside = self._on_plane(middle + np.eye(3, 2, -1), height)
        across, down = (point - origin for point in beside)
        rows, columns = np.nonzero(near_blob)
        places = across * (columns - (patch.shape[1] - 1) / 2) + down * (rows - (patch.shape[0] - 1) / 2)
        front, facing, width, likeness = fit_letter(
            patch[rows, columns].astype(float), places, abs((across.conjugate() * down).imag)
        )
        if likeness < LEAST_LIKENESS or not LEAST_WIDTH <= width <= GREATEST_WIDTH:
            return None
        return Sign((origin + front).real, (origin + front).imag, facing, width)


def _is_forked(outline: cv2.typing.MatLike) -> bool:
    """A "T" fills 62% of its convex hull, and its outline, drawn through pixel centres, somewhat less."""
    return 0.35 < cv2.contourArea(outline) / max(cv2.contourArea(cv2.convexHull(outline)), 1) < 0.78
