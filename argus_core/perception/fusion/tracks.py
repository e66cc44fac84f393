"""One person's track among cameras: where they may be after a time unseen, and how well a sighting fits."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import length, wrap
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import ESTIMATE, TARGET, numbered
from argus_core.perception.filtering import (
    BORN_AT,
    FACING,
    POSITION_VAR,
    SEEN_AT,
    SPEED_VAR,
    VX,
    VY,
    WIDTH,
    X,
    Y,
    begin_track,
    correct_track,
    expected,
    face_along_the_walk,
    first_facing,
    hinted_facing,
    is_still,
    note_sighting,
)
from argus_core.perception.fusion.ranging import (
    RANGING_COLUMNS,
    begin_ranging,
    correct_ranging,
    covariance_at,
    spread_of,
    surprise,
)

# After those of `ranging`: the odds that it is someone who is still there, its sightings, the error [m] that does
# not average out over them, and its name. That is 0 while it is on trial, or the negative of a name that it claims.
ODDS, SIGHTINGS, BIAS, NUMBER = range(RANGING_COLUMNS, RANGING_COLUMNS + 4)
COLUMNS = NUMBER + 1
NO_FIT = 1e6


class _Spot(NamedTuple):
    """A sighting in the world. It begins as a `TARGET` does."""

    x: int
    y: int
    facing: int
    width: int
    error: int  # [m] the standard one of its x and y
    bearing: int  # from its camera
    range_error: int  # [m] along that line, where it is greater; and else 0
    has_facing: int  # 1 if that was measured; otherwise it is a hint, or NaN


SPOT = numbered(_Spot)

SHARED_ERROR = 0.5  # of a sighting's, which its camera's own heading and place give to all of its sightings alike
BIAS_WEIGHT = 0.2  # of each new sighting
KEPT_SPEED_VAR = 0.5  # of the filter's, which allows for sharper turns than people take
VEERING = 0.07  # [m/s²] by which a walker leaves their course
SETTING_OFF = 0.15  # [m/s] by which the place of someone who stood grows unsure
MOST_CREEP = 0.2  # [m]
FACING_ERROR, TURNING = 0.2, 0.5  # [rad, rad/s] of a sighting beside a track, and more for each second unseen
ABOUT_TURN = 7.0  # the most that a facing can count against a fit, since people do turn round
GATE = 12.0  # squared standard errors, beyond which a sighting is of someone else
FREEDOM = 5.0  # of the Student's distribution that a detector's errors have: a box may lose a head, or gain a neighbour
FORWARD = 0.8  # the cosine within which someone walks as they face
STRAIGHTENING = 0.25  # the share of their sideways drift that each sighting then removes
WALKING = 0.4  # [m/s]


@leaf
def _foreseen(track: Floats, time: float) -> tuple[float, float, float]:
    """x, y and their variance."""
    dt, (x, y, _, vx, vy) = max(time - track[SEEN_AT], 0.0), expected(track, track[SEEN_AT])
    speed_var = SETTING_OFF**2 if is_still(track) else KEPT_SPEED_VAR * track[SPEED_VAR] + (VEERING * dt) ** 2
    creep = length(x - track[X], y - track[Y])  # of someone who is taken to stand, from their mean place
    if creep > MOST_CREEP:
        share, creep = MOST_CREEP / creep, MOST_CREEP
        x, y = track[X] + share * (x - track[X]), track[Y] + share * (y - track[Y])
    return x + dt * vx, y + dt * vy, track[POSITION_VAR] + track[BIAS] ** 2 + creep**2 / 2 + speed_var * dt * dt


@kernel
def foresee(tracks: Floats, time: float) -> tuple[Floats, Floats]:
    """An `ESTIMATE` for each, and the standard error of its place."""
    rows, deviations = np.empty((len(tracks), len(ESTIMATE))), np.empty(len(tracks))
    for number, track in enumerate(tracks):
        row = rows[number]
        _, _, row[ESTIMATE.facing], row[ESTIMATE.vx], row[ESTIMATE.vy] = expected(track, time)
        row[ESTIMATE.x], row[ESTIMATE.y], variance = _foreseen(track, time)
        row[ESTIMATE.width], row[ESTIMATE.age] = track[WIDTH], time - track[BORN_AT]
        row[ESTIMATE.still], deviations[number] = is_still(track), math.sqrt(variance)
    return rows, deviations


@kernel
def misfits(tracks: Floats, spots: Floats, time: float) -> Floats:
    """(spots, tracks): twice the negative logarithm of how likely each is to be of each, but for a constant."""
    costs = np.full((len(spots), len(tracks)), NO_FIT)
    for number, track in enumerate(tracks):
        x, y, own_var = _foreseen(track, time)
        facing_var = FACING_ERROR**2 + (TURNING * max(time - track[SEEN_AT], 0.0)) ** 2
        doubt = 2 * math.log(1 + 1 / track[ODDS])
        for row, spot in enumerate(spots):
            dx, dy = spot[SPOT.x] - x, spot[SPOT.y] - y
            if spot[SPOT.range_error]:
                squared, determinant = surprise(dx, dy, covariance_at(track, time)[:2, :2] + _spread(spot))
                squared, variance = (FREEDOM + 2) * math.log1p(squared / FREEDOM), math.sqrt(determinant)
            else:
                variance = own_var + spot[SPOT.error] ** 2
                squared = (dx**2 + dy**2) / variance
            if squared < GATE:
                turned = 0.0
                if spot[SPOT.has_facing]:
                    turned = min(wrap(spot[SPOT.facing] - track[FACING]) ** 2 / facing_var, ABOUT_TURN)
                costs[row, number] = squared + 2 * math.log(variance) + turned + doubt
    return costs


@kernel
def absorb(tracks: Floats, numbers: Ints, spots: Floats, time: float) -> None:
    """Each spot corrects the track of its number, or begins it if that has had no sighting."""
    for row, spot in enumerate(spots):
        track = tracks[numbers[row]]
        x, y, facing, width = spot[TARGET.x], spot[TARGET.y], spot[TARGET.facing], spot[TARGET.width]
        if not track[SIGHTINGS]:
            begin_track(track, time, x, y, first_facing(facing, spot[SPOT.bearing]), width, spot[SPOT.error])
            if spot[SPOT.range_error]:
                begin_ranging(track, _spread(spot))
        else:
            _correct(track, spot, time)
        track[SIGHTINGS] += 1
        track[BIAS] += max(BIAS_WEIGHT, 1 / track[SIGHTINGS]) * (SHARED_ERROR * spot[SPOT.error] - track[BIAS])


@kernel
def _spread(spot: Floats) -> Floats:
    return spread_of(spot[SPOT.bearing], spot[SPOT.range_error], spot[SPOT.error])


@kernel
def _correct(track: Floats, spot: Floats, time: float) -> None:
    late = max(track[SEEN_AT] - time, 0.0)  # it was overtaken by another camera's
    time, x, y = time + late, spot[SPOT.x] + late * track[VX], spot[SPOT.y] + late * track[VY]
    facing = hinted_facing(track, spot[SPOT.facing])
    if spot[SPOT.range_error]:
        correct_ranging(track, time, x, y, _spread(spot))
        note_sighting(track, time, x, y, facing, spot[SPOT.width], spot[SPOT.error])
    else:
        correct_track(track, time, x, y, facing, spot[SPOT.width], spot[SPOT.error])
    if spot[SPOT.has_facing]:
        _straighten(track)
    else:
        face_along_the_walk(track)


@leaf
def _straighten(track: Floats) -> None:
    """A facing tells a walker's course better than their places do."""
    cos, sin, speed = math.cos(track[FACING]), math.sin(track[FACING]), length(track[VX], track[VY])
    if speed > WALKING and cos * track[VX] + sin * track[VY] > FORWARD * speed:
        drift = STRAIGHTENING * (cos * track[VY] - sin * track[VX])
        track[VX], track[VY] = track[VX] + drift * sin, track[VY] - drift * cos
