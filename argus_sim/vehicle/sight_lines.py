"""The 3D rule's occlusion among people who move. It allocates nothing, and builds panels only for near misses."""

from typing import NamedTuple

import numpy as np

from argus_core.coverage.rule import TOLERANCE
from argus_core.coverage.rule3d import build_pyramid, enters_pyramid, new_pyramid, panel_boxes
from argus_core.geometry.compiled import leaf
from argus_core.geometry.space import Vector
from argus_core.model.arrays import Floats

TOP = 4  # the column of a body's height, after its segment


class Screens(NamedTuple):
    """The obstacles, and working space for one thread."""

    panels: Floats
    boxes: Floats
    work: Floats  # two panels: what is looked at, and what may be in its way
    pyramid: Floats

    @classmethod
    def of(cls, panels: Floats) -> "Screens":
        return cls(panels, panel_boxes(panels), np.zeros((2, 4, 3)), new_pyramid())


@leaf
def write_panel(segments: Floats, row: int, is_reversed: bool, bottom: float, top: float, panel: Floats) -> None:
    start, end = (2, 0) if is_reversed else (0, 2)
    for slot, column in enumerate((start, end, end, start)):
        panel[slot, 0], panel[slot, 1] = segments[row, column], segments[row, column + 1]
        panel[slot, 2] = top if slot >= 2 else bottom


@leaf
def is_screened(screens: Screens, bodies: Floats, own: int, eye: Vector) -> bool:
    """Whether anything but body `own` hides any of the first working panel, which must face the eye."""
    work, x, y = screens.work, eye[0], eye[1]
    ax, ay, bx, by = work[0, 0, 0] - x, work[0, 0, 1] - y, work[0, 1, 0] - x, work[0, 1, 1] - y
    left, right, bottom, top = min(ax, bx, 0.0), max(ax, bx, 0.0), min(ay, by, 0.0), max(ay, by, 0.0)
    is_built = False
    for row in range(len(bodies) + len(screens.boxes)):
        panels, panel = work, 1
        if row < len(bodies):
            px, py, qx, qy = bodies[row, 0] - x, bodies[row, 1] - y, bodies[row, 2] - x, bodies[row, 3] - y
            is_beside = (max(ax * py - ay * px, ax * qy - ay * qx) < 0) | (
                max(px * by - py * bx, qx * by - qy * bx) < 0
            )
            if is_beside | (row == own):
                continue
            write_panel(bodies, row, False, 0.0, bodies[row, TOP], work[1])
        else:
            panels, panel = screens.panels, row - len(bodies)
            box = screens.boxes[panel]
            if (box[0] - x > right) | (box[2] - x < left) | (box[1] - y > top) | (box[3] - y < bottom):
                continue
        if not is_built:
            build_pyramid(work, 0, eye, TOLERANCE, screens.pyramid)
            is_built = True
        if enters_pyramid(screens.pyramid, panels, panel, eye):
            return True
    return False
