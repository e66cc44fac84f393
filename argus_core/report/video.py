"""An MP4 of the overhead view beside the front views, written as the run goes."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from argus_core.model.arrays import Image
from argus_core.model.signals import TICK

HEIGHT, OVERHEAD_WIDTH = 720, 864


class Video:
    def __init__(self, path: Path, drones: Sequence[str]) -> None:
        columns = math.ceil(math.sqrt(len(drones) / 2))
        rows = max(2, math.ceil(len(drones) / columns))
        tall = HEIGHT // rows
        wide = 2 * (tall * 16 // 18)
        self._tiles = {"overhead": (0, 0, OVERHEAD_WIDTH, HEIGHT)}
        self._tiles |= {
            name: (OVERHEAD_WIDTH + wide * (n // rows), tall * (n % rows), wide, tall) for n, name in enumerate(drones)
        }
        self._canvas = np.full((HEIGHT, OVERHEAD_WIDTH + wide * columns, 3), 30, np.uint8)
        self._file = av.open(str(path), "w")
        self._stream = self._file.add_stream(
            "libx264", rate=Fraction(round(1 / TICK)), options={"preset": "veryfast", "crf": "26"}
        )
        self._stream.height, self._stream.width = self._canvas.shape[:2]
        self._stream.pix_fmt = "yuv420p"

    def add(self, time: float, images: Mapping[str, Image]) -> None:
        """One step. A camera without a new image keeps its last."""
        for name, image in images.items():
            left, top, wide, tall = self._tiles[name]
            scale = min(wide / image.shape[1], tall / image.shape[0])
            fitted = cv2.resize(
                image, (int(scale * image.shape[1]), int(scale * image.shape[0])), interpolation=cv2.INTER_AREA
            )
            for shade, weight in ((0, 4), (255, 1)):
                cv2.putText(
                    fitted,
                    f"{name}  {time:.1f} s",
                    (8, 22),
                    cv2.FONT_HERSHEY_SIMPLEX,
                    0.6,
                    (shade,) * 3,
                    weight,
                    cv2.LINE_AA,
                )
            self._canvas[top : top + fitted.shape[0], left : left + fitted.shape[1]] = fitted
        self._file.mux(self._stream.encode(av.VideoFrame.from_ndarray(self._canvas, format="bgr24")))

    def close(self) -> None:
        self._file.mux(self._stream.encode(None))
        self._file.close()
