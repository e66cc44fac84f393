"""The Adaptive Tracker (paper §7): looks where each thing should be, and searches the whole frame if it is not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import TypeVar

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image, TargetPoses
from argus_core.model.optics import Calibration
from argus_core.model.signals import Fix, Frame, Report
from argus_core.perception.localiser import Localiser, Sign, Window
from argus_core.perception.projection import FixedCamera
from argus_core.perception.signs import MARKER_LIFT, SHEET_DEPTH, TARGET_MARKER_SIZE

Key = TypeVar("Key")
SURVEY_PERIOD = 2.0  # [s] between searches of the whole frame for newcomers
RETRY_PERIOD = 0.3  # [s] between searches for what is already known to be missing
LOST_AFTER = 0.5  # [s]
FORGET_AFTER = 15.0  # [s] for which a lost box keeps its name
CARRYING_SPEED = 1.5  # [m/s] at which a box may have moved unseen


@dataclass(frozen=True)
class LabSetup:
    """What the localiser is told of the lab: sizes and ids, and no target's place."""

    calibration: Calibration
    drone_markers: tuple[int, ...]
    marker_size: float
    target_markers: dict[int, tuple[str, float]]  # id and height by marker; empty where targets carry a "T"
    letter_height: float  # or that of people
    hull_height: float  # of a drone, whose marker lies on top
    hull_radius: float = 0.0
    person_width: float | None = None  # given where targets are people, who carry no sign


@dataclass
class _Track:
    sign: Sign
    height: float
    seen_at: float
    velocity: complex = 0j

    def expected(self, time: float) -> complex:
        return complex(self.sign.x, self.sign.y) + self.velocity * min(time - self.seen_at, 0.3)

    def move_to(self, sign: Sign, height: float, time: float) -> None:
        moved = complex(sign.x - self.sign.x, sign.y - self.sign.y) / max(time - self.seen_at, 1e-3)
        self.velocity = (self.velocity + moved) / 2
        self.sign = sign
        self.height = height
        self.seen_at = time


class OverheadTracker:
    def __init__(self, setup: LabSetup, adaptive: bool = True) -> None:
        self._setup = setup
        self._adaptive = adaptive
        self._camera = FixedCamera(setup.calibration)
        self._localiser = Localiser(self._camera)
        self._drones: dict[int, _Track] = {}
        self._targets: dict[str, _Track] = {}
        self._previous: Image | None = None
        self._previous_at = self._surveyed_at = -math.inf
        self._numbers = count(1)  # for naming letters
        self._people = None
        if setup.person_width:
            from argus_core.perception.people.watch import PeopleWatch  # its tracker is slow to import

            self._people = PeopleWatch(self._camera, setup.letter_height, setup.person_width)
        self.trouble: str | None = None  # why the latest frame was of no use

    def process(self, frame: Frame, altitudes: Sequence[float]) -> Report | None:
        """`altitudes` are the drones' own, for parallax. A frame that cannot be trusted gives no report."""
        self.trouble = self._trouble_with(frame.image)
        self._previous = frame.image
        if self.trouble:
            return None
        time = frame.time
        half = self._setup.hull_height / 2
        heights = [max(altitude, half) + half + MARKER_LIFT for altitude in altitudes]
        if self._adaptive:
            self._look_nearby(frame, heights)
        missing = [track for track in (*self._drones.values(), *self._targets.values()) if track.seen_at < time]
        is_incomplete = missing or len(self._drones) < len(heights)
        just_lost = any(track.seen_at == self._previous_at for track in missing)
        if (
            not self._adaptive
            or just_lost
            or time - self._surveyed_at >= (RETRY_PERIOD if is_incomplete else SURVEY_PERIOD)
        ):
            self._surveyed_at = time
            self._read_markers(whole := Window.of(frame.image), time, heights, close_up=False)
            if not self._setup.target_markers and not self._people:
                self._read_letters(whole, time)
        self._previous_at = time
        report = self._report(time)
        if self._people:
            return replace(report, targets=self._people.look(frame, self._drone_discs(time)))
        return report

    def _drone_discs(self, time: float) -> list[tuple[float, float, float]]:
        """Where they hide the floor."""
        drones = list(self._drones.values())
        return [
            (x, y, (self._setup.hull_radius + 0.12) * self._camera.pixels_per_metre(drone.height))
            for drone, (x, y) in zip(drones, self._pixels(drones, time).tolist(), strict=True)
        ]

    def _trouble_with(self, image: Image) -> str | None:
        lens = self._camera.lens
        if image.shape != (lens.height, lens.width, 3):
            return (
                f"frames are {image.shape[1]}x{image.shape[0]}, and the calibration is for {lens.width}x{lens.height}"
            )
        sample = image[::32, ::32, 1]
        if (brightness := sample.mean()) < 12 or brightness > 240:
            return "frames are black" if brightness < 12 else "frames are overexposed"
        before = self._previous
        is_repeat = before is not None and before.shape == image.shape and (sample == before[::32, ::32, 1]).all()
        return (
            "frames are frozen"
            if is_repeat and before is not None and cv2.norm(image, before, cv2.NORM_INF) == 0
            else None
        )

    def _look_nearby(self, frame: Frame, heights: Sequence[float]) -> None:
        tracks = [*self._drones.values(), *self._targets.values()]
        lettered = not self._setup.target_markers
        if lettered and self._targets:
            self._confirm_letters(frame)
        for number, (track, centre) in enumerate(zip(tracks, self._pixels(tracks, frame.time), strict=True)):
            if frame.time - LOST_AFTER < track.seen_at < frame.time:
                is_target = number >= len(self._drones)
                radius = 0.06 + (0.55 if is_target else 0.95) * track.sign.size
                window = Window.of(frame.image, centre, radius * self._camera.pixels_per_metre(track.height))
                if lettered and is_target:
                    self._read_letters(window, frame.time)
                else:
                    self._read_markers(window, frame.time, heights, close_up=True)

    def _confirm_letters(self, frame: Frame) -> None:
        """Most boxes stand still, and then no search is needed at all."""
        fronts = np.array([(track.sign.x, track.sign.y, track.height) for track in self._targets.values()])
        pixels = self._camera.to_pixels(fronts[:, None] + 0.1 * np.eye(3, k=-1)).reshape(-1, 3, 2)
        for track, own in zip(self._targets.values(), pixels, strict=True):
            if sign := self._localiser.letter_still_at(frame.image, track.sign, own):
                track.move_to(sign, track.height, frame.time)

    def _pixels(self, tracks: list[_Track], time: float) -> Floats:
        """The middle of each one's sheet. The drones come first."""
        points = []
        for number, track in enumerate(tracks):
            back = (number >= len(self._drones)) * SHEET_DEPTH / 2 * track.sign.size
            place = track.expected(time) - back * complex(math.cos(track.sign.heading), math.sin(track.sign.heading))
            points.append((place.real, place.imag, track.height))
        return self._camera.to_pixels(np.array(points)) if points else np.zeros((0, 2))

    def _read_markers(self, window: Window, time: float, heights: Sequence[float], close_up: bool) -> None:
        setup = self._setup
        for marker, corners in self._localiser.markers(window, close_up).items():
            if marker in setup.drone_markers:
                drone = setup.drone_markers.index(marker)
                sign = self._localiser.marker_pose(corners, heights[drone])
                if abs(sign.size / setup.marker_size - 1) < 0.25:  # or it is not at the height that we think
                    _note(self._drones, drone, sign, heights[drone], time)
            elif marker in setup.target_markers:
                name, height = setup.target_markers[marker]
                x, y, facing, size = self._localiser.marker_pose(corners, height)
                width = size / TARGET_MARKER_SIZE
                ahead = SHEET_DEPTH / 2 * width
                _note(
                    self._targets,
                    name,
                    Sign(x + ahead * math.cos(facing), y + ahead * math.sin(facing), facing, width),
                    height,
                    time,
                )

    def _read_letters(self, window: Window, time: float) -> None:
        found = self._localiser.letters(window, self._setup.letter_height)
        for sign in sorted(found, key=lambda each: self._nearest_target(each, time)[0]):
            name = self._nearest_target(sign, time)[1] or f"t{next(self._numbers)}"
            _note(self._targets, name, sign, self._setup.letter_height, time)

    def _nearest_target(self, sign: Sign, time: float) -> tuple[float, str]:
        """Letters all look alike, so a box is known by being where one could have got to."""
        place, nearest = complex(sign.x, sign.y), (math.inf, "")
        for name, track in self._targets.items():
            gap = abs(track.expected(time) - place)
            unseen = time - track.seen_at
            if gap < 0.4 * sign.size + CARRYING_SPEED * unseen:
                nearest = min(nearest, (gap, name))
        return nearest

    def _report(self, time: float) -> Report:
        unseen = [name for name, track in self._targets.items() if track.seen_at < time]
        if unseen and self._drones:
            pixels = self._pixels([*self._drones.values(), *(self._targets[name] for name in unseen)], time)
            for name, centre in zip(unseen, pixels[len(self._drones) :], strict=True):
                track = self._targets[name]
                gaps = np.hypot(*(pixels[: len(self._drones)] - centre).T)
                for drone, gap in zip(self._drones.values(), gaps, strict=True):
                    reach = (0.3 + track.sign.size / 2) * self._camera.pixels_per_metre(drone.height)
                    if (
                        gap < reach
                        and drone.height > track.height
                        and time - max(track.seen_at, drone.seen_at) < LOST_AFTER
                    ):
                        track.seen_at, track.velocity = time, 0j  # under a drone, which is not lost
        self._targets = {name: track for name, track in self._targets.items() if time - track.seen_at < FORGET_AFTER}
        seen = {name: track.sign for name, track in self._targets.items() if track.seen_at == time}
        lost = [name for name, track in self._targets.items() if time - track.seen_at > LOST_AFTER]
        lost += [f"d{drone}" for drone, track in self._drones.items() if time - track.seen_at > LOST_AFTER]
        fixes = {drone: Fix(time, *track.sign[:3]) for drone, track in self._drones.items() if track.seen_at == time}
        return Report(
            time, TargetPoses(tuple(seen), np.array(list(seen.values()), float).reshape(-1, 4)), fixes, tuple(lost)
        )


def _note(tracks: dict[Key, _Track], key: Key, sign: Sign, height: float, time: float) -> None:
    if key not in tracks:
        tracks[key] = _Track(sign, height, time)
    elif tracks[key].seen_at < time:
        tracks[key].move_to(sign, height, time)
