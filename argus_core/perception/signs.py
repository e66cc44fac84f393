"""What is printed for the overhead camera to read: ArUco markers, and the "T" on top of a box.

The "T" sheet is as wide as its box, and its edge lies on the box's front edge. Its measures are shares
of that width, forward and left from the middle of the front edge.
"""

import cv2
import numpy as np

from argus_core.geometry.compiled import leaf
from argus_core.model.arrays import Image

MARKERS = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_100)
FIRST_TARGET_MARKER = 50  # listed target i carries this plus i
MARKER_CELLS = 6
MARKER_LIFT = 0.01  # [m] from the top of a drone's hull up to its marker
TARGET_MARKER_SIZE = 0.6  # of the width, centred on the sheet

SHEET_DEPTH = 0.8
BAR_FRONT, BAR_BACK, STEM_BACK, BAR_HALF, STEM_HALF = -0.12, -0.28, -0.68, 0.35, 0.08
_BAR_AREA, _STEM_AREA = 2 * BAR_HALF * (BAR_FRONT - BAR_BACK), 2 * STEM_HALF * (BAR_BACK - STEM_BACK)
T_AREA = _BAR_AREA + _STEM_AREA
T_CENTROID = (_BAR_AREA * (BAR_FRONT + BAR_BACK) + _STEM_AREA * (BAR_BACK + STEM_BACK)) / (2 * T_AREA)


@leaf
def is_ink(forward: float, left: float) -> bool:
    return STEM_BACK <= forward <= BAR_FRONT and abs(left) <= (BAR_HALF if forward >= BAR_BACK else STEM_HALF)


def t_sheet(width_px: int) -> Image:
    """Forward is up."""
    sheet = np.full((round(SHEET_DEPTH * width_px), width_px), 255, np.uint8)
    for front, back, half in ((BAR_FRONT, BAR_BACK, BAR_HALF), (BAR_BACK, STEM_BACK, STEM_HALF)):
        top, bottom, left, right = (round(share * width_px) for share in (-front, -back, 0.5 - half, 0.5 + half))
        sheet[top:bottom, left:right] = 0
    return sheet


def marker_sheet(number: int, cell_px: int) -> Image:
    """Forward is up. A white border, one cell wide, surrounds the black square."""
    return np.asarray(
        np.pad(cv2.aruco.generateImageMarker(MARKERS, number, MARKER_CELLS * cell_px), cell_px, constant_values=255),
        np.uint8,
    )


def target_marker_sheet(number: int, width_px: int) -> Image:
    """In place of a "T" sheet, and of the same size. `width_px` should be a multiple of 10."""
    marker = marker_sheet(number, round(TARGET_MARKER_SIZE * width_px / MARKER_CELLS))
    return np.pad(marker, ((0, 0), ((width_px - len(marker)) // 2,) * 2), constant_values=255)
