"""The face that the twin draws and a lab prints: NASA's public-domain portrait of Eileen Collins, from scikit-image."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np

from argus_core.model.arrays import Image

PORTRAIT_SIZE = 0.3  # [m] square, which makes the face life-size


@cache
def portrait() -> Image:
    package = find_spec("skimage")  # not imported: only its photograph is needed
    assert package and package.origin
    photograph = cv2.imread(str(Path(package.origin).parent / "data" / "astronaut.png"))
    return np.ascontiguousarray(np.asarray(photograph, np.uint8)[26:200, 138:312])
