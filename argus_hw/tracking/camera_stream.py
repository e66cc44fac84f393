"""A camera overhead or on a drone: MJPEG over HTTP, RTSP, USB or a video file."""

import base64
import http.client
import math
import os
import re
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from functools import partial
from urllib.parse import quote, unquote, urlsplit

import av
import cv2
import numpy as np

from argus_core.model.arrays import Image
from argus_core.model.hardware import PASSWORD_VARIABLE
from argus_core.model.signals import Frame
from argus_hw.runtime.worker import Source

TIMEOUT = 1.5  # [s] libraries wait half a minute for a silent camera unless told otherwise
MAX_PART = 16 << 20
HELD_BACK = "h264", "hevc"  # FFmpeg knows that such a frame has ended only when the next begins
STEADYING_FRAMES, MOST_JITTER = 30, 0.1  # and [s], beyond which a stream's own clock has jumped
Picture = Callable[[], Image | None]  # decoded only if it is used


class PictureSource(Source[Picture]):
    _frame_due = 0.0

    def take_frame(self, zero: float = 0.0, rate_hz: float = math.inf) -> Frame | None:
        """A new one, if one is due at that rate. It is dated by its arrival, from the monotonic time `zero`."""
        now = time.monotonic()
        newest = self.take() if now >= self._frame_due else None
        if newest is None or (image := newest[1]()) is None:
            return None
        self._frame_due = now + 0.7 / rate_hz
        return Frame(newest[0] - zero, image)


class CameraStream(PictureSource):
    def __init__(self, source: str) -> None:
        super().__init__("camera")
        self._source = source
        self._password = os.environ.get(PASSWORD_VARIABLE, "")
        self.start()

    def _describe(self, error: Exception) -> str:
        """PyAV's messages quote the address, password and all."""
        return (error.strerror if isinstance(error, OSError | av.FFmpegError) else None) or type(error).__name__

    def _read(self) -> None:
        if self._source.startswith(("http:", "https:")):
            self._read_mjpeg()
        elif self._source.isdigit() or self._source.startswith("/dev/"):
            self._read_usb()
        else:
            self._read_with_pyav()

    def _read_mjpeg(self) -> None:
        url, headers = urlsplit(self._source), {}
        if self._password:
            credentials = f"{unquote(url.username or 'root')}:{self._password}"
            headers["Authorization"] = "Basic " + base64.b64encode(credentials.encode()).decode()
        kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
        with closing(kind(url.hostname or "", url.port, timeout=TIMEOUT)) as connection:
            connection.request("GET", (url.path or "/") + (f"?{url.query}" if url.query else ""), headers=headers)
            with connection.getresponse() as response:
                boundary = response.headers.get_boundary()
                if response.status != 200 or not boundary:
                    hint = f"check {PASSWORD_VARIABLE}" if response.status == 401 else "this is no MJPEG stream"
                    raise OSError(0, f"HTTP {response.status}: {hint}")
                parser = MultipartParser(boundary.encode())
                while self._running and (data := response.read1(1 << 18)):
                    for jpeg in parser.feed(data)[-1:]:
                        self._publish(partial(decoded_image, jpeg))

    def _read_usb(self) -> None:
        capture = cv2.VideoCapture(int(self._source) if self._source.isdigit() else self._source)
        try:
            while self._running:
                is_read, image = capture.read()
                if not is_read:
                    raise OSError(0, "the USB camera gives no picture")
                self._publish(partial(np.asarray, image))
        finally:
            capture.release()

    def _read_with_pyav(self) -> None:
        source = self._source
        is_live = self._source.startswith("rtsp:")
        if is_live and self._password:
            url = urlsplit(source)
            login = f"{url.username or 'root'}:{quote(self._password, safe='')}@{url.netloc.rpartition('@')[2]}"
            source = url._replace(netloc=login).geturl()
        options = {"rtsp_transport": "tcp", "fflags": "nobuffer"} if is_live else {"protocol_whitelist": "file"}
        with av.open(source, timeout=(2 * TIMEOUT, TIMEOUT), options=options) as container:
            began, arrivals = time.monotonic(), Arrivals(container.streams.video[0].codec_context.name in HELD_BACK)
            for frame in container.decode(video=0):
                if self.stopping.wait(0 if is_live else max(0.0, began + (frame.time or 0) - time.monotonic())):
                    return
                self._publish(partial(to_image, frame), arrivals.of(frame.time, time.monotonic()) if is_live else None)
        if not is_live:
            self.trouble = "the video has ended"
            self.stopping.wait()


class Arrivals:
    """When each frame of a live stream would have come, had the decoder and the network not held it up."""

    def __init__(self, is_held_back: bool) -> None:
        self._is_held_back, self._decoded_at = is_held_back, math.inf
        self._offsets = deque[float](maxlen=STEADYING_FRAMES)

    def of(self, stamp: float | None, now: float) -> float:
        """`stamp` is on the stream's own clock."""
        arrived, self._decoded_at = min(self._decoded_at, now) if self._is_held_back else now, now
        if stamp is None:
            return arrived
        self._offsets.append(arrived - stamp)
        return max(stamp + min(self._offsets), arrived - MOST_JITTER)


class MultipartParser:
    """The parts of a multipart/x-mixed-replace stream. A stated length saves waiting for the next boundary."""

    def __init__(self, boundary: bytes) -> None:
        self._boundary = b"--" + boundary.lstrip(b"-")
        self.buffer = bytearray()

    def feed(self, data: bytes) -> list[bytes]:
        self.buffer += data
        parts = []
        while (start := self.buffer.find(self._boundary)) >= 0 and (
            blank := re.compile(rb"\r?\n\r?\n").search(self.buffer, start)
        ):
            stated = re.search(rb"(?i)content-length:\s*(\d{1,9})", self.buffer[start : blank.start()])
            body = blank.end()
            end = self.buffer.find(self._boundary, blank.end())
            if end < 0 and stated and body + int(stated[1]) <= len(self.buffer):
                end = body + int(stated[1])
            if end < 0:
                break
            parts.append(bytes(self.buffer[body:end]))
            del self.buffer[:end]
        if len(self.buffer) > MAX_PART:
            self.buffer.clear()
        return parts


def to_image(frame: av.VideoFrame) -> Image:
    return np.asarray(frame.to_ndarray(format="bgr24"), np.uint8)


def decoded_image(data: bytes) -> Image | None:
    image = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR) if data else None
    return None if image is None else np.asarray(image, np.uint8)
