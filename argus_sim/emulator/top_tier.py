"""The emulated overhead camera's web server, and the emulated motion-capture bridge."""

import base64
import hmac
import json
import math
import os
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from urllib.parse import urlsplit

from argus_core.model.errors import InputError
from argus_core.model.hardware import PASSWORD_VARIABLE, split_address
from argus_core.model.signals import Frame, Report
from argus_core.perception.faces import to_jpeg
from argus_sim.emulator.network import VideoServer, Viewer, Wire, require_loopback

_STREAM = b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=myboundary\r\n\r\n"


class CameraServer(VideoServer):
    """MJPEG as an Axis camera sends it. `/truth` gives what no lab has: the true state, as JSON."""

    def __init__(self, address: str, truth: Callable[[], Any]) -> None:
        url = urlsplit(address)
        if url.scheme != "http":
            raise InputError("hardware.overhead_camera: the emulator serves only http:// addresses")
        super().__init__(url.hostname or "", url.port or 80)
        self._truth = truth
        password = os.environ.get(PASSWORD_VARIABLE)
        self._login = base64.b64encode(f"{url.username or 'root'}:{password}".encode()) if password else b""

    def _encoded(self, frame: Frame) -> bytes:
        jpeg = to_jpeg(frame.image, quality=80)
        return b"--myboundary\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n" % (len(jpeg), jpeg)

    def _attend(self, viewer: Viewer) -> None:
        if viewer.is_watching or viewer.is_done or b"\r\n\r\n" not in viewer.request:
            return
        if viewer.request.startswith(b"GET /truth"):
            viewer.queue(
                b"HTTP/1.0 200 OK\r\nContent-Type: application/json\r\n\r\n" + json.dumps(self._truth()).encode()
            )
        elif self._login not in viewer.request:
            viewer.queue(b'HTTP/1.0 401 Unauthorized\r\nWWW-Authenticate: Basic realm="camera"\r\n\r\n')
        else:
            viewer.queue(_STREAM)
            viewer.is_watching = True
        viewer.is_done = not viewer.is_watching


class CaptureBridge:
    def __init__(self, address: str, key: str | None, opened: ExitStack) -> None:
        host, port = split_address(address)
        require_loopback(host)
        self._wire = Wire(opened.enter_context(socket.socket(type=socket.SOCK_DGRAM)), (host, port))
        self._key = key

    def send(self, report: Report, now: float) -> None:
        drones = [
            {"id": f"d{n}", "x": fix.x, "y": fix.y, "z": report.heights[n], "yaw_deg": math.degrees(fix.yaw)}
            for n, fix in report.drones.items()
        ]
        targets = [
            {"id": name, "x": x, "y": y, "facing_deg": math.degrees(facing), "width": width}
            for name, (x, y, facing, width) in zip(
                report.targets.ids, report.targets.rows.round(4).tolist(), strict=True
            )
        ]
        message = {"age": min(now - report.time, 2), "sent": time.time(), "drones": drones, "targets": targets}
        body = json.dumps(message).encode()
        signature = hmac.new(self._key.encode(), body, "sha256").hexdigest().encode() if self._key else b""
        self._wire.send(signature + body)
