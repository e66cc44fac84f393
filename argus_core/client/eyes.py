"""A drone's view sensor, whichever kind it has, and how its camera stood when it looked."""

import math

from argus_core.model.signals import OnBoard
from argus_core.perception.pixel_sensor import PixelSensor, Sighted
from argus_core.perception.placing import Stance

WORKING = 1.5  # [s] after a reading, for which the sensor counts as at work


class Eyes:
    def __init__(self, pixels: PixelSensor | None) -> None:
        self._pixels = pixels
        self._stance: Stance | None = None  # at the last step
        self._sighted_at = -math.inf

    def is_working(self, time: float) -> bool:
        return time - self._sighted_at < WORKING

    def step(self, time: float, on_board: OnBoard, stance: Stance, is_wanted: bool) -> Sighted | None:
        """A backend's own sightings are of the step before. Frames are searched only where that `is_wanted`."""
        sighted = Sighted(on_board.sightings, self._stance or stance) if on_board.sightings else None
        self._stance = stance
        if self._pixels:
            self._pixels.note(on_board.navdata.time if on_board.navdata else time, stance)
            sighted = self._pixels.step(on_board.frame if is_wanted else None)
        self._sighted_at = time if sighted else self._sighted_at
        return sighted
