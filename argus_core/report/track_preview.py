"""A video with the tracks that were found in it drawn on."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from argus_core.formats.writing import writing
from argus_core.model.arrays import Floats
from argus_core.model.signals import Frame
from argus_core.model.tracks import PLACE, SAMPLE
from argus_core.perception.people.ground import GroundCamera

TRAIL = 3.0  # [s]
COLOURS = (0, 159, 230), (233, 180, 86), (115, 220, 0), (66, 228, 240), (0, 94, 255), (200, 121, 235)  # BGR
TICK = Fraction(1, 1000)


def write_preview(
    path: Path, frames: Iterable[Frame], camera: GroundCamera, paths: Sequence[Floats], done: Callable[[int], None]
) -> None:
    """`paths` are rows of t, x and y."""
    trails = [camera.to_pixels(np.column_stack([own[:, PLACE], np.zeros(len(own))])) for own in paths]
    with writing(path), av.open(str(path.resolve()), "w", format="mp4") as container:
        stream = container.add_stream("libx264", options={"preset": "veryfast"})
        for number, frame in enumerate(frames):
            image = frame.image[: len(frame.image) // 2 * 2, : frame.image.shape[1] // 2 * 2].copy()
            if not number:
                stream.height, stream.width = image.shape[:2]
                stream.pix_fmt, stream.codec_context.time_base = "yuv420p", TICK
            pen = max(1, round(image.shape[1] / 500))
            for name, (own, trail) in enumerate(zip(paths, trails, strict=True), 1):
                if own[0, SAMPLE.t] <= frame.time <= own[-1, SAMPLE.t]:
                    first, last = np.searchsorted(own[:, SAMPLE.t], [frame.time - TRAIL, frame.time], "right")
                    pixels, colour = np.nan_to_num(trail[first:last]).round().astype(np.int32), COLOURS[name % 6]
                    x, y = pixels[-1].tolist()
                    cv2.polylines(image, [pixels], False, colour, pen, cv2.LINE_AA)
                    cv2.circle(image, (x, y), 2 * pen, colour, cv2.FILLED, cv2.LINE_AA)
                    for ink, width in (((0, 0, 0), pen + 2), (colour, pen)):
                        cv2.putText(
                            image,
                            str(name),
                            (x + 3 * pen, y + 9 * pen),
                            cv2.FONT_HERSHEY_SIMPLEX,
                            0.3 * pen,
                            ink,
                            width,
                            cv2.LINE_AA,
                        )
            picture = av.VideoFrame.from_ndarray(image, format="bgr24")
            picture.pts, picture.time_base = round(frame.time / TICK), TICK
            container.mux(stream.encode(picture))
            done(number + 1)
        container.mux(stream.encode())
