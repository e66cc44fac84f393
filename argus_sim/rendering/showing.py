"""How much of a target really shows in a rendered frame, from its depth and segmentation."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from argus_core.model.arrays import Bools, Floats
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_core.model.targets import Traits
from argus_core.model.viewpoints import Viewpoints
from argus_core.perception.projection import picture_axes, projected, undistorted
from argus_sim.rendering.capsules import CAPSULE, NEAR
from argus_sim.rendering.human import Human

INSET = 0.025  # [m] about a pixel at the greatest range, within which an edge cannot be told
LIMB = 0.03  # [m] the least radius of a capsule that is part of an outline
ALONG, UP = np.mgrid[-1:1:7j, 0:1:15j].reshape(2, -1)


class Optic(NamedTuple):
    """One camera at one moment."""

    lens: Lens
    eye: Floats
    axes: Floats  # its right, down and forward
    zoom: float

    @classmethod
    def of(cls, lens: Lens, views: Viewpoints, camera: int) -> "Optic":
        return cls(lens, views.poses[camera, :3], picture_axes(views.attitudes[camera]), float(views.zooms[camera]))

    def see(self, points: Floats) -> tuple[Floats, Floats]:
        """The pixel of each point, or NaN for one far outside the picture; and its depth."""
        lens, ahead = self.lens, (points - self.eye) @ self.axes.T * (self.zoom, self.zoom, 1)
        depths = ahead[:, 2]
        is_near_picture = depths > NEAR
        if any(lens.distortion):  # a polynomial folds back on itself
            corners = np.array(list(itertools.product((0, lens.width), (0, lens.height))))
            is_near_picture &= np.hypot(*ahead[:, :2].T) < 1.15 * np.hypot(*undistorted(lens, corners).T).max() * depths
        return np.where(is_near_picture[:, None], projected(lens, ahead), np.nan), depths

    def holds(self, pixels: Floats) -> Bools:
        return np.asarray(((pixels > -0.5) & (pixels < (self.lens.width - 0.5, self.lens.height - 0.5))).all(axis=1))


def points_of(pose: Floats, traits: Traits, human: Human | None, optic: Optic, inset: float = INSET) -> Floats:
    """All over what must be seen of a target, and out to within the inset of its outline."""
    bottom = traits.height - (traits.feature_height or traits.height)
    if human is None:
        x, y, facing, width = pose.tolist()
        aside = ALONG * ((traits.feature_width or width) / 2 - inset)
        z = bottom + inset + UP * (traits.height - bottom - 2 * inset)
        return np.column_stack([x + aside * math.sin(facing), y - aside * math.cos(facing), z])
    limbs = human.capsules()[human.capsules()[:, CAPSULE.radius] > LIMB * human.stature / Traits().height]
    a, b = limbs[:, : CAPSULE.bx], limbs[:, CAPSULE.bx : CAPSULE.radius]
    reach = (limbs[:, CAPSULE.radius, None] - inset).clip(0)
    ways = (*optic.axes[:2], *-optic.axes[:2])
    points = np.concatenate([middle + reach * way for middle in (a, (a + b) / 2, b) for way in ways])
    return np.asarray(points[points[:, 2] >= min(bottom or -math.inf, human.stature - 0.1)])


def are_shown(points: Floats, label: int, frame: Frame, optic: Optic) -> Bools:
    """Whether each point of the target with that label is in the picture, with nothing else in front of it."""
    assert frame.depth is not None and frame.segmentation is not None
    pixels, depths = optic.see(points)
    shown = optic.holds(pixels)
    columns, rows = pixels[shown].round().astype(int).T
    shown[shown] = (frame.segmentation[rows, columns] == label) | (frame.depth[rows, columns] > depths[shown])
    return shown
