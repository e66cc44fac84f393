"""Where people stand, from their boxes in the picture of a camera whose height and attitude are known.

The box of an upright figure is fitted to each. That weighs the feet's place in the picture against the box's size,
by how well each tells the range from there, and it holds under any roll or pitch. Places are from under the camera.
"""

import math
from typing import NamedTuple

import numpy as np

from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import numbered
from argus_core.model.optics import Lens
from argus_core.perception.detectors.detections import KEYPOINTS, Detections
from argus_core.perception.projection import picture_axes, undistorted


class Stance(NamedTuple):
    """Of a camera, when it took a frame."""

    height: float  # [m] above level ground
    attitude: tuple[float, float, float]  # [rad] roll, upward pitch, and yaw from the axis that places are to have
    zoom: float = 1.0
    pitch_doubt: float = math.radians(0.5)  # its standard error
    height_doubt: float = 0.05  # [m] likewise

    @property
    def axes(self) -> Floats:
        return picture_axes(self.attitude)


class Placed(NamedTuple):
    """A row for each person."""

    places: Floats  # [m] x and y
    errors: Floats  # [m] the standard error of each, along its worst direction
    facings: Floats  # [rad] NaN where the detector gave nothing to tell by


class _Unknown(NamedTuple):
    """All but the place are in standard deviations from what is usual."""

    x: int
    y: int
    stature: int
    girth: int
    stride: int
    pitch: int
    height: int


UNKNOWN = numbered(_Unknown)
LEFT, TOP, RIGHT, BOTTOM = range(4)
OUTWARD = np.array([-1, -1, 1, 1])

STATURE, STATURE_DOUBT = 0.95, 0.09  # of the height that is looked for; and a share of that, as a box tells it
GIRTH_DOUBT, STRIDE_DOUBT = 0.35, 0.55  # shares
FEET = 0.115  # the radius of the ground that they span. This and those below are shares of the stature
RINGS = (0.0, FEET), (0.5, 0.125), (0.8, 0.115), (0.95, 0.055), (1.0, 0.02)  # the height and radius of each
HALF_SHOULDERS, NOSE_AHEAD = 0.1, 0.06
EDGE_ERROR, LEAST_EDGE_ERROR = 0.025, 1.0  # of a box's height; and [px]
AT_THE_BORDER = 0.008  # of the picture's height, within which an edge is where the frame cuts someone off
LEGS_BEHIND_SOMEONE, LEGS_BEHIND_SOMETHING = (
    7.0,
    16.0,
)  # the misfit that they count as
NO_PERSON = 20.0  # the misfit beyond which a box is of nobody on the ground
FIRST_DEPTHS, REFINEMENTS, NUDGE = np.geomspace(0.4, 150, 48), 5, 1e-4

_AROUND = np.linspace(0, math.tau, 12, endpoint=False)
_LEVELS, _RADII = np.repeat(RINGS, len(_AROUND), axis=0).T
_SPOKES = np.tile(np.column_stack([np.cos(_AROUND), np.sin(_AROUND)]), (len(RINGS), 1))
_NOSE, _LEFT_SHOULDER, _RIGHT_SHOULDER = map(KEYPOINTS.index, ("nose", "left_shoulder", "right_shoulder"))


def place_people(found: Detections, size: tuple[int, int], lens: Lens, stance: Stance, height: float) -> Placed:
    """`size` is the width and height of the picture that they were found in, and `height` [m] is a target's."""
    scale = np.array([lens.width / size[0], lens.height / size[1]])
    corners = np.hstack([found.boxes[:, :2], found.boxes[:, :2] + found.boxes[:, 2:]]) * np.tile(scale, 2)
    corners = corners.clip(0, (lens.width, lens.height) * 2)
    rows = np.flatnonzero((corners[:, 2:] - corners[:, :2] > 1).all(axis=1))
    if not len(rows):
        return Placed(np.zeros((0, 2)), np.zeros(0), np.zeros(0))
    places, errors, misfits = _Fit(corners[rows], lens, stance, STATURE * height).best()
    is_person = misfits < NO_PERSON
    rows, places = rows[is_person], places[is_person]
    facings = [
        _facing(found.keypoints[row] * scale, found.faces[row], place, lens, stance, STATURE * height)
        for row, place in zip(rows, places, strict=True)
    ]
    return Placed(places, errors[is_person], np.array(facings))


class _Fit:
    """Each box is fitted twice: as it is, and as that of someone whose legs are hidden."""

    def __init__(self, corners: Floats, lens: Lens, stance: Stance, stature: float) -> None:
        self._stance, self._axes, self._stature = stance, stance.axes, stature
        left, top, right, bottom = corners.T
        across, down = (left + right) / 2, (top + bottom) / 2
        middles = np.array([(left, down), (across, top), (right, down), (across, bottom)]).transpose(2, 0, 1)
        rays = undistorted(lens, middles - 0.5).reshape(-1, 4, 2) / stance.zoom  # a box's edges lie between pixels
        self._edges = np.tile(rays[:, range(4), (0, 1, 0, 1)], (2, 1))
        pixels = LEAST_EDGE_ERROR + EDGE_ERROR * np.maximum(bottom - top, right - left)
        self._edge_errors = np.tile(pixels / lens.fy / stance.zoom, 2)
        gaps = np.abs(corners - (0, 0, lens.width, lens.height))
        self._is_cut: Bools = np.tile(gaps < AT_THE_BORDER * lens.height, (2, 1))
        self._is_cut[len(corners) :, BOTTOM] = True
        is_screened = (
            (left < right[:, None]) & (right > left[:, None]) & (top < bottom[:, None]) & (bottom > bottom[:, None])
        )
        self._hidden_legs = np.where(is_screened.any(axis=1), LEGS_BEHIND_SOMEONE, LEGS_BEHIND_SOMETHING)

    def best(self) -> tuple[Floats, Floats, Floats]:
        """Places, their errors, and how badly each box fits."""
        unknowns = self._first_guesses()
        nudges = NUDGE * np.eye(len(UNKNOWN) + 1, len(UNKNOWN), -1)
        for _ in range(REFINEMENTS):  # by Gauss and Newton
            residuals = self._residuals(unknowns[:, None] + nudges)
            slopes = (residuals[:, 1:] - residuals[:, :1]) / NUDGE
            spreads = np.linalg.inv(slopes @ slopes.transpose(0, 2, 1) + 1e-3 * np.eye(len(UNKNOWN)))
            steps = (spreads @ slopes @ residuals[:, 0, :, None])[..., 0]
            tries = unknowns[:, None] - steps[:, None] * np.array([1, 0.4, 0.1, 0])[:, None]
            misfits = np.sum(self._residuals(tries) ** 2, axis=2)
            unknowns = tries[np.arange(len(tries)), misfits.argmin(axis=1)]
        either = misfits.min(axis=1).reshape(2, -1) + np.outer((0, 1), self._hidden_legs)
        chosen = np.arange(either.shape[1]) + either.shape[1] * either.argmin(axis=0)
        return unknowns[chosen, :2], np.sqrt(np.linalg.eigvalsh(spreads[chosen, :2, :2])[:, -1]), either.min(axis=0)

    def _first_guesses(self) -> Floats:
        """The best of the places under the ray through the middle of each box."""
        middles = (self._edges[:, :2] + self._edges[:, 2:]) / 2
        rays = middles @ self._axes[:2] + self._axes[2]
        guesses = np.zeros((len(rays), len(FIRST_DEPTHS), len(UNKNOWN)))
        guesses[..., :2] = rays[:, None, :2] * FIRST_DEPTHS[:, None]
        return np.asarray(guesses[np.arange(len(rays)), np.sum(self._residuals(guesses) ** 2, axis=2).argmin(axis=1)])

    def _residuals(self, unknowns: Floats) -> Floats:
        """For (boxes, tries, unknowns): of each edge and each prior, in standard errors."""
        beyond = (self._box_of(unknowns) - self._edges[:, None]) * OUTWARD
        beyond = np.where(self._is_cut[:, None], beyond.clip(max=0), beyond)  # anything may lie past a cut
        return np.concatenate([beyond / self._edge_errors[:, None, None], unknowns[..., UNKNOWN.stature :]], axis=2)

    def _box_of(self, unknowns: Floats) -> Floats:
        x, y, stature, girth, stride, pitch, height = np.moveaxis(unknowns, -1, 0)[..., None]
        stature = self._stature * (1 + STATURE_DOUBT * stature)
        radii = stature * _RADII * np.where(_LEVELS > 0, 1 + GIRTH_DOUBT * girth, 1 + STRIDE_DOUBT * stride).clip(0)
        above = stature * _LEVELS - self._stance.height - self._stance.height_doubt * height
        points = np.stack([x + radii * _SPOKES[:, 0], y + radii * _SPOKES[:, 1], above], axis=-1)
        right, down, ahead = np.moveaxis(points @ self._axes.T, -1, 0)
        pitch = self._stance.pitch_doubt * pitch
        right, down = np.array([right, down + pitch * ahead]) / (ahead - pitch * down).clip(0.05)
        return np.stack([right.min(axis=-1), down.min(axis=-1), right.max(axis=-1), down.max(axis=-1)], axis=-1)


def _facing(keypoints: Floats, face: Floats, place: Floats, lens: Lens, stance: Stance, stature: float) -> float:
    """The shoulders' span tells front from back, and the nose to which side. A face alone is toward the camera."""
    away = place / max(float(np.hypot(*place)), 1e-6)
    toward_camera = math.atan2(-away[1], -away[0])
    pixels = keypoints[[_NOSE, _LEFT_SHOULDER, _RIGHT_SHOULDER]]
    if not np.isfinite(pixels[1:]).all():
        return toward_camera if np.isfinite(face).all() else math.nan
    has_nose = bool(np.isfinite(pixels[0]).all())
    rays = (undistorted(lens, np.nan_to_num(pixels)) / stance.zoom) @ stance.axes[:2] + stance.axes[2]
    distance = math.hypot(*place, stance.height - 0.85 * stature)
    nose, left, right = distance * (rays[:, :2] @ (away[1], -away[0])) / np.linalg.norm(rays, axis=1)  # to the right
    cos = (left - right) / (2 * HALF_SHOULDERS * stature)
    if not has_nose:
        return math.remainder(toward_camera + math.pi, math.tau) if cos < -0.5 else math.nan
    sin = (nose - (left + right) / 2) / (NOSE_AHEAD * stature)
    return math.remainder(toward_camera + math.atan2(sin, cos), math.tau)
