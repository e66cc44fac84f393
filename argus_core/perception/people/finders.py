"""Where people stand in one frame: by their silhouettes against the background, or by a detector's boxes."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image
from argus_core.model.signals import Frame
from argus_core.perception.detectors.detections import BoxDetector, detections_in
from argus_core.perception.people.background import Background
from argus_core.perception.people.ground import GroundCamera
from argus_core.perception.people.silhouettes import Silhouettes

WORKING_PIXELS = 384 * 288  # to which frames are scaled down
FOOT_ERROR = 0.03  # of a person's size in the picture
LEAST_ERROR = 0.07  # [m]
SHOULDER = 0.3  # [m] no two people stand nearer than this
Disc = tuple[float, float, float]  # a pixel and a radius


class Person(NamedTuple):
    place: Floats  # on the ground
    doubt: Floats  # its covariance
    colours: Floats  # of the top and the legs
    is_clear: bool  # whether enough of them shows to begin a track, or to trust those colours


class SilhouetteFinder:
    def __init__(
        self, camera: GroundCamera, size: tuple[int, int], height: float, samples: Sequence[Image] = ()
    ) -> None:
        """`samples` are frames from over a while, in which each piece of ground is mostly empty."""
        self._camera, self._height = camera, height
        self._scale = min(1.0, (WORKING_PIXELS / (size[0] * size[1])) ** 0.5)
        self._size = round(self._scale * size[0]), round(self._scale * size[1])
        self._silhouettes = Silhouettes(camera, self._size, self._scale, height)
        self._background = Background([self._small(sample) for sample in samples])
        self._time: float | None = None

    def fit_to(self, samples: Sequence[Image]) -> float:
        """How many pixels of some frames its outlines explain. The right camera explains most."""
        fits = (
            fit for sample in samples for fit in self._silhouettes.fit(self._background.foreground(self._small(sample)))
        )
        return sum(
            gain * sum((x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in self._silhouettes.strips[n].tolist())
            for n, gain in fits
        )

    def find(self, frame: Frame, covered: Sequence[Disc] = ()) -> list[Person]:
        """`covered` are parts of the picture that show something else, such as a drone."""
        image = self._small(frame.image)
        foreground = self._background.foreground(image)
        taken = np.zeros_like(foreground)
        for x, y, radius in covered:
            cv2.circle(
                taken, (round(self._scale * x), round(self._scale * y)), round(self._scale * radius), (1,), cv2.FILLED
            )
        people = []
        for outline, gain in self._silhouettes.fit(foreground, taken if covered else None):
            strips = self._silhouettes.strips[outline].tolist()
            colours = [_mean_colour(image, foreground, part) for part in (strips[1:3], strips[3:5])]
            place = self._silhouettes.places[outline]
            doubt = _doubt_at(self._camera, place, self._height) / min(1.0, gain / 0.5) ** 2
            people.append(Person(place, doubt, np.concatenate(colours), gain > 0.4))
            for left, top, right, bottom in strips:
                taken[top:bottom, left:right] = 1
        self._background.learn(image, foreground, taken, 0.0 if self._time is None else frame.time - self._time)
        self._time = frame.time
        return _one_at_each_place(people)

    def _small(self, image: Image) -> Image:
        return np.asarray(cv2.resize(image, self._size, interpolation=cv2.INTER_AREA), np.uint8)


class BoxFinder:
    def __init__(self, camera: GroundCamera, detector: BoxDetector, height: float) -> None:
        self._camera, self._detector, self._height = camera, detector, height

    def find(self, frame: Frame) -> list[Person]:
        people = []
        for left, top, wide, tall in detections_in(frame, self._detector).boxes.tolist():
            place, is_whole = self._feet(np.array([left + wide / 2, top + tall / 2]), tall)
            if np.isfinite(place).all():
                parts = [
                    [
                        round(max(0, edge))
                        for edge in (left + wide / 4, top + a * tall, left + 3 * wide / 4, top + b * tall)
                    ]
                    for a, b in ((0.17, 0.5), (0.5, 0.83))
                ]
                colours = np.concatenate([_mean_colour(frame.image, None, [part]) for part in parts])
                people.append(
                    Person(
                        place, _doubt_at(self._camera, place, self._height) * (1 if is_whole else 4), colours, is_whole
                    )
                )
        return people

    def _feet(self, centre: Floats, tall: float) -> tuple[Floats, bool]:
        """Where an upright person's box ends; from above, under its middle. A short box has hidden legs."""
        camera, height = self._camera, self._height
        under = camera.to_plane(centre[None], height / 2)[0]
        bottom = camera.to_plane(centre[None] + np.array([0, tall / 2]), 0.0)[0]
        foot, head, beside = camera.to_pixels(np.array([[*bottom, 0], [*bottom, height], [*(bottom + 0.35), 0]]))
        expected = foot[1] - head[1]
        if not expected > 2 * np.linalg.norm(beside - foot) or abs(foot[0] - head[0]) > expected / 2:
            return under, True
        if tall < 0.7 * expected:
            return camera.to_plane(centre[None] - np.array([0, tall / 2]), height)[0], False
        return bottom, True


def _one_at_each_place(people: list[Person]) -> list[Person]:
    """Two outlines side by side may fit someone broad better than one does."""
    kept: list[Person] = []
    for person in people:
        gaps = [float(np.linalg.norm(other.place - person.place)) for other in kept]
        if min(gaps, default=SHOULDER) < SHOULDER:
            twin = int(np.argmin(gaps))
            kept[twin] = kept[twin]._replace(place=(kept[twin].place + person.place) / 2)
        else:
            kept.append(person)
    return kept


def _doubt_at(camera: GroundCamera, place: Floats, height: float) -> Floats:
    """A few pixels are much more ground along the line of sight than across it."""
    foot, head = camera.to_pixels(np.array([[*place, 0], [*place, height]]))
    error = FOOT_ERROR * float(np.nan_to_num(np.linalg.norm(head - foot)))
    stretch = np.nan_to_num(camera.to_plane(foot + error * np.eye(2), 0.0) - place)
    return np.asarray(stretch.T @ stretch + LEAST_ERROR**2 * np.eye(2))


def _mean_colour(image: Image, mask: Image | None, rectangles: Sequence[Sequence[int]]) -> Floats:
    """Of their square roots, which parts dark clothes better."""
    parts = [
        image[top:bottom, left:right][slice(None) if mask is None else mask[top:bottom, left:right] > 0].reshape(-1, 3)
        for left, top, right, bottom in rectangles
    ]
    pixels = np.concatenate(parts)
    return np.asarray(np.sqrt(pixels.astype(float)).mean(axis=0)) if len(pixels) else np.full(3, np.nan)
