"""The one check behind every reader: could what was read be people, or a place?

What cannot be is refused with its likely cause. What is only odd is read, and said among the assumptions.
"""

from pathlib import Path

import numpy as np

from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.errors import InputError
from argus_core.model.tracks import SAMPLE, Tracks

FASTEST_MEDIAN = 12.0  # [m/s] quicker than any sprint
BRISK = 3.0  # [m/s] above which a crowd is not walking
JUMP, JUMP_SPEED = 10.0, 50.0  # [m], [m/s]
SILENCE = 1800.0  # [s]
LARGEST, SMALLEST = 20_000.0, 0.05  # [m] across
PICTURE = 100, 8192  # [px] across
METRES_A_DEGREE = 111_000.0


def checked_tracks(path: Path, tracks: Tracks, is_unit_known: bool, notes: list[str]) -> Tracks:
    """They come back without the samples that lie far off their track."""
    tracks = _without_spikes(tracks, notes)
    places, speed = tracks.places, tracks.median_speed
    could_be_pixels = not is_unit_known and places.min() >= -PICTURE[0] and PICTURE[0] < places.max() < PICTURE[1]
    if speed > FASTEST_MEDIAN:
        pixels = ", or scale if they are pixels" * bool(could_be_pixels)
        advice = f"set units (cm or mm?){pixels}, or check fps"
        if is_unit_known:
            advice = "is it of a vehicle? If not, check its units, and its times or fps"
        raise InputError(f"{path}: people would move at a median of {speed:.0f} m/s; {advice}")
    lengths, seconds, is_within = tracks.steps()
    speeds = (lengths / seconds)[is_within & (lengths > 0)]
    moving = float(np.median(speeds)) if len(speeds) else 0.0
    is_whole = len(places) >= 10 and not (2 * places % 1).any()
    if could_be_pixels and is_whole and moving > BRISK:
        raise InputError(
            f"{path}: its positions are whole numbers up to {places.max():.0f}, as pixels are; "
            "set scale to the metres in a pixel, or units if they are lengths"
        )
    if moving > BRISK:
        cause = "if they are pixels, set scale" if could_be_pixels else "check units and fps"
        notes.append(f"People move at a median of {moving:.1f} m/s, which is no walk; {cause}.")
    elif could_be_pixels and is_whole:
        notes.append("Its positions are whole numbers; if they are pixels, set scale.")
    elif 0 < moving < 0.01 and np.ptp(places, axis=0).max() > 1:
        notes.append(f"People move at a median of {moving:.1g} m/s; are its times in ms, or frames? Set columns.")
    elif not is_unit_known and len(tracks.ids) > 1 and 0 <= places.min() < 0.5 < places.max() <= 1:
        notes.append("Its positions all lie from 0 to 1; if they are shares of a picture, turn them into lengths.")
    moments = np.unique(tracks.samples[:, SAMPLE.t])
    if len(moments) > 10 and (silence := np.diff(moments).max()) > max(SILENCE, 0.9 * moments[-1]):
        notes.append(f"It has no sample for {silence / 3600:.1f} hours, which is most of it; is its clock right?")
    if len(tracks.ids) >= 5 and np.median(np.diff(tracks.starts)) == 1:
        notes.append("Most people have one row only, so the column of ids may be another; set columns.")
    if (jumps := is_within & (lengths > JUMP) & (lengths > JUMP_SPEED * seconds)).any():
        row = int(jumps.argmax())
        name = tracks.ids[int(np.searchsorted(tracks.starts, row, "right")) - 1]
        notes.append(f"{name} jumps {lengths[row]:.0f} m at {tracks.samples[row, SAMPLE.t]:g} s; is an id used twice?")
    narrow, wide = np.sort(np.ptp(places, axis=0))
    if len(tracks.ids) > 2 and wide > 2 and narrow < 0.02 * wide and narrow < 0.6:
        notes.append("Everyone is on one line, so x or y may be the height; set up, or columns.")
    check_size(places, notes)
    return tracks


def check_size(places: Floats, notes: list[str]) -> None:
    size = float(np.ptp(places, axis=0).max()) if len(places) else 0.0
    if size > LARGEST:
        notes.append(f"It is {size / 1000:,.0f} km across; check units, and look for a stray point.")
    elif 0 < size < SMALLEST:
        notes.append(f"It is {1000 * size:.2g} mm across; check units. If x and y are degrees, name them lon and lat.")


def steps_of(places: Floats, times: Floats, people: Ints) -> tuple[Floats, Floats]:
    """The length and the duration of every person's steps, from rows in any order."""
    order = np.lexsort((times, people))
    is_within = np.diff(people[order]) == 0
    return np.hypot(*np.diff(places[order], axis=0).T)[is_within], np.diff(times[order])[is_within]


def walking_speeds(places: Floats, times: Floats, people: Ints) -> Floats:
    """Of the steps that take time and go somewhere."""
    lengths, seconds = steps_of(places, times, people)
    is_step = (lengths > 0) & (seconds > 0)
    return lengths[is_step] / seconds[is_step]


def are_degrees(places: Floats, times: Floats, people: Ints) -> bool:
    """Whether, as longitude and latitude, they are a walk, where as metres they are no movement at all."""
    is_known = np.isfinite(places).all(axis=1) & np.isfinite(times) & places.any(axis=1)
    known = places[is_known]
    speeds = walking_speeds(known, times[is_known], people[is_known])
    if not len(speeds) or (np.abs(known) > (180, 90)).any() or np.ptp(known, axis=0).max() > 1:
        return False
    return bool(0.05 < METRES_A_DEGREE * np.median(speeds) < 2 * FASTEST_MEDIAN)


def way_walked(places: Floats, times: Floats, people: Ints) -> float:
    """By everyone together. Taking several people for one makes it far longer, or endless if they share moments."""
    lengths, seconds = steps_of(places, times, people)
    is_at_once = (lengths > 0) & (seconds == 0)
    return np.inf if is_at_once.sum() > 0.1 * len(times) else float(np.nansum(lengths))


def is_y_up(y: Floats, z: Floats, people: Ints) -> bool:
    """Whether people keep their y, as a height, and walk along z."""
    is_known = np.isfinite(y) & np.isfinite(z)
    if not is_known.any():
        return False
    people, y, z = people[is_known], y[is_known], z[is_known]
    means = [np.bincount(people, axis) / np.maximum(np.bincount(people), 1) for axis in (y, z)]
    sways = [float(np.std(axis - mean[people])) for axis, mean in zip((y, z), means, strict=True)]
    is_flat = np.ptp(y) < 2.5 and np.ptp(z) > max(1.0, 2 * np.ptp(y))
    stands_tall = y.min() > 0.5 and sways[0] < 0.05 and np.ptp(z) > 2.5  # and walks along x, beside others
    return bool(is_flat and (sways[1] > 3 * sways[0] or stands_tall))


def false_fixes(lon_lat: Floats) -> Bools:
    """Rows at 0, 0, which is what a receiver writes before it has a fix, and others a region away from all the rest."""
    is_null = ~lon_lat.any(axis=1)
    others = lon_lat[~is_null & np.isfinite(lon_lat).all(axis=1)]
    if not len(others):
        return np.zeros(len(lon_lat), bool)
    middle = np.quantile(others, 0.5, axis=0, method="lower")
    away, usual = (np.abs((points - middle + 180) % 360 - 180).max(axis=1) for points in (lon_lat, others))
    return np.asarray((away > 0.05) & is_null | (away > 1) & (np.quantile(usual, 0.9) < 0.05))


def _without_spikes(tracks: Tracks, notes: list[str]) -> Tracks:
    """Lone samples far off, and the 0, 0 or -9999, -9999 that a tracker writes for as long as it has lost someone."""
    lengths, seconds, is_within = tracks.steps()
    is_leap = is_within & (lengths > 5 * JUMP) & (lengths > 2 * JUMP_SPEED * seconds)
    is_sudden = is_within & (lengths > 1) & (lengths > FASTEST_MEDIAN * seconds)
    is_lost = np.zeros(len(tracks.samples), bool)
    if is_leap.sum() <= 0.25 * is_within.sum():
        is_cut = np.concatenate([[True], is_leap | ~is_within, [True]])
        is_lost |= is_cut[:-1] & is_cut[1:] & _is_beside(is_leap)
    if is_sudden.sum() <= 0.25 * is_within.sum():
        stays = np.append(0, np.cumsum((lengths > 0) | ~is_within))
        x, y = np.abs(tracks.places).T
        is_placeholder = (x == y) & ((x == 0) | (np.bincount(stays)[stays] > 1))
        is_lost |= is_placeholder & np.isin(stays, stays[_is_beside(is_sudden)])
    counts = np.add.reduceat(~is_lost, tracks.starts[:-1], dtype=np.int64)
    if not is_lost.any() or not counts.all():
        return tracks
    notes.append(f"{is_lost.sum():,} samples that lie far off their track were left out.")
    return Tracks(tracks.ids, np.append(0, counts.cumsum()), tracks.samples[~is_lost])


def _is_beside(is_marked: Bools) -> Bools:
    """For each sample, whether the step before or after it is marked."""
    return np.asarray(np.append(is_marked, False) | np.append(False, is_marked))
