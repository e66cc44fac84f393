"""Each camera's frames of a stored run, in order of time: rendered again, or from the streams that a lab run kept."""

from collections.abc import Generator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple, Protocol

import av
import numpy as np

from argus_core.model.arrays import Image
from argus_core.model.errors import InputError
from argus_core.record.moments import Moment, moment_at
from argus_core.report.streams import stream_path
from argus_sim.footage.flight import StoredFlight

STALE = 1.0  # [s] after which a frame no longer stands for its camera


class Picture(NamedTuple):
    image: Image
    taken: Moment  # at its own time


class Reels(Protocol):
    def wind_to(self, step: Moment) -> None:
        """Give it every step, in order."""

    def picture(self, camera: int) -> Picture | None: ...

    def close(self) -> None: ...


def reels_of(flight: StoredFlight) -> Reels:
    return RenderedReels(flight) if flight.is_simulated else RecordedReels(flight)


class RenderedReels:
    def __init__(self, flight: StoredFlight) -> None:
        self._studio, self._step = flight.studio(), flight.steps[0]
        self._pictures: dict[int, Picture] = {}

    def wind_to(self, step: Moment) -> None:
        self._step, self._pictures = step, {}
        self._studio.arrange(step.time, step.views, step.targets)

    def picture(self, camera: int) -> Picture:
        if camera not in self._pictures:
            self._pictures[camera] = Picture(self._studio.frame(camera).image, self._step)
        return self._pictures[camera]

    def close(self) -> None:
        self._studio.close()


class RecordedReels:
    def __init__(self, flight: StoredFlight) -> None:
        self._steps, self._time = flight.steps, 0.0
        paths = {number: stream_path(flight.folder, name) for number, name in enumerate(flight.world.camera_names)}
        if not any(path.is_file() for path in paths.values()):
            raise InputError(f"{flight.folder}: has no streams, since it was flown on hardware without --video")
        self._opened = ExitStack()
        self._streams = {
            number: self._opened.enter_context(closing(_Stream(path)))
            for number, path in paths.items()
            if path.is_file()
        }

    def wind_to(self, step: Moment) -> None:
        self._time = step.time

    def picture(self, camera: int) -> Picture | None:
        frame = self._streams[camera].nearest(self._time) if camera in self._streams else None
        if frame is None or abs(frame.time - self._time) > STALE:
            return None
        return Picture(np.asarray(frame.to_ndarray(format="bgr24"), np.uint8), moment_at(frame.time, self._steps))

    def close(self) -> None:
        self._opened.close()


class _Stream:
    def __init__(self, path: Path) -> None:
        self._frames = _frames_in(path)
        self.close = self._frames.close
        self._current, self._next = next(self._frames, None), next(self._frames, None)

    def nearest(self, time: float) -> av.VideoFrame | None:
        """Time must not run backward."""
        while self._current and self._next and self._next.time - time < time - self._current.time:
            self._current, self._next = self._next, next(self._frames, None)
        return self._current


def _frames_in(path: Path) -> Generator[av.VideoFrame, None, None]:
    """As far as they can be read, since a run may have been killed."""
    with suppress(av.FFmpegError), av.open(str(path), format="matroska") as file:
        yield from file.decode(video=0)
