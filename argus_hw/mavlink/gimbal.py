"""Aims a camera by the gimbal protocol, version 2."""

import math
from collections.abc import Iterator

from argus_hw.mavlink.library import mav
from argus_hw.mavlink.requests import Request, Requests
from argus_hw.mavlink.vehicle import Vehicle

UNCHANGED, RELEASED = -1, -3  # in place of a controller's id
LEVEL_AND_PANNED = (
    mav.GIMBAL_MANAGER_FLAGS_ROLL_LOCK
    | mav.GIMBAL_MANAGER_FLAGS_PITCH_LOCK
    | mav.GIMBAL_MANAGER_FLAGS_YAW_IN_VEHICLE_FRAME
)
_DESCRIBE = Request("describe it", mav.MAV_CMD_REQUEST_MESSAGE, (mav.MAVLINK_MSG_ID_GIMBAL_MANAGER_INFORMATION,))


class Gimbal:
    def __init__(self, requests: Requests, vehicle: Vehicle) -> None:
        self._requests, self._vehicle = requests, vehicle
        self.is_claimed = False

    @property
    def is_found(self) -> bool:
        return self._vehicle.latest("GIMBAL_MANAGER_INFORMATION") is not None

    def find(self) -> Iterator[None]:
        while not self.is_found:
            yield from self._requests.ask(_DESCRIBE, 1.0)
            yield from self._requests.wait(lambda: self.is_found, 0.3)

    def claim(self) -> Iterator[None]:
        """The manager ignores everyone but its controller."""
        while not (yield from self._requests.ask(_configure(*self._requests.station), 2.0)):
            pass
        self.is_claimed = True

    def release(self) -> Iterator[None]:
        yield from self._requests.ask(_configure(RELEASED, RELEASED), 1.0)
        self.is_claimed = False

    def aim(self, pitch_up: float, pan_left: float) -> None:
        """From the horizon, and from the heading."""
        cos_pitch, sin_pitch = math.cos(pitch_up / 2), math.sin(pitch_up / 2)
        cos_yaw, sin_yaw = math.cos(-pan_left / 2), math.sin(-pan_left / 2)
        turn = [cos_yaw * cos_pitch, -sin_yaw * sin_pitch, cos_yaw * sin_pitch, sin_yaw * cos_pitch]
        self._requests.send(
            mav.MAVLink_gimbal_manager_set_attitude_message(
                *self._requests.target, LEVEL_AND_PANNED, 0, turn, math.nan, math.nan, math.nan
            )
        )


def _configure(system: int, component: int) -> Request:
    return Request(
        "hand over its gimbal", mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE, (system, component, UNCHANGED, UNCHANGED)
    )
