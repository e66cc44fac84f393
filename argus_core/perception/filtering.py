"""A Kalman filter for one target: constant velocity, a smoothed facing, and a running mean while it stands."""

import math

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import length, wrap
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import ESTIMATE, TARGET

TRACK_COLUMNS = 16
X, Y, FACING, WIDTH, VX, VY, SEEN_AT, BORN_AT, STILL_SINCE, STILL_COUNT, MEAN_X, MEAN_Y, MEAN_FACING = range(13)
POSITION_VAR, CROSS_VAR, SPEED_VAR = 13, 14, 15

WANDER = 0.25  # [m²/s³] how freely people change their velocity
SETTLING_TIME = 1.5  # [s] in one place before a target counts as still
WALKING, KNOWN_SPEED_VAR = 0.45, 0.7  # [m/s], and [m²/s²] under which a velocity tells a facing
SETTING_OUT = 0.7  # [m/s] in place of that, for someone who stood, lest noise turn them round
MAX_COAST = 2.0  # [s] for which a velocity is believed without a new look


@leaf
def _restart_mean(track: Floats, time: float) -> None:
    track[STILL_SINCE], track[STILL_COUNT] = time, 1.0
    track[MEAN_X], track[MEAN_Y], track[MEAN_FACING] = track[X], track[Y], track[FACING]


@leaf
def begin_track(track: Floats, time: float, x: float, y: float, facing: float, width: float, noise: float) -> None:
    track[X], track[Y], track[FACING], track[WIDTH], track[VX], track[VY] = x, y, facing, width, 0.0, 0.0
    track[SEEN_AT], track[BORN_AT] = time, time
    track[POSITION_VAR], track[CROSS_VAR], track[SPEED_VAR] = noise * noise, 0.0, 1.0
    _restart_mean(track, time)


@leaf
def _position_var(track: Floats, dt: float) -> float:
    """So long after it was last seen."""
    return float(track[POSITION_VAR] + dt * (2 * track[CROSS_VAR] + dt * track[SPEED_VAR]) + WANDER * dt**3 / 3)


@leaf
def correct_track(track: Floats, time: float, x: float, y: float, facing: float, width: float, noise: float) -> None:
    dt = max(time - track[SEEN_AT], 1e-3)
    position_var = _position_var(track, dt)
    cross_var = track[CROSS_VAR] + dt * track[SPEED_VAR] + WANDER * dt**2 / 2
    gain, speed_gain = position_var / (position_var + noise**2), cross_var / (position_var + noise**2)
    for axis, measured in enumerate((x, y)):
        error = measured - track[X + axis] - dt * track[VX + axis]
        track[X + axis] += dt * track[VX + axis] + gain * error
        track[VX + axis] += speed_gain * error
    track[SPEED_VAR] += WANDER * dt - speed_gain * cross_var
    track[POSITION_VAR], track[CROSS_VAR] = (1 - gain) * position_var, (1 - gain) * cross_var
    note_sighting(track, time, x, y, facing, width, noise)


@leaf
def note_sighting(track: Floats, time: float, x: float, y: float, facing: float, width: float, noise: float) -> None:
    """All of a correction but the place and the velocity, which come first."""
    dt, turn = max(time - track[SEEN_AT], 1e-3), wrap(facing - track[FACING])
    track[FACING] = wrap(track[FACING] + turn * (1.0 if abs(turn) > 0.6 else min(1.0, 4 * dt)))
    track[WIDTH] += 0.1 * (width - track[WIDTH])
    track[SEEN_AT] = time
    strayed = length(track[X] - track[MEAN_X], track[Y] - track[MEAN_Y]) > 0.04 + 3.5 * noise
    if strayed or abs(wrap(track[FACING] - track[MEAN_FACING])) > 0.3:
        _restart_mean(track, time)
        return
    track[STILL_COUNT] = min(track[STILL_COUNT] + 1, 200.0)
    track[MEAN_X] += (x - track[MEAN_X]) / track[STILL_COUNT]
    track[MEAN_Y] += (y - track[MEAN_Y]) / track[STILL_COUNT]
    track[MEAN_FACING] += wrap(facing - track[MEAN_FACING]) / track[STILL_COUNT]


@leaf
def is_still(track: Floats) -> bool:
    return bool(track[SEEN_AT] - track[STILL_SINCE] >= SETTLING_TIME)


@leaf
def hinted_facing(track: Floats, hint: float) -> float:
    return float(track[FACING]) if math.isnan(hint) else hint


@leaf
def face_along_the_walk(track: Floats) -> None:
    """After a correction by a sensor that measures no facing. Its noise could pass a walker off as still."""
    speed = length(track[VX], track[VY])
    if speed > (SETTING_OUT if is_still(track) else WALKING) and track[SPEED_VAR] < KNOWN_SPEED_VAR:
        track[FACING] = math.atan2(track[VY], track[VX])
        _restart_mean(track, track[SEEN_AT])


@leaf
def first_facing(hint: float, bearing: float) -> float:
    """Someone new is taken to face the camera, so that no drone sets off round them on a guess."""
    return bearing + math.pi if math.isnan(hint) else hint


@leaf
def expected(track: Floats, time: float) -> tuple[float, float, float, float, float]:
    """x, y, facing, vx and vy at a time."""
    if is_still(track):
        return track[MEAN_X], track[MEAN_Y], track[MEAN_FACING], 0.0, 0.0
    dt = min(time - track[SEEN_AT], MAX_COAST)
    return track[X] + dt * track[VX], track[Y] + dt * track[VY], track[FACING], track[VX], track[VY]


@leaf
def gate(track: Floats, time: float, noise: float) -> float:
    """How far from its expected place a target may turn up and still be itself."""
    doubt = 0.5 + min(2.0, 2 * math.sqrt(track[SPEED_VAR]))
    return float(0.15 + 5 * noise + min(time - track[SEEN_AT], MAX_COAST) * doubt)


@kernel
def expected_rows(tracks: Floats, time: float) -> Floats:
    """An `ESTIMATE` for each track."""
    rows = np.empty((len(tracks), len(ESTIMATE)))
    for number, track in enumerate(tracks):
        row = rows[number]
        row[ESTIMATE.x], row[ESTIMATE.y], row[ESTIMATE.facing], row[ESTIMATE.vx], row[ESTIMATE.vy] = expected(
            track, time
        )
        row[ESTIMATE.width], row[ESTIMATE.age], row[ESTIMATE.still] = (
            track[WIDTH],
            time - track[BORN_AT],
            is_still(track),
        )
    return rows


@kernel
def deviations_at(tracks: Floats, time: float) -> Floats:
    """[m] the standard error of each track's x and y, by its filter."""
    deviations = np.empty(len(tracks))
    for number, track in enumerate(tracks):
        dt = 0.0 if is_still(track) else max(time - track[SEEN_AT], 0.0)
        deviations[number] = math.sqrt(_position_var(track, dt))
    return deviations


@leaf
def _correct_by_pose(track: Floats, time: float, pose: Floats, noise: float) -> None:
    correct_track(track, time, pose[TARGET.x], pose[TARGET.y], pose[TARGET.facing], pose[TARGET.width], noise)


@kernel
def absorb_report(tracks: Floats, claimed: Ints, poses: Floats, time: float, noise: float) -> Ints:
    """Correct the tracks, and return the track of each pose; -1 where it fits none.

    A pose goes to the track that its id claims if it fits there. Otherwise it goes to the nearest track
    that is left without a pose, which undoes ids that the tracker has swapped.
    """
    matched, taken = np.full(len(poses), -1), np.zeros(len(tracks), np.bool_)
    for by_id in (True, False):
        for row, pose in enumerate(poses):
            best = 1.0
            first, last = (claimed[row], claimed[row] + 1) if by_id else (0, len(tracks))
            for number in range(first, last if claimed[row] >= 0 and matched[row] < 0 else first):
                x, y, _, _, _ = expected(tracks[number], time)
                misfit = length(pose[TARGET.x] - x, pose[TARGET.y] - y) / gate(tracks[number], time, noise)
                if misfit < best and not taken[number]:
                    best, matched[row] = misfit, number
            if best < 1:
                taken[matched[row]] = True
                _correct_by_pose(tracks[matched[row]], time, pose, noise)
    for row, pose in enumerate(poses):
        if matched[row] < 0 and claimed[row] >= 0 and not taken[claimed[row]]:  # it ran, or was carried
            matched[row], taken[claimed[row]] = claimed[row], True
            _correct_by_pose(tracks[claimed[row]], time, pose, noise)
    return matched
