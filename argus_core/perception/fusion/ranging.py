"""A track's filter for a detector's sightings, whose range is far less sure than their bearing.

It keeps the whole covariance of place and velocity, so that two cameras' bearings cross.
"""

import math

import numpy as np

from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Floats
from argus_core.perception.filtering import CROSS_VAR, POSITION_VAR, SEEN_AT, SPEED_VAR, TRACK_COLUMNS, VX, VY, X, Y

COVARIANCE = TRACK_COLUMNS  # the first of its 16 columns: by x, y, vx and vy
RANGING_COLUMNS = COVARIANCE + 16
WANDER = 0.12  # [m²/s³] how freely people change their velocity
FIRST_SPEED_VAR = 0.8  # [m²/s²]


@kernel
def spread_of(bearing: float, along: float, across: float) -> Floats:
    """The covariance of a sighting's x and y, from its standard errors along and across the line of sight."""
    cos, sin, excess = math.cos(bearing), math.sin(bearing), along**2 - across**2
    shared = excess * cos * sin
    return np.array([[across**2 + excess * cos * cos, shared], [shared, across**2 + excess * sin * sin]])


@kernel
def covariance_at(track: Floats, time: float) -> Floats:
    dt, covariance = max(time - track[SEEN_AT], 0.0), track[COVARIANCE:RANGING_COLUMNS].copy().reshape(4, 4)
    covariance[:2] += dt * covariance[2:]
    covariance[:, :2] += dt * covariance[:, 2:]
    for axis in range(2):
        covariance[axis, axis] += WANDER * dt**3 / 3
        covariance[axis, axis + 2] += WANDER * dt**2 / 2
        covariance[axis + 2, axis] += WANDER * dt**2 / 2
        covariance[axis + 2, axis + 2] += WANDER * dt
    return covariance


@kernel
def surprise(dx: float, dy: float, spread: Floats) -> tuple[float, float]:
    """An offset's square in standard errors, and the determinant of their covariance."""
    determinant = spread[0, 0] * spread[1, 1] - spread[0, 1] ** 2
    return (spread[1, 1] * dx * dx - 2 * spread[0, 1] * dx * dy + spread[0, 0] * dy * dy) / determinant, determinant


@kernel
def begin_ranging(track: Floats, spread: Floats) -> None:
    covariance = FIRST_SPEED_VAR * np.eye(4)
    covariance[:2, :2] = spread
    _keep(track, covariance)


@kernel
def correct_ranging(track: Floats, time: float, x: float, y: float, spread: Floats) -> None:
    """Of the place and the velocity."""
    dt, covariance = max(time - track[SEEN_AT], 0.0), covariance_at(track, time)
    track[X], track[Y] = track[X] + dt * track[VX], track[Y] + dt * track[VY]
    (xx, xy), (_, yy) = covariance[:2, :2] + spread
    by_x, by_y = covariance[:, 0].copy(), covariance[:, 1].copy()
    gain_x, gain_y = (yy * by_x - xy * by_y) / (xx * yy - xy * xy), (xx * by_y - xy * by_x) / (xx * yy - xy * xy)
    steps = gain_x * (x - track[X]) + gain_y * (y - track[Y])
    for row, column in enumerate((X, Y, VX, VY)):
        track[column] += steps[row]
    _keep(track, covariance - np.outer(gain_x, by_x) - np.outer(gain_y, by_y))


@kernel
def _keep(track: Floats, covariance: Floats) -> None:
    """With the means of its two axes, which are all that the rest of a track's code reads."""
    track[COVARIANCE:RANGING_COLUMNS] = covariance.ravel()
    for column, first, second in ((POSITION_VAR, 0, 0), (CROSS_VAR, 0, 2), (SPEED_VAR, 2, 2)):
        track[column] = (covariance[first, second] + covariance[first + 1, second + 1]) / 2
