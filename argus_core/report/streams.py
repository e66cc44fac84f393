"""Each real camera's frames as they came, kept with a run. Their times are those of the log."""

import threading
from fractions import Fraction
from pathlib import Path
from queue import Full, Queue
from typing import Any

import av

from argus_core.formats.writing import safe_name
from argus_core.model.arrays import Image
from argus_core.model.base import FORMAT_VERSION
from argus_core.record.snapshot import Snapshot

STREAMS = "streams"  # the folder, within a run's
MILLISECOND = Fraction(1, 1000)
BACKLOG = 60  # frames, beyond which an encoder that cannot keep up loses some, and delays no step


def stream_path(run: Path, camera: str) -> Path:
    """Matroska keeps each frame's time, and can be read after a kill."""
    return run / STREAMS / f"{safe_name(camera)}.mkv"


class Streams:
    def __init__(self, run: Path) -> None:
        self._run, self._files = run, dict[str, Any]()
        self._latest: dict[str, int] = {}
        self._waiting = Queue[tuple[str, int, Image] | None](BACKLOG)
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._keep_writing, name="argus-streams", daemon=True)
        self._thread.start()

    def add(self, snapshot: Snapshot) -> None:
        for camera, image in (snapshot.images | snapshot.originals).items():
            taken_at = round((snapshot.time - snapshot.image_ages[camera]) / MILLISECOND)
            if taken_at > self._latest.get(camera, -1):
                self._latest[camera] = taken_at
                try:
                    self._waiting.put_nowait((camera, taken_at, image))
                except Full:
                    break
        self._raise_what_went_wrong()

    def close(self) -> None:
        self._waiting.put(None)
        self._thread.join()
        for file in self._files.values():
            with file:
                file.mux(file.streams.video[0].encode(None))
        self._raise_what_went_wrong()

    def _raise_what_went_wrong(self) -> None:
        if error := self._error:
            raise OSError(getattr(error, "errno", 0), getattr(error, "strerror", None) or str(error))

    def _keep_writing(self) -> None:
        for camera, taken_at, image in iter(self._waiting.get, None):
            try:
                file = self._files.get(camera) or self._open(camera, image)
                frame = av.VideoFrame.from_ndarray(image, format="bgr24")
                frame.pts, frame.time_base = taken_at, MILLISECOND
                file.mux(file.streams.video[0].encode(frame))
            except (OSError, av.FFmpegError) as error:
                self._error = self._error or error

    def _open(self, camera: str, image: Image) -> Any:
        (path := stream_path(self._run, camera)).parent.mkdir(exist_ok=True)
        file = self._files[camera] = av.open(str(path), "w")
        file.metadata["format_version"] = str(FORMAT_VERSION)
        stream = file.add_stream("libx264", options={"preset": "ultrafast", "tune": "zerolatency", "crf": "18"})
        stream.height, stream.width = image.shape[:2]
        stream.pix_fmt = "yuv444p" if stream.width % 2 or stream.height % 2 else "yuv420p"
        stream.time_base = stream.codec_context.time_base = MILLISECOND
        stream.codec_context.thread_count = 1
        return file
