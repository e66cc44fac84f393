"""People under a lab's overhead camera, frame by frame."""

import cmath
from collections.abc import Sequence

import numpy as np

from argus_core.model.arrays import TargetPoses
from argus_core.model.signals import Frame
from argus_core.perception.people.finders import Disc, SilhouetteFinder
from argus_core.perception.people.tracker import PeopleTracker
from argus_core.perception.projection import FixedCamera

WALKING = 0.3  # [m/s] under which someone keeps their facing


class PeopleWatch:
    def __init__(self, camera: FixedCamera, height: float, width: float) -> None:
        self._finder = SilhouetteFinder(camera, (camera.lens.width, camera.lens.height), height)
        self._tracker, self._width = PeopleTracker(), width
        self._facings: dict[str, float] = {}

    def look(self, frame: Frame, drones: Sequence[Disc]) -> TargetPoses:
        """A silhouette does not show its front, so people face where they walk."""
        followed = self._tracker.step(frame.time, self._finder.find(frame, drones))
        self._facings = {
            each.name: self._facings[each.name]
            if abs(each.velocity) < WALKING and each.name in self._facings
            else cmath.phase(each.velocity)
            for each in followed
        }
        rows = [(each.place.real, each.place.imag, self._facings[each.name], self._width) for each in followed]
        return TargetPoses(tuple(f"p{each.name}" for each in followed), np.reshape(rows, (-1, 4)))
