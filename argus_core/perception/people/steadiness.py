"""Whether a camera that should be fixed has moved."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from argus_core.model.arrays import Image
from argus_core.model.signals import Frame

WIDTH = 480  # [px] at which frames are compared
SHIFT = 0.008  # of the width, beyond which it has moved


def first_move(samples: Sequence[Frame]) -> float | None:
    """The time of the first sample whose whole view has shifted from the first, or from the one before."""
    size = WIDTH, max(32, round(WIDTH * samples[0].image.shape[0] / samples[0].image.shape[1]))
    greys = [
        cv2.resize(cv2.cvtColor(each.image, cv2.COLOR_BGR2GRAY), size, interpolation=cv2.INTER_AREA) for each in samples
    ]
    finder = cv2.ORB.create(600, fastThreshold=7)
    views = [(grey, *finder.detectAndCompute(grey, None)) for grey in greys]
    moves = (n for n in range(1, len(views)) if any(_has_shifted(views[m], views[n]) for m in {0, n - 1}))
    return next((samples[number].time for number in moves), None)


def _has_shifted(before: Any, after: Any) -> bool:
    """Corners that move together may be a group of people, so the whole picture must agree."""
    if before[2] is None or after[2] is None:
        return False
    matches = cv2.BFMatcher(cv2.NORM_HAMMING, crossCheck=True).match(before[2], after[2])
    if len(matches) < 8:
        return False
    pairs = np.array([(before[1][match.queryIdx].pt, after[1][match.trainIdx].pt) for match in matches], np.float32)
    motion = cv2.estimateAffinePartial2D(pairs[:, 0].copy(), pairs[:, 1].copy(), ransacReprojThreshold=2)[0]
    rows = len(before[0])
    corners = np.array([[0, 0, 1], [WIDTH, 0, 1], [0, rows, 1], [WIDTH, rows, 1]])
    if motion is None or np.abs(corners @ motion.T - corners[:, :2]).max() < SHIFT * WIDTH:
        return False
    moved, shared = (cv2.warpAffine(each, motion, (WIDTH, rows)) for each in (before[0], np.ones_like(before[0])))
    if shared.mean() < 0.2:
        return False
    still, shifted = (_unlike(picture, after[0], shared > 0) for picture in (before[0], moved))
    return still > 0.08 and shifted < 0.6 * still


def _unlike(first: Image | Any, second: Image, where: Any) -> float:
    """The share of pixels that differ, beyond a change of exposure."""
    gaps = first[where].astype(np.float32) - second[where]
    return float(np.mean(np.abs(gaps - np.median(gaps)) > 8))
