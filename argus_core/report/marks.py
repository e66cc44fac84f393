"""Draws on a video's pictures who is covered, and by which drone."""

import math

import cv2
import numpy as np

from argus_core.geometry.mounts import camera_axes
from argus_core.model.arrays import Floats, Image
from argus_core.model.optics import Lens
from argus_core.perception.projection import projected
from argus_core.report.style import colour

Colour = tuple[int, ...]  # blue, green, red
WHITE, INK = (255, 255, 255), (60, 48, 34)


def colour_of(drone: int) -> Colour:
    return tuple(bytes.fromhex(colour(drone)[1:])[::-1])


def write(image: Image, words: str, at: tuple[int, int], ground: Colour = WHITE, size: float = 0.45) -> None:
    """On a patch of its own, from its lower left corner, so that it can be read on any picture."""
    (wide, tall), below = cv2.getTextSize(words := words[:40], cv2.FONT_HERSHEY_SIMPLEX, size, 1)
    x, y = max(0, min(at[0], image.shape[1] - wide - 4)), max(at[1], tall + below + 2)
    cv2.rectangle(image, (x, y - tall - below - 2), (x + wide + 4, y), ground, cv2.FILLED)
    cv2.putText(
        image,
        words,
        (x + 2, y - below),
        cv2.FONT_HERSHEY_SIMPLEX,
        size,
        INK if ground == WHITE else WHITE,
        1,
        cv2.LINE_AA,
    )


def outline_in_view(
    target: Floats, bottom: float, top: float, eye: Floats, attitude: Floats, lens: Lens
) -> Floats | None:
    """The pixels of a target's four corners; None unless all are ahead of the camera."""
    x, y, facing, width = target
    across = np.array([math.sin(facing), -math.cos(facing)]) * width / 2
    corners = np.array([(*((x, y) + side * across), z) for side, z in ((-1, bottom), (1, bottom), (1, top), (-1, top))])
    forward, left, up = np.array(camera_axes(attitude))
    ahead = (corners - eye) @ np.array([-left, -up, forward]).T
    return projected(lens, ahead) if ahead[:, -1].min() >= 0.1 else None


def box(image: Image, outline: Floats, name: str, drone: int) -> None:
    corners = outline.clip(-1e4, 1e4).round().astype(np.int32)
    cv2.polylines(image, [corners], True, colour_of(drone), 2, cv2.LINE_AA)
    left, top = corners.min(axis=0).tolist()
    write(image, name, (left, top - 2), colour_of(drone), 0.4)


def ring(image: Image, pixel: Floats, name: str, drone: int) -> None:
    """Thin and white for a target that nobody covers."""
    x, y = pixel.clip(-1e4, 1e4).round().astype(int).tolist()
    cv2.circle(image, (x, y), 11, WHITE if drone < 0 else colour_of(drone), 1 if drone < 0 else 3, cv2.LINE_AA)
    if drone >= 0:
        write(image, name, (x + 10, y - 10), colour_of(drone), 0.4)
