"""A drone's view sensor, whichever kind it has, and how its camera stood when it looked."""

import math
from dataclasses import replace

from argus_core.model.signals import OnBoard
from argus_core.perception.pixel_sensor import PixelSensor, Sighted
from argus_core.perception.placing import Stance
from argus_core.perception.video_lag import VideoLag

WORKING = 1.5  # [s] after a reading, for which the sensor counts as at work


class Eyes:
    def __init__(self, pixels: PixelSensor | None) -> None:
        self._pixels = pixels
        self._lag = VideoLag(pixels.lens) if pixels and pixels.is_live else None  # the twin dates its frames exactly
        self._stances: tuple[Stance | None, Stance | None] = None, None  # at the last step, and at this
        self._sighted_at = -math.inf

    @property
    def notice(self) -> str | None:
        return self._lag.notice if self._lag else None

    def is_working(self, time: float) -> bool:
        return time - self._sighted_at < WORKING

    def note(self, time: float, stance: Stance, heading: float) -> None:
        """How the camera stood then. Call it once before each step."""
        self._stances = self._stances[1] or stance, stance
        if self._pixels:
            self._pixels.note(time, stance)
        if self._lag:
            _, pitch, pan = stance.attitude
            self._lag.note(time, pitch, heading + pan)

    def step(self, time: float, on_board: OnBoard, is_wanted: bool) -> Sighted | None:
        """A backend's own sightings are of the step before. Frames are searched only where that `is_wanted`."""
        before, _ = self._stances
        sighted = Sighted(on_board.sightings, before) if on_board.sightings and before else None
        if self._pixels:
            frame = on_board.frame if is_wanted else None
            if self._lag and frame:
                self._lag.add(frame)
                frame = replace(frame, time=frame.time - self._lag.seconds)
            sighted = self._pixels.step(frame)
        self._sighted_at = time if sighted else self._sighted_at
        return sighted
