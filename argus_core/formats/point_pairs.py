"""Pixels whose places on the ground are known."""

from pathlib import Path

import cv2
import numpy as np

from argus_core.formats.tables.names import split_name
from argus_core.formats.tables.table import Table, parse_table
from argus_core.formats.text import read_text
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER

LEAST_SPREAD = 0.01  # of `_spread`, which is about 0.3 for a square
WORST_FIT = 0.02  # of the picture's width


def read_point_pairs(path: Path, size: tuple[int, int], notes: list[str]) -> tuple[Floats, Floats]:
    """The pixels, and their places in metres. `size` is the picture's width and height."""
    table = parse_table(path, read_text(path, assumed=notes), notes)
    pixels, places = np.hsplit(_columns(table), 2)
    if (is_blank := np.isnan(np.hstack([pixels, places])).any(axis=1)).any():
        raise table.error(int(is_blank.argmax()), "a pair needs all of u, v, x and y")
    if len(pixels) < 4:
        raise InputError(f"{path}: holds {len(pixels)} pairs, and needs at least four")
    if (is_outside := (np.abs(pixels / size - 0.5) > 0.55).any(axis=1)).any():
        raise table.error(int(is_outside.argmax()), f"the pixel is outside the video's {size[0]} by {size[1]}")
    if np.ptp(pixels, axis=0).max() <= 1:
        raise InputError(f"{path}: u and v should be in pixels, not in shares of the picture")
    if min(_spread(pixels), _spread(places)) < LEAST_SPREAD:
        raise InputError(f"{path}: the points are collinear, or all but one are; give four with no three on one line")
    if not 0.2 < (extent := np.ptp(places, axis=0).max()) < 500:
        raise InputError(f"{path}: the places are {extent:.3g} m apart; give metres, or name the columns as x_cm")
    if (misses := _misses(pixels, places, np.ones(len(pixels), bool))).max() > WORST_FIT * size[0]:
        others = ~np.eye(len(pixels), dtype=bool)
        if (
            len(pixels) > 5
            and min(rests := [_misses(pixels, places, kept)[kept].max() for kept in others]) < WORST_FIT * size[0]
        ):
            raise table.error(
                int(np.argmin(rests)), "this pair does not fit the others; is it mistyped, or off the ground?"
            )
        raise InputError(f"{path}: no view of flat ground fits these pairs; is one mistyped, or are two exchanged?")
    if misses.max() > WORST_FIT * size[0] / 4:
        notes.append(f"The pairs fit flat ground only to {misses.max():.0f} pixels; a wide lens or a slope does that.")
    return pixels, places


def _columns(table: Table) -> Floats:
    for row in table.headings:
        parts = [split_name(name) for name in row]
        names = [name for name, _ in parts]
        if {*"uvxy"} <= {*names}:
            metres = METRES_PER.get(parts[names.index("x")][1] or "m", 1.0)
            return np.asarray(
                np.column_stack([table.numbers(names.index(name)) for name in "uvxy"]) * (1, 1, metres, metres)
            )
    if table.width != 4 or (table.headings and len(table.headings[0]) == 4 and not table.is_commented):
        raise InputError(f"{table.path}: should have the columns u,v,x,y: a pixel, and its place in metres")
    return np.column_stack([table.numbers(column) for column in range(4)])


def _spread(points: Floats) -> float:
    """How firmly they fix a homography: the least singular value that must not vanish, over the greatest."""
    centred = points - points.mean(axis=0)
    x, y = (centred / max(float(centred.std()), 1e-12)).T
    plain, none = np.column_stack([x, y, np.ones_like(x)]), np.zeros((len(x), 3))
    values = np.linalg.svd(
        np.block([[plain, none, -x[:, None] * plain], [none, plain, -y[:, None] * plain]]), compute_uv=False
    )
    return float(values[7] / values[0])


def _misses(pixels: Floats, places: Floats, fitted: np.ndarray) -> Floats:
    """In pixels; endless where some of the ground would be behind the camera."""
    centred = places - places.mean(axis=0)
    plane = cv2.findHomography(centred[fitted], pixels[fitted])[0]
    mapped = None if plane is None else np.column_stack([centred, np.ones(len(places))]) @ plane.T
    if mapped is None or mapped[fitted, 2].min() * mapped[fitted, 2].max() <= 0:
        return np.full(len(places), np.inf)
    return np.asarray(np.linalg.norm(mapped[:, :2] / mapped[:, 2:] - pixels, axis=1))
