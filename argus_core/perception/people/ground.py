"""A fixed camera over level ground."""

from typing import Protocol

import cv2
import numpy as np

from argus_core.model.arrays import Floats

FOCALS = np.geomspace(0.35, 5, 40)  # in picture widths
SQUARENESS = 0.04  # by which a focal length may fit the ground's axes worse than the best does
STEP, STATURE = 0.7, 1.75  # [m]


class GroundCamera(Protocol):
    def to_pixels(self, points: Floats) -> Floats: ...

    def to_plane(self, pixels: Floats, height: float) -> Floats:
        """NaN above the horizon."""


class PairedCamera:
    """From pixels and their places on the ground. How tall things look takes a focal length too."""

    def __init__(self, pixels: Floats, places: Floats, size: tuple[int, int], focal: float = 1.0) -> None:
        self._pairs, self.size = (pixels, places), size
        self._origin = np.append(places.mean(axis=0), 0)  # so that a map grid's coordinates keep their digits
        plane = cv2.findHomography(places - self._origin[:2], pixels)[0]
        lens = np.array([[focal * size[0], 0, size[0] / 2], [0, focal * size[0], size[1] / 2], [0, 0, 1]])
        east, north, centre = np.linalg.solve(lens, plane * np.sign(plane[2, 2])).T
        lengths = np.linalg.norm([east, north], axis=1)
        self.skew = float(abs(east @ north) / lengths.prod() + abs(np.log(lengths[0] / lengths[1])))
        up = np.cross(east, north)
        up *= -np.sign(up @ centre) * np.sqrt(lengths.prod()) / np.linalg.norm(up)  # toward the camera
        self._projection = lens @ np.column_stack([east, north, up, centre])

    def alternatives(self, most: int) -> list["PairedCamera"]:
        """With each focal length that the pairs allow. From straight above, they allow any."""
        cameras = [PairedCamera(*self._pairs, self.size, focal) for focal in FOCALS.tolist()]
        fitting = [camera for camera in cameras if camera.skew < min(each.skew for each in cameras) + SQUARENESS]
        return [
            fitting[place] for place in sorted({round(n) for n in np.linspace(0, len(fitting) - 1, most + 2)[1:-1]})
        ]

    def is_at_the_edge(self, place: Floats) -> bool:
        """Whether someone who stands there is cut by the picture's edge, or is within a step of that."""
        corners = [(east, north, up) for east in (-STEP, STEP) for north in (-STEP, STEP) for up in (0, STATURE)]
        pixels = self.to_pixels(np.append(place, 0) + corners)
        return not ((pixels > 0) & (pixels < self.size)).all()

    def to_pixels(self, points: Floats) -> Floats:
        return _mapped(self._projection, np.reshape(points, (-1, 3)) - self._origin)

    def to_plane(self, pixels: Floats, height: float) -> Floats:
        east, north, up, centre = self._projection.T
        inverse = np.linalg.inv(np.column_stack([east, north, centre + height * up]))
        return np.asarray(_mapped(inverse, np.reshape(pixels, (-1, 2))) + self._origin[:2])


def _mapped(matrix: Floats, points: Floats) -> Floats:
    mapped = points @ matrix[:, :-1].T + matrix[:, -1]
    return np.asarray(mapped[:, :2] / np.where(mapped[:, 2:] > 1e-9, mapped[:, 2:], np.nan))
