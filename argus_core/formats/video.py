"""A user's video, frame by frame, upright, with square pixels, and with each frame's own time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import av
import numpy as np

from argus_core.model.errors import InputError
from argus_core.model.signals import Frame

MAX_FRAMES, MAX_PIXELS = 1_000_000, 8192 * 4320
MOST_STRETCH = 4


class Video:
    def __init__(self, path: Path, fps: float | None, notes: list[str]) -> None:
        """`fps` replaces the times in the file. What is wrong with it but can be borne goes into `notes`."""
        self.path, self._fps, self._notes = path, fps, notes
        self._shape: tuple[int, ...] = ()  # of the first frame
        self.stretch = 1.0, 1.0  # of the upright picture's width and height, to make its pixels square
        with self._opened() as (container, stream):
            if stream.width * stream.height > MAX_PIXELS:
                raise InputError(f"{path}: its frames are larger than the limit of 8192 by 4320")
            self._stated_rate = float(stream.guessed_rate or stream.average_rate or 25)
            self._stated_frames, self._stated_seconds = stream.frames, _stated_seconds(container, stream)
            self._pixel_aspect = float(stream.sample_aspect_ratio or 1)
            if not 1 / MOST_STRETCH <= self._pixel_aspect <= MOST_STRETCH:
                raise InputError(f"{path}: states that its pixels are {self._pixel_aspect:.3g} times as wide as tall")
            self._is_damaged = False
            self.count = self._keyframes = 0
            for packet in self._packets(container, stream):
                self.count += bool(packet.size)
                self._keyframes += bool(packet.size and packet.is_keyframe)
                if self.count > MAX_FRAMES:
                    raise InputError(f"{path}: has more than the limit of {MAX_FRAMES:,} frames")
        if self.count < 2:
            raise InputError(f"{path}: holds {self.count} frames; is it a picture, or cut off?")

    def samples(self, most: int) -> list[Frame]:
        """Spread over all of it. Key frames alone are much quicker, where there are enough."""
        keys_only = self._keyframes >= most and not self._fps
        stride = -(-(self._keyframes if keys_only else self.count) // most)
        decoded = enumerate(self._decoded(keys_only))
        frames = [self._frame(number, time, picture) for number, (time, picture) in decoded if number % stride == 0]
        if not frames:
            raise InputError(f"{self.path}: none of its frames can be decoded; is it damaged or cut off?")
        return frames

    def frames(self) -> Iterator[Frame]:
        times = []
        for number, (time, picture) in enumerate(self._decoded(False)):
            times.append(time)
            yield self._frame(number, time, picture)
        steps = np.diff(times) if len(times) > 1 else np.ones(1)
        if np.ptp(steps) > 0.5 * np.median(steps):
            used = "but --fps spaces them evenly; leave it out" if self._fps else "so each keeps its own time"
            self._notes.append(f"Its frames come at a variable rate, {used}.")
        seconds = times[-1] + float(np.median(steps))
        is_short = seconds < self._stated_seconds - 1 or (
            self.count < self._stated_frames - 2 and not np.ptp(steps) > 1e-3
        )
        if self._is_damaged or is_short:
            self._notes.append(
                f"It is cut off or damaged: the tracks are of the {len(times):,} frames that could be read."
            )

    def _decoded(self, keys_only: bool) -> Iterator[tuple[float, Any]]:
        start, latest = None, -1 / self._stated_rate
        with self._opened() as (container, stream):
            for packet in self._packets(container, stream):
                if keys_only and packet.size and not packet.is_keyframe:
                    continue
                try:
                    pictures = packet.decode()
                except av.FFmpegError:
                    self._is_damaged, pictures = True, []
                for picture in pictures:
                    start = picture.time if start is None else start
                    stated = -np.inf if picture.time is None or start is None else picture.time - start
                    latest = stated if stated > latest else latest + 1 / self._stated_rate  # a raw stream has no times
                    yield latest, picture

    def _packets(self, container: Any, stream: Any) -> Iterator[Any]:
        try:
            yield from container.demux(stream)
        except av.FFmpegError:
            self._is_damaged = True

    def _frame(self, number: int, time: float, picture: Any) -> Frame:
        """A phone records sideways, and says how to turn it."""
        width, turns = round(picture.width * self._pixel_aspect), round(picture.rotation / 90)
        upright = np.rot90(picture.to_ndarray(width=width, format="bgr24"), turns)
        self.stretch = (1.0, width / picture.width) if turns % 2 else (width / picture.width, 1.0)
        frame = Frame(number / self._fps if self._fps else time, np.ascontiguousarray(upright))
        self._shape = self._shape or upright.shape
        if upright.shape != self._shape:
            raise InputError(f"{self.path}: its frames change size at {frame.time:.1f} s; cut it there")
        return frame

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, Any]]:
        """As a local file only: a playlist may name addresses, and they are not fetched."""
        if not self.path.is_file():
            raise InputError(f"{self.path}: no such file")
        try:
            container = av.open(
                str(self.path.resolve()), options={"protocol_whitelist": "file"}, metadata_errors="replace"
            )
        except (av.FFmpegError, OSError):
            raise InputError(f"{self.path}: is no video, or was cut off before its index was written") from None
        with container:
            if not container.streams.video or container.streams.video[0].codec_context is None:
                raise InputError(f"{self.path}: holds no video")
            yield container, container.streams.video[0]


def _stated_seconds(container: Any, stream: Any) -> float:
    if stream.duration:
        return float(stream.duration * stream.time_base)
    return float(container.duration or 0) / av.time_base if len(container.streams) == 1 else 0.0
