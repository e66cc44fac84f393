"""What things look like: a few textured quadrilaterals each. x is forward, and z is up from the ground."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from argus_core.model.airframe import Body
from argus_core.model.arrays import Floats, Image
from argus_core.model.ground_camera import HOUSING, POLE_HALF_WIDTH
from argus_core.perception.portrait import PORTRAIT_SIZE, portrait
from argus_core.perception.signs import MARKER_CELLS, MARKER_LIFT, SHEET_DEPTH, marker_sheet

Colour = tuple[int, int, int]  # blue, green, red
WHITE, PODIUM, HULL, WALL = (250, 250, 250), (70, 85, 110), (150, 95, 45), (175, 168, 160)
SHIRTS = ((60, 70, 170), (150, 110, 50), (80, 140, 70), (50, 150, 200), (130, 80, 130))


class Part(NamedTuple):
    """Panels that share one picture or colour. Corners run from the picture's bottom left, anticlockwise."""

    panels: Floats  # (n, 4, 3)
    paint: Image | Colour


def block(low: Sequence[float], high: Sequence[float], colour: Colour) -> Part:
    corners = np.array(list(product(*zip(low, high, strict=True))))
    return Part(corners[[[4, 6, 7, 5], [2, 0, 1, 3], [0, 4, 5, 1], [6, 2, 3, 7], [1, 5, 7, 3], [0, 2, 6, 4]]], colour)


def lying_sheet(front: float, back: float, half_width: float, z: float, picture: Image) -> Part:
    """Face up, with the picture's top forward."""
    return Part(
        np.array([[(back, half_width, z), (back, -half_width, z), (front, -half_width, z), (front, half_width, z)]]),
        picture,
    )


def drone(marker: int, marker_size: float, body: Body) -> list[Part]:
    """About its centre."""
    reach, rotor = 0.85 * body.radius, 0.35 * body.radius
    half = marker_size * (MARKER_CELLS + 2) / MARKER_CELLS / 2
    rotors = [
        block(
            (x * reach - rotor * (1 + x), y * reach - rotor * (1 + y), -0.4 * body.height),
            (x * reach + rotor * (1 - x), y * reach + rotor * (1 - y), 0.2 * body.height),
            HULL,
        )
        for x in (-1, 1)
        for y in (-1, 1)
    ]
    hull = Part(np.concatenate([each.panels for each in rotors]), HULL)
    return [hull, lying_sheet(half, -half, half, body.height / 2 + MARKER_LIFT, marker_sheet(marker, 16))]


def pole(height: float) -> list[Part]:
    """About its foot, with a camera's housing round that height."""
    post = block((-POLE_HALF_WIDTH, -POLE_HALF_WIDTH, 0), (POLE_HALF_WIDTH, POLE_HALF_WIDTH, height), PODIUM)
    return [post, block((-HOUSING, -HOUSING, height - HOUSING), (HOUSING, HOUSING, height + HOUSING), WHITE)]


def target(figure: str, width: float, height: float, sheet: Image | None, number: int) -> list[Part]:
    """About the ground under the middle of its face: a `box` on a podium, a `person`, or a thin `panel`."""
    half, shirt = width / 2, SHIRTS[number % len(SHIRTS)]
    if figure == "panel":
        return [block((-0.002, -half, 0), (0, half, height), shirt)]
    size = min(PORTRAIT_SIZE, width, height)
    neck, edge = height - size, size / 2
    face = Part(
        np.array([[(0.002, -edge, neck), (0.002, edge, neck), (0.002, edge, height), (0.002, -edge, height)]]),
        portrait(),
    )
    if figure == "box":
        depth = min(SHEET_DEPTH * width, 0.25)
        body = [
            block((-depth, -half, neck), (0, half, height), WHITE),
            block((-0.8 * depth, -0.08, 0), (-0.2 * depth, 0.08, neck), PODIUM),
        ]
    else:
        head = block((-0.2, -edge, neck), (0, edge, height), (60, 80, 110))
        body = [
            head,
            block((-0.22, -half, 0.55 * neck), (0, half, neck), shirt),
            block((-0.2, -0.7 * half, 0), (-0.02, 0.7 * half, 0.55 * neck), PODIUM),
        ]
    return [face, *body, *sign(width, height, sheet)]


def sign(width: float, height: float, sheet: Image | None) -> list[Part]:
    """What a target carries on top for the overhead camera, if anything."""
    return [] if sheet is None else [lying_sheet(0, -SHEET_DEPTH * width, width / 2, height + 0.002, sheet)]


def stray_object() -> list[Part]:
    """A white carton with a dark label, to tempt the localiser."""
    label = cv2.circle(np.full((64, 80), 250, np.uint8), (40, 32), 18, (20,), cv2.FILLED)
    return [
        block((-0.24, -0.15, 0), (0, 0.15, 0.3), WHITE),
        lying_sheet(0, -0.24, 0.15, 0.302, np.asarray(label, np.uint8)),
    ]
