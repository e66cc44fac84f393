"""Poses along a track, whose samples are rows of `SAMPLE`."""

import math

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length, wrap
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import TARGET
from argus_core.model.tracks import SAMPLE

MIN_DISPLACEMENT = 0.2  # [m] over the second centred on now, for a walk to give a facing
SCAN_STEP = 0.1  # [s]


@leaf
def _locate(track: Floats, time: float) -> tuple[int, int, float]:
    """The samples before and after a time, and the share of the way between them."""
    before, after = 0, len(track) - 1
    while after - before > 1:
        middle = (before + after) // 2
        before, after = (middle, after) if track[middle, SAMPLE.t] <= time else (before, middle)
    return (
        before,
        after,
        clamp(
            (time - track[before, SAMPLE.t]) / max(track[after, SAMPLE.t] - track[before, SAMPLE.t], 1e-12), 0.0, 1.0
        ),
    )


@leaf
def _position(track: Floats, time: float) -> tuple[float, float]:
    before, after, share = _locate(track, time)
    x, y = track[before, SAMPLE.x], track[before, SAMPLE.y]
    return x + share * (track[after, SAMPLE.x] - x), y + share * (track[after, SAMPLE.y] - y)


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
            facing = _first_walk(track, track[row, SAMPLE.t], track[row + 1, SAMPLE.t])
            if not math.isnan(facing):
                break
        facing = 0.0 if math.isnan(facing) else facing
        for row in range(len(track)):
            latest = _first_walk(track, track[row, SAMPLE.t], track[max(row - 1, 0), SAMPLE.t])
            facing = facing if math.isnan(latest) else latest
            held[starts[number] + row] = facing
    return held


@leaf
def pose_on_track(starts: Ints, samples: Floats, held: Floats, number: int, time: float) -> tuple[float, float, float]:
    """x, y and facing; before the first sample and after the last, the target stands there."""
    track = samples[starts[number] : starts[number + 1]]
    time = clamp(time, track[0, SAMPLE.t], track[-1, SAMPLE.t])
    before, after, share = _locate(track, time)
    x, y = _position(track, time)
    if not math.isnan(track[before, SAMPLE.facing] + track[after, SAMPLE.facing]):
        return (
            x,
            y,
            wrap(
                track[before, SAMPLE.facing] + share * wrap(track[after, SAMPLE.facing] - track[before, SAMPLE.facing])
            ),
        )
    facing = _first_walk(track, time, track[before, SAMPLE.t])
    return x, y, held[starts[number] + before] if math.isnan(facing) else facing


@kernel
def poses_on_tracks(starts: Ints, samples: Floats, held: Floats, widths: Floats, present: Ints, time: float) -> Floats:
    rows = np.empty((len(present), len(TARGET)))
    for row, number in enumerate(present):
        rows[row, TARGET.x], rows[row, TARGET.y], rows[row, TARGET.facing] = pose_on_track(
            starts, samples, held, number, time
        )
        rows[row, TARGET.width] = widths[number]
    return rows
