"""JSON over UDP from a lab's own bridges: motion capture, and an external IMU."""

import contextlib
import hmac
import math
import re
import time
from collections.abc import Callable, Sequence
from typing import Annotated, TypeVar

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from argus_core.formats.document import dotted, explain
from argus_core.model.arrays import TargetPoses
from argus_core.model.base import Name, Positive, Real
from argus_core.model.errors import InputError
from argus_core.model.hardware import Hardware, is_loopback, split_address
from argus_core.model.signals import Fix, Report
from argus_hw.runtime.worker import Source, listening_socket

SIGNATURE_LENGTH = 64  # hexadecimal digits of HMAC-SHA256, before the JSON
CLOCK_ERROR = 30.0  # [s] between a bridge's clock and ours
Pose = tuple[float, float, float, float, float]  # when it was measured; x, y, z and yaw in the world
PoseSource = Callable[[], Pose | None]
# A body that is lost may be NaN, which must not cost the others their fixes.
Measured = Annotated[
    float, Field(allow_inf_nan=True), AfterValidator(lambda value: value if abs(value) < 1e8 else math.nan)
]


class _Message(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)

    sent: float | None = None  # [s] Unix time; a signed message needs it, so that it cannot be played again


class Heading(_Message):
    yaw_deg: Real


class _SeenDrone(_Message):
    id: Name
    x: Measured
    y: Measured
    z: Measured | None = None
    yaw_deg: Measured


class _SeenTarget(_Message):
    id: Name
    x: Measured
    y: Measured
    facing_deg: Measured
    width: Positive = 0.5


class Capture(_Message):
    age: Annotated[float, Field(ge=0, le=2)] = 0  # [s] since the measurement
    drones: list[_SeenDrone]
    targets: list[_SeenTarget] = []

    def report(self, arrived: float, names: Sequence[str]) -> Report:
        measured = arrived - self.age
        targets = {target.id: target for target in self.targets}
        rows = np.array([(t.x, t.y, math.radians(t.facing_deg), t.width) for t in targets.values()], float).reshape(
            -1, 4
        )
        fixes = {
            names.index(d.id): Fix(measured, d.x, d.y, math.radians(d.yaw_deg)) for d in self.drones if d.id in names
        }
        heights = {names.index(d.id): d.z for d in self.drones if d.id in names and d.z is not None}
        return Report(measured, TargetPoses(tuple(targets), rows), fixes, heights=heights)


Message = TypeVar("Message", bound=_Message)


class JsonFeed(Source[Message]):
    def __init__(self, address: str, kind: type[Message], purpose: str, hardware: Hardware) -> None:
        """On loopback a signature is optional. Beyond it, one is needed unless the world says otherwise."""
        super().__init__("feed")
        self._kind, self._key, self._sent = kind, hardware.feed_key, -math.inf
        self._needs_signature = not (is_loopback(split_address(address)[0]) or hardware.unsigned_feeds)
        if self._needs_signature and not self._key:
            raise InputError(
                f"hardware.link_key: {purpose} would listen on {address}, where anyone on the network could steer the "
                "drones; give a key of 16 or more characters and sign the feed, or set hardware.unsigned_feeds: true"
            )
        self._socket = listening_socket(split_address(address), purpose)
        self._socket.settimeout(0.2)
        self.start()

    def close(self) -> None:
        super().close()
        self._socket.close()

    def _read(self) -> None:
        while self._running:
            try:
                with contextlib.suppress(TimeoutError):
                    self._take(self._socket.recv(65536))
            except ValidationError as error:
                path, cause = explain(error)
                self.trouble = f"a message was refused: {dotted(path)} {cause}"

    def _take(self, data: bytes) -> None:
        signature, body = data[:SIGNATURE_LENGTH], data[SIGNATURE_LENGTH:]
        if not re.fullmatch(rb"[0-9a-fA-F]{64}", signature):
            if self._needs_signature:
                self.trouble = "a message was refused: it is not signed"
            else:
                self._publish(self._kind.model_validate_json(data))
        elif not self._key or not hmac.compare_digest(
            signature.lower(), hmac.new(self._key.encode(), body, "sha256").hexdigest().encode()
        ):
            self.trouble = "a message was refused: its signature is not from hardware.link_key"
        else:
            message = self._kind.model_validate_json(body)
            if message.sent is None or message.sent <= self._sent or abs(message.sent - time.time()) > CLOCK_ERROR:
                self.trouble = (
                    f"a message was refused: sent should be the Unix time, within {CLOCK_ERROR:g} s, and rise"
                )
            else:
                self._sent = message.sent
                self._publish(message)
