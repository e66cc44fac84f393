"""Turns an ideal pinhole picture into what a real camera sends."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import cv2
import numpy as np

from argus_core.link.delay_line import DelayLine
from argus_core.model.arrays import Image
from argus_core.model.optics import Lens, Stream
from argus_core.model.signals import Frame
from argus_core.perception.projection import undistorted
from argus_sim.rendering.capsules import Layers
from argus_sim.rendering.renderer import Rectangle

NOISE_MARGIN = 64  # rows of spare noise, so that each frame can take a different part


class Sensor:
    def __init__(self, lens: Lens, settings: Stream, random: np.random.Generator) -> None:
        self._settings, self._random = settings, random
        self._in_flight = DelayLine[Frame](settings.latency)
        self._count = 0
        self._clean = np.zeros((lens.height, lens.width, 3), np.uint8)
        self.pinhole, self._map = _pinhole_for(lens)
        rows, columns = np.arange(lens.height)[:, None] / lens.height, np.arange(lens.width) / lens.width
        light = 1 - settings.uneven_light * (np.hypot(rows - 0.3, columns - 0.3) / math.hypot(0.7, 0.7)) ** 2
        self._light = np.repeat(np.round(255 * light).astype(np.uint8)[:, :, None], 3, axis=2)
        self._noise = (
            np.round(random.normal(0, settings.noise, (lens.height + NOISE_MARGIN, lens.width, 3)))
            .clip(-127, 127)
            .astype(np.int8)
        )

    def develop(self, ideal: Image, changed: Sequence[Rectangle] | None = None) -> Image:
        """With `changed`, the rest of the picture is taken to be as it was the last time."""
        settings, (tall, wide) = self._settings, self._clean.shape[:2]
        for left, top, right, bottom in [(0, 0, wide, tall)] if changed is None else changed:
            pad = math.ceil(1.5 * settings.blur)
            rows, columns = slice(max(0, top - pad), bottom + pad), slice(max(0, left - pad), right + pad)
            part: Any = ideal[rows, columns]
            if self._map is not None:
                maps = self._map[0][rows, columns], self._map[1][rows, columns]
                part = cv2.remap(ideal, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
            part = cv2.GaussianBlur(part, (2 * pad + 1,) * 2, settings.blur) if pad else part
            part = cv2.multiply(part, self._light[rows, columns], scale=1 / 255)[
                top - rows.start :, left - columns.start :
            ]
            self._clean[top:bottom, left:right] = part[: bottom - top, : right - left]
        image: Any = self._clean.copy()
        if settings.noise:
            image = cv2.add(image, self._noise[self._random.integers(NOISE_MARGIN) :][:tall], dtype=cv2.CV_8U)
        # Even a flawless camera never sends one frame twice; that is how a frozen one is known.
        self._count += 1
        image[:2, :2] = self._count * 40 % 256
        return np.asarray(image, np.uint8)

    def frame_of(self, time: float, picture: Layers) -> Frame:
        if not picture.depth.size:
            return Frame(time, self.develop(picture.image))
        depth, labels = (
            layer if self._map is None else cv2.remap(layer.astype(np.float32), *self._map, cv2.INTER_NEAREST)
            for layer in (picture.depth, picture.labels)
        )
        return Frame(time, self.develop(picture.image), np.asarray(depth, float), np.asarray(labels, np.int64))

    def restart(self, seed: int) -> None:
        self._random, self._count = np.random.default_rng(seed), 0
        self._in_flight = DelayLine(self._settings.latency)

    def drops_next(self) -> bool:
        return self._settings.drop_rate > 0 and self._random.random() < self._settings.drop_rate

    def send(self, frame: Frame) -> None:
        self._in_flight.send(frame.time, frame)

    def arrived(self, time: float) -> tuple[Frame, ...]:
        return self._in_flight.arrived(time)


@lru_cache(maxsize=4)  # the drones of a fleet share a lens, and so do the runs of a sweep
def _pinhole_for(lens: Lens) -> tuple[Lens, tuple[Any, Any] | None]:
    """A pinhole that sees all that the lens does, and the map from its pixels to the lens's."""
    if not any(lens.distortion):
        return lens, None
    pixels = np.mgrid[: lens.height, : lens.width][::-1].reshape(2, -1).T.astype(float)
    rays = undistorted(lens, pixels).reshape(lens.height, lens.width, 2)
    low, high = rays.min(axis=(0, 1)), rays.max(axis=(0, 1))
    focal = min(lens.fx, 1.1 * lens.width / (high[0] - low[0]))
    wide, tall = np.ceil(focal * (high - low) + 1).astype(int).tolist()
    pinhole = Lens(width=wide, height=tall, fx=focal, fy=focal, cx=-focal * low[0], cy=-focal * low[1])
    source = (focal * (rays - low)).astype(np.float32)
    return pinhole, cv2.convertMaps(source[..., 0], source[..., 1], cv2.CV_16SC2)
