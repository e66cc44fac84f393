"""What a fixed camera sees when nobody is there, and which pixels differ from that."""

from collections.abc import Sequence

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image

CONTRAST = 24  # [grey levels] in some colour
SHADE = 0.62  # of its brightness, down to which ground that keeps its hue is only in shadow
SETTLING, ABSORBING = 4.0, 40.0  # [s] over which it follows the light; and takes in a thing that is nobody
_SPECK = np.ones((2, 2), np.uint8)


class Background:
    def __init__(self, samples: Sequence[Image] = ()) -> None:
        """Without samples it begins as the first frame, and mends itself where somebody then walks away."""
        self._picture: Floats | None = np.median(samples, axis=0).astype(np.float32) if len(samples) else None

    def foreground(self, image: Image) -> Image:
        """1 where something is there, and else 0."""
        if self._picture is None:
            self._picture = image.astype(np.float32)
        empty = self._picture
        exposure = float(np.median(image[::8, ::8, 1] / (empty[::8, ::8, 1] + 1e-3)))
        if abs(exposure - 1) > 0.03 and 0.2 < exposure < 5:
            empty *= exposure
        known = cv2.convertScaleAbs(empty)
        blue, green, red = cv2.split(cv2.absdiff(image, known))
        mask = np.asarray(cv2.max(cv2.max(blue, green), red) > CONTRAST, np.uint8)
        rows, columns = np.nonzero(mask)
        now, before = image[rows, columns].astype(np.float32), empty[rows, columns] + 1
        light = now.sum(axis=1) / before.sum(axis=1)
        is_shadow = (light > SHADE) & (light < 1) & (np.abs(now - light[:, None] * before).max(axis=1, initial=0) < 7)
        mask[rows[is_shadow], columns[is_shadow]] = 0
        return self._without_ghosts(np.asarray(cv2.morphologyEx(mask, cv2.MORPH_OPEN, _SPECK), np.uint8), image, empty)

    def learn(self, image: Image, foreground: Image, people: Image, seconds: float) -> None:
        """Wherever there are no `people`, so that someone who stands still is not forgotten."""
        if self._picture is not None:
            free = 1 - np.asarray(cv2.dilate(people, np.ones((5, 5), np.uint8)), np.uint8)
            for where, pace in ((free & (1 - foreground), SETTLING), (free & foreground, ABSORBING)):
                cv2.accumulateWeighted(image, self._picture, min(1.0, seconds / pace), where)

    @staticmethod
    def _without_ghosts(mask: Image, image: Image, empty: Floats) -> Image:
        """A patch whose outline is an edge in the background, and not in the frame, is one that someone has left."""
        count, labels = cv2.connectedComponents(mask)
        rim = np.nonzero(mask - cv2.erode(mask, np.ones((3, 3), np.uint8)))
        edges = [
            cv2.morphologyEx(cv2.convertScaleAbs(picture), cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8))[rim].max(
                axis=1, initial=0
            )
            for picture in (image, empty)
        ]
        in_frame, in_background = (np.bincount(labels[rim], edge, count) for edge in edges)
        if (is_ghost := in_background > 2 * in_frame).any():
            ghosts = is_ghost[np.asarray(labels, int)]
            near = cv2.dilate(ghosts.astype(np.uint8), np.ones((5, 5), np.uint8)) > 0
            mask[ghosts] = 0
            empty[near & (mask == 0)] = image[near & (mask == 0)]
        return mask
