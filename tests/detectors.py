"""Detectors of people that need no weights, for worlds to name."""

import time

import cv2
import numpy as np

FIRST_TARGET = 1000  # in a frame's segmentation
WORN_OFF = 3  # [px] of someone's clothes, at each end, by blur and compression


class BySegments:
    """It needs `front.depth`."""

    def detect(self, frame):
        labels = [] if frame.segmentation is None else np.unique(frame.segmentation)
        masks = (np.uint8(frame.segmentation == label) for label in labels if label >= FIRST_TARGET)
        return [cv2.boundingRect(mask) for mask in masks]


class ByClothes:
    """One person whose clothes are darker and more colourful than paving or sky. The box is grown by a head."""

    def detect(self, frame):
        _, saturation, value = cv2.split(cv2.cvtColor(cv2.blur(frame.image, (3, 3)), cv2.COLOR_BGR2HSV))
        mask = cv2.morphologyEx(np.uint8((saturation > 90) & (value < 150)), cv2.MORPH_OPEN, np.ones((2, 2), np.uint8))
        mask[:8, :8] = 0  # the twin counts its frames in this corner
        left, top, wide, tall = cv2.boundingRect(mask)
        return [(left - 1, top - 0.17 * tall - WORN_OFF, wide + 2, 1.2 * tall + 2 * WORN_OFF)] * (tall > 15)


class Slow(ByClothes):
    """It keeps the interpreter to itself, as much native code does."""

    def detect(self, frame):
        done = time.monotonic() + 0.7
        while time.monotonic() < done:
            sum(range(20_000_000))
        return super().detect(frame)


def by_pixels(name, **front):
    return {"sensor": "pixels", "detector": f"{__file__}:{name}", "depth": name == "BySegments", **front}
