"""Words on pictures, in any script that Matplotlib's font has."""

from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image as Canvas
from PIL import ImageDraw, ImageFont

from argus_core.model.arrays import Image
from argus_core.report.video import WHITE, Colour

MARGIN, LONGEST = 6, 80  # [px], and characters


def banner(wide: int, tall: int, ground: Colour, left: str, right: str = "") -> Image:
    """White words at each end. The left ones give way."""
    canvas, font = Canvas.new("RGB", (wide, tall), ground), _font(round(0.55 * tall))
    left, right = (" ".join(words.split())[:LONGEST] for words in (left, right))
    while len(right) > 1 and font.getlength(right) > 0.6 * wide:
        right = "…" + right[2:]
    while len(left) > 1 and font.getlength(left + right) > wide - 3 * MARGIN:
        left = left[:-2] + "…"
    pen = ImageDraw.Draw(canvas)
    pen.text((MARGIN, tall / 2), left, WHITE, font, anchor="lm")
    pen.text((wide - MARGIN, tall / 2), right, WHITE, font, anchor="rm")
    return np.array(canvas, np.uint8)


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), size)
