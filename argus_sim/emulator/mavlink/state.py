"""What the parts of an emulated autopilot share."""

from typing import Any, NamedTuple

from argus_core.model.extras import import_extra

mav: Any = import_extra("pymavlink.dialects.v20.common", "mavlink", "emulating a MAVLink drone")
Message = Any


class Motion(NamedTuple):
    """The truth, in metres and radians, as an autopilot counts it."""

    north: float
    east: float
    height: float  # of its feet
    yaw: float  # clockwise from north
    climb: float = 0.0
    nose_down: float = 0.0

    @property
    def is_aloft(self) -> bool:
        return self.height > 0.015


class Velocity(NamedTuple):
    north: float = 0.0
    east: float = 0.0
    up: float = 0.0
    yaw_rate: float = 0.0  # clockwise
