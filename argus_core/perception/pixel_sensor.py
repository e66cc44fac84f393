"""The view sensor from pixels: a camera's frames in, sightings out."""

import math
from collections import deque
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from argus_core.model.background import Background, OneAtATime, done_at_once
from argus_core.model.columns import SIGHTING
from argus_core.model.optics import Lens
from argus_core.model.signals import SIGHT_REACH, Frame, Sightings
from argus_core.perception.detectors.detections import BoxDetector, detections_in
from argus_core.perception.placing import Stance, place_people

STANCES = 50  # steps for which they are kept, which is longer than any frame is on its way
DATING_ERROR = 0.03  # [s] of a frame beside the attitude, which tells while the camera pitches
NEAR = 0.16  # [s]
LEAST_DOUBT, MOST_DOUBT = 0.5, 0.15  # [m], and a share of the range: a place that is surer than either is reported
LIVE_DOUBT = 0.15  # [m] for a real frame's date, and a heading that is told at another time
WIDTH = 0.5  # [m] A box spans arms and legs too, so people are taken to be this wide


class Sighted(NamedTuple):
    sightings: Sightings  # dated as their frame is, with angles from the axis that the stance's yaw counts from
    stance: Stance
    doubt: float = 0.0  # [m] beyond a detector's own errors


class PixelSensor:
    """One camera's. A frame that comes while the detector is busy is skipped."""

    def __init__(self, detector: BoxDetector, lens: Lens, height: float, reach: float, background: Background) -> None:
        """`height` [m] is that of the people to look for, and `reach` [m] the camera's range for them."""
        self._detector, self.lens, self._height, self._reach = detector, lens, height, reach
        self.is_live = background is not done_at_once  # on the real clock
        self._work = OneAtATime[Sighted](background)
        self._stances: deque[tuple[float, Stance]] = deque(maxlen=STANCES)

    def note(self, time: float, stance: Stance) -> None:
        """How the camera stood then."""
        if not self._stances or time > self._stances[-1][0]:
            self._stances.append((time, stance))

    def step(self, frame: Frame | None) -> Sighted | None:
        """What a frame has yielded since the last step, if one has."""
        stance = frame and self._stance_at(frame.time)
        return self._work.step(partial(self.sight, frame, stance) if frame and stance else None)

    def sight(self, frame: Frame, stance: Stance) -> Sighted:
        size = frame.image.shape[1], frame.image.shape[0]
        found = detections_in(frame, self._detector)
        places, errors, facings = place_people(found, size, self.lens, stance, self._height)
        rows = np.empty((len(places), len(SIGHTING)))
        rows[:, SIGHTING.range] = ranges = np.hypot(places[:, 0], places[:, 1])
        rows[:, SIGHTING.bearing] = np.arctan2(places[:, 1], places[:, 0])
        rows[:, SIGHTING.facing], rows[:, SIGHTING.width] = facings, WIDTH
        is_sure = errors < np.maximum(LEAST_DOUBT, MOST_DOUBT * ranges)
        rows = rows[is_sure & (ranges < SIGHT_REACH * self._reach * stance.zoom)]
        return Sighted(
            Sightings(frame.time, rows[rows[:, SIGHTING.range].argsort()]), stance, LIVE_DOUBT * self.is_live
        )

    def _stance_at(self, time: float) -> Stance | None:
        """Between the two that were noted round that time; None for a frame from before them all."""
        earlier = next((entry for entry in reversed(self._stances) if entry[0] <= time), None)
        if earlier is None:
            return None
        (then, before), (soon, after) = earlier, next((entry for entry in self._stances if entry[0] > time), earlier)
        seconds = soon - then or math.inf
        share = (time - then) / seconds
        turns = [math.remainder(new - old, math.tau) for old, new in zip(before.attitude, after.attitude, strict=True)]
        roll, pitch, yaw = (old + share * turn for old, turn in zip(before.attitude, turns, strict=True))
        return Stance(
            before.height + share * (after.height - before.height),
            (roll, pitch, yaw),
            before.zoom + share * (after.zoom - before.zoom),
            math.hypot(before.pitch_doubt, DATING_ERROR * self._pitch_rate_near(time)),
            before.height_doubt,
        )

    def _pitch_rate_near(self, time: float) -> float:
        """The greatest, since a slew may have begun or ended a little to either side."""
        near = [(then, stance.attitude[1]) for then, stance in self._stances if abs(then - time) < NEAR]
        return max((abs(b - a) / (soon - then) for (then, a), (soon, b) in pairwise(near)), default=0.0)
