"""JSON over UDP from a lab's own bridges: motion capture, and an external IMU."""

import contextlib
import math
from collections.abc import Sequence
from typing import Annotated, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from argus_core.formats.document import dotted, explain
from argus_core.model.arrays import TargetPoses
from argus_core.model.base import Name, Positive, Real
from argus_core.model.hardware import split_address
from argus_core.model.signals import Fix, Report
from argus_hw.runtime.worker import Source, listening_socket


class _Message(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)


class Heading(_Message):
    yaw_deg: Real


class _SeenDrone(Heading):
    id: Name
    x: Real
    y: Real


class _SeenTarget(_Message):
    id: Name
    x: Real
    y: Real
    facing_deg: Real
    width: Positive = 0.5


class Capture(_Message):
    age: Annotated[float, Field(ge=0, le=2)] = 0  # [s] since the measurement
    drones: list[_SeenDrone]
    targets: list[_SeenTarget] = []

    def report(self, arrived: float, names: Sequence[str]) -> Report:
        time = arrived - self.age
        targets = {target.id: target for target in self.targets}
        rows = np.array([(t.x, t.y, math.radians(t.facing_deg), t.width) for t in targets.values()], float).reshape(
            -1, 4
        )
        fixes = {names.index(d.id): Fix(time, d.x, d.y, math.radians(d.yaw_deg)) for d in self.drones if d.id in names}
        return Report(time, TargetPoses(tuple(targets), rows), fixes)


Message = TypeVar("Message", bound=_Message)


class JsonFeed(Source[Message]):
    def __init__(self, address: str, kind: type[Message], purpose: str) -> None:
        super().__init__("feed")
        self._kind = kind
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
                    self._publish(self._kind.model_validate_json(self._socket.recv(65536)))
            except ValidationError as error:
                path, cause = explain(error)
                self.trouble = f"a message was refused: {dotted(path)} {cause}"
