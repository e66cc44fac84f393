"""Poses along a track, whose samples are rows of t, x, y, facing."""

import math

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length, wrap
from argus_core.model.arrays import Floats, Ints

MIN_DISPLACEMENT = 0.2  # [m] over the second centred on now, for a walk to give a facing
SCAN_STEP = 0.1  # [s]


@leaf
def _locate(track: Floats, time: float) -> tuple[int, int, float]:
    """The samples before and after a time, and the share of the way between them."""
    before, after = 0, len(track) - 1
    while after - before > 1:
        middle = (before + after) // 2
        before, after = (middle, after) if track[middle, 0] <= time else (before, middle)
    return before, after, clamp((time - track[before, 0]) / max(track[after, 0] - track[before, 0], 1e-12), 0.0, 1.0)


@leaf
def _position(track: Floats, time: float) -> tuple[float, float]:
    before, after, share = _locate(track, time)
    x, y = track[before, 1], track[before, 2]
    return x + share * (track[after, 1] - x), y + share * (track[after, 2] - y)


@leaf
def _walking_direction(track: Floats, time: float) -> float:
    (ax, ay), (bx, by) = _position(track, time - 0.5), _position(track, time + 0.5)
    return math.atan2(by - ay, bx - ax) if length(bx - ax, by - ay) >= MIN_DISPLACEMENT else math.nan


@leaf
def _first_walk(track: Floats, start: float, end: float) -> float:
    """The first walking direction met from `start` to `end`, both within one step of the track; or NaN."""
    time, sign = start, 1 if end > start else -1
    while sign * (end - time) > 0:
        direction = _walking_direction(track, time)
        if not math.isnan(direction):
            return direction
        if abs(time - start) > 0.6 and abs(end - time) > 0.7:
            time = end - sign * 0.7  # far from both ends the walk is uniform
        time = (math.floor(sign * time / SCAN_STEP + 1e-6) + 1) * SCAN_STEP * sign
    return _walking_direction(track, end)


@kernel
def held_facings(starts: Ints, samples: Floats) -> Floats:
    """The facing at each sample: along the walk, or the last such, or the first to come, or +x."""
    held = np.zeros(len(samples))
    for number in range(len(starts) - 1):
        track, facing = samples[starts[number] : starts[number + 1]], math.nan
        for row in range(len(track) - 1):
            facing = _first_walk(track, track[row, 0], track[row + 1, 0])
            if not math.isnan(facing):
                break
        facing = 0.0 if math.isnan(facing) else facing
        for row in range(len(track)):
            latest = _first_walk(track, track[row, 0], track[max(row - 1, 0), 0])
            facing = facing if math.isnan(latest) else latest
            held[starts[number] + row] = facing
    return held


@leaf
def pose_on_track(starts: Ints, samples: Floats, held: Floats, number: int, time: float) -> tuple[float, float, float]:
    """x, y and facing; before the first sample and after the last, the target stands there."""
    track = samples[starts[number] : starts[number + 1]]
    time = clamp(time, track[0, 0], track[-1, 0])
    before, after, share = _locate(track, time)
    x, y = _position(track, time)
    if not math.isnan(track[before, 3] + track[after, 3]):
        return x, y, wrap(track[before, 3] + share * wrap(track[after, 3] - track[before, 3]))
    facing = _first_walk(track, time, track[before, 0])
    return x, y, held[starts[number] + before] if math.isnan(facing) else facing


@kernel
def poses_on_tracks(starts: Ints, samples: Floats, held: Floats, widths: Floats, present: Ints, time: float) -> Floats:
    rows = np.empty((len(present), 4))
    for row, number in enumerate(present):
        rows[row, 0], rows[row, 1], rows[row, 2] = pose_on_track(starts, samples, held, number, time)
        rows[row, 3] = widths[number]
    return rows
