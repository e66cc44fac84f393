"""Explains a foreground as the fewest people who stand on the ground.

Each pixel has the outline of a person whose feet are there, as a stack of strips. Fitting whole outlines parts people
who touch in the picture, finds feet that are hidden, and ignores what is the wrong size for its place.
"""

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image, Ints
from argus_core.perception.people.ground import GroundCamera

STRIPS = 6
STATURES = 0.9, 0.98, 1.06  # of the usual height
PROFILE = (0.5, 0.62, 0.72, 0.85, 1, 1, 1, 0.8, 0.45)  # the width at even heights from foot to head, as a share
GIRTH = 0.27  # of the height, at the widest
EMPTY_COST = 0.75  # of a pixel of background inside an outline, against 1 gained for one of foreground
LEAST_GAIN = 0.2  # of its area, that an outline must explain
LEAST_AREA = 25  # [px²] under which nobody can be told from noise
MOST_PEOPLE = 60  # in one patch


class Silhouettes:
    def __init__(self, camera: GroundCamera, size: tuple[int, int], scale: float, height: float) -> None:
        """`size` is that of the foregrounds, which are `scale` times the camera's frames."""
        self._size, margin = size, round(0.1 * size[1])  # feet may be just outside the picture
        columns, rows = np.meshgrid(np.arange(-margin, size[0] + margin), np.arange(-margin, size[1] + margin))
        feet = np.column_stack([columns.ravel(), rows.ravel()]) + 0.5
        places = camera.to_plane(feet / scale, 0.0)
        places = places[np.isfinite(places).all(axis=1)]
        strips = np.concatenate([_strips(camera, places, stature * height, scale) for stature in STATURES])
        whole = _areas(strips)
        strips = np.nan_to_num(strips).round().clip(0, [size[0], size[1], size[0], size[1]]).astype(np.int32)
        shown = _areas(strips)
        usable = (shown > LEAST_AREA) & (shown > 0.4 * whole) & (whole < size[0] * size[1] / 3)
        # By outline. A strip is left, top, right and bottom, and they run from the top down.
        self.strips, self.places = strips[usable], np.tile(places, (len(STATURES), 1))[usable]
        self._areas = (shown[usable] + whole[usable]) / 2
        middle = self.strips[:, STRIPS // 2 - 1]
        cells = ((middle[:, 1] + middle[:, 3]) // 2).clip(0, size[1] - 1) * size[0]
        cells += ((middle[:, 0] + middle[:, 2]) // 2).clip(0, size[0] - 1)
        self._by_cell = np.argsort(cells, kind="stable")  # by the pixel at which each has its waist
        self._cell_starts = np.searchsorted(cells[self._by_cell], np.arange(size[0] * size[1] + 1))

    def fit(self, foreground: Image, unseen: Image | None = None) -> list[tuple[int, float]]:
        """Outlines by number, each with the share of itself that it alone explains. `unseen` counts neither way."""
        worth: Floats = np.asarray(np.where(foreground > 0, 1.0, -EMPTY_COST), np.float32)
        if unseen is not None:
            worth[unseen > 0], foreground = 0, foreground * (unseen == 0)
        count, labels, stats, _ = cv2.connectedComponentsWithStats(cv2.dilate(foreground, np.ones((7, 3), np.uint8)))
        found = []
        for label in range(1, count):
            left, top, wide, tall, area = stats[label].tolist()
            if area > LEAST_AREA:
                rows, columns = np.nonzero(labels[top : top + tall, left : left + wide] == label)
                found += self._fit_patch(worth, self._with_waists_at((rows + top) * self._size[0] + columns + left))
        return found

    def _with_waists_at(self, cells: Ints) -> Ints:
        cells = cells[:: 1 + 2 * (len(cells) // 6000)]
        starts, counts = self._cell_starts[cells], np.diff(self._cell_starts)[cells]
        return np.asarray(
            self._by_cell[np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())]
        )

    def _fit_patch(self, worth: Floats, candidates: Ints) -> list[tuple[int, float]]:
        """Add the best until none is good enough; after each, let those before it make room. It uses `worth` up."""
        if not len(candidates):
            return []
        strips, areas = self.strips[candidates], self._areas[candidates]
        (left, top), (right, bottom) = strips[..., :2].min(axis=(0, 1)), strips[..., 2:].max(axis=(0, 1))
        window, strips = worth[top:bottom, left:right], strips - np.array([left, top, left, top])
        corners = (strips[..., [1, 3, 1, 3]] * (right - left + 1) + strips[..., [0, 2, 2, 0]]).reshape(len(strips), -1)
        signs = np.tile(np.array([1, 1, -1, -1], np.float32), STRIPS)

        def best_beside(others: list[int]) -> tuple[int, float]:
            rest = window.copy()
            for x0, y0, x1, y1 in strips[others].reshape(-1, 4).tolist():
                rest[y0:y1, x0:x1] = 0
            gains = cv2.integral(rest, sdepth=cv2.CV_32F).take(corners) @ signs
            best = int((gains - LEAST_GAIN * areas / 2).argmax())
            return best, float(gains[best] / areas[best])

        chosen: list[tuple[int, float]] = []
        while len(chosen) < MOST_PEOPLE and (new := best_beside([number for number, _ in chosen]))[1] > LEAST_GAIN / 2:
            chosen.append(new)
            for place in [*range(len(chosen))] * (len(chosen) > 1):
                if np.abs(strips[chosen[place][0], 2, :2] - strips[new[0], 2, :2]).max() ** 2 < 2 * areas[new[0]]:
                    chosen[place] = best_beside([number for other, (number, _) in enumerate(chosen) if other != place])
        kept = [(number, gain) for number, gain in chosen if gain > LEAST_GAIN]
        for x0, y0, x1, y1 in strips[[number for number, _ in kept]].reshape(-1, 4).tolist():
            window[y0:y1, x0:x1] = 0
        return [(int(candidates[number]), gain) for number, gain in kept]


def _strips(camera: GroundCamera, places: Floats, height: float, scale: float) -> Floats:
    """(places, STRIPS, 4): the outline of a stack of level discs, from whatever side the camera sees it."""

    def seen(east: float, north: float, up: float) -> Floats:
        points = np.column_stack([places + np.array([east, north]), np.full(len(places), up)])
        return np.asarray(scale * camera.to_pixels(points), np.float32)

    foot, head, waist, radius = seen(0, 0, 0), seen(0, 0, height), seen(0, 0, height / 2), GIRTH * height / 2
    reach = np.hypot(seen(radius, 0, height / 2) - waist, seen(0, radius, height / 2) - waist)
    shares = np.linspace(0, 1, len(PROFILE), dtype=np.float32)[:, None, None]
    columns, rows = np.moveaxis(foot + shares * (head - foot), 2, 0)
    across, along = np.moveaxis(np.array(PROFILE, np.float32)[:, None, None] * reach, 2, 0)
    edges = np.linspace((rows - along).min(axis=0), (rows + along).max(axis=0), STRIPS + 1)
    strips = np.empty((len(places), STRIPS, 4), np.float32)
    for strip in range(STRIPS):
        # Seen from the side, discs are thin, so each is thickened to meet the next.
        off = np.abs((edges[strip] + edges[strip + 1]) / 2 - rows) - np.abs(rows[1] - rows[0]) / 2
        chords = across * np.sqrt(1 - np.clip(off / np.maximum(along, 1e-3), 0, 1) ** 2)
        left = np.where(chords > 0, columns - chords, np.inf).min(axis=0)
        right = np.where(chords > 0, columns + chords, -np.inf).max(axis=0)
        strips[:, strip] = np.column_stack([left, edges[strip], right, edges[strip + 1]])
    return np.where(np.isfinite(strips), strips, np.nan)


def _areas(strips: Floats) -> Floats:
    return np.asarray(((strips[..., 2] - strips[..., 0]) * (strips[..., 3] - strips[..., 1])).sum(axis=1), float)
