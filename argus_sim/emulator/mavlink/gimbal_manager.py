"""The gimbal protocol's manager, which obeys only whoever has claimed it."""

import math
from collections.abc import Sequence

from argus_core.model.airframe import Gimbal, Mount
from argus_core.model.signals import Command
from argus_sim.emulator.mavlink.state import Message, mav

UNCHANGED, SENDER, RELEASE = -1, -2, -3
Sender = tuple[int, int]


def pitch_and_yaw(quaternion: Sequence[float]) -> tuple[float, float]:
    w, x, y, z = quaternion
    ahead, right, down = 1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)
    return math.atan2(-down, math.hypot(ahead, right)), math.atan2(right, ahead)


def aimed(command: Command, angles: tuple[float, float], mount: Mount, nose_down: float) -> Command:
    """`angles` are up from the horizon and right of the heading. A mount that only pitches counts from the body."""
    return command.aiming(angles[0] + nose_down * (mount is True), -angles[1])


def gimbal_heartbeat() -> Message:
    return mav.MAVLink_heartbeat_message(mav.MAV_TYPE_GIMBAL, mav.MAV_AUTOPILOT_INVALID, 0, 0, mav.MAV_STATE_ACTIVE, 3)


def stops_of(gimbal: Gimbal) -> list[float]:
    return [math.radians(stop) for axis in (gimbal.roll, gimbal.pitch, gimbal.yaw) for stop in axis.range_deg]


class GimbalManager:
    def __init__(self, gimbal: Gimbal) -> None:
        self._gimbal = gimbal
        self.controller: Sender = (0, 0)
        self.pitch = self.yaw = 0.0  # [rad] up from the horizon, and right of the heading

    def configure(self, parameters: Sequence[float], sender: Sender) -> int:
        system, component = parameters[:2]
        if system == RELEASE:
            self.controller = (0, 0) if self.controller == sender else self.controller
        elif system != UNCHANGED and math.isfinite(system + component):
            self.controller = sender if system == SENDER else (int(system), int(component))
        return int(mav.MAV_RESULT_ACCEPTED)

    def point(self, pitch: float, yaw: float, sender: Sender) -> int:
        if sender != self.controller:
            return int(mav.MAV_RESULT_DENIED)
        self.pitch = pitch if math.isfinite(pitch) else self.pitch
        self.yaw = yaw if math.isfinite(yaw) else self.yaw
        return int(mav.MAV_RESULT_ACCEPTED)

    def level_and_release(self) -> None:
        self.controller, self.pitch, self.yaw = (0, 0), 0.0, 0.0

    def information(self, milliseconds: int) -> Message:
        stops = stops_of(self._gimbal)
        able = mav.GIMBAL_MANAGER_CAP_FLAGS_HAS_PITCH_AXIS | mav.GIMBAL_MANAGER_CAP_FLAGS_HAS_YAW_AXIS
        return mav.MAVLink_gimbal_manager_information_message(milliseconds, able, mav.MAV_COMP_ID_GIMBAL, *stops)

    def status(self, milliseconds: int) -> Message:
        return mav.MAVLink_gimbal_manager_status_message(
            milliseconds, 0, mav.MAV_COMP_ID_GIMBAL, *self.controller, 0, 0
        )
