"""The face that the twin draws and a lab prints: NASA's public-domain portrait of Eileen Collins."""

from functools import cache
from pathlib import Path

import cv2
import numpy as np

from argus_core.model.arrays import Image

PORTRAIT_SIZE = 0.3  # [m] square, which makes the face life-size


@cache
def portrait() -> Image:
    """(174, 174, 3): blue, green, red. It is rows 26 to 199 and columns 138 to 311 of scikit-image's `astronaut`."""
    return np.asarray(cv2.imread(str(Path(__file__).with_suffix(".png"))), np.uint8)
