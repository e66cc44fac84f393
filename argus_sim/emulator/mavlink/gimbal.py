"""The gimbal protocol's two ends: the emulated autopilots' manager, and a device for a real one's manager to drive."""

import math
from collections.abc import Sequence

from argus_core.model.airframe import Gimbal, Mount
from argus_core.model.signals import Command
from argus_sim.emulator.mavlink.state import Message, mav

UNCHANGED, SENDER, RELEASE = -1, -2, -3
Sender = tuple[int, int]
_ABLE = mav.GIMBAL_DEVICE_CAP_FLAGS_HAS_PITCH_AXIS | mav.GIMBAL_DEVICE_CAP_FLAGS_HAS_YAW_AXIS
_LEVEL = mav.GIMBAL_DEVICE_FLAGS_ROLL_LOCK | mav.GIMBAL_DEVICE_FLAGS_PITCH_LOCK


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
    """It obeys only whoever has claimed it."""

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


class GimbalDevice:
    """The twin's gimbal makes its moves."""

    def __init__(self, gimbal: Gimbal) -> None:
        self._gimbal, self._turn = gimbal, [1.0, 0.0, 0.0, 0.0]

    @property
    def angles(self) -> tuple[float, float]:
        """Up from the horizon, and right of the heading."""
        return pitch_and_yaw(self._turn)

    def hear(self, message: Message) -> list[Message]:
        """Returns its answers."""
        kind = message.get_type()
        if kind == "GIMBAL_DEVICE_SET_ATTITUDE" and math.isfinite(sum(message.q)):
            self._turn = message.q
        is_request = kind == "COMMAND_LONG" and message.command == mav.MAV_CMD_REQUEST_MESSAGE
        if not (is_request and message.param1 == mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_INFORMATION):
            return []
        names = b"Argus", b"twin", b""
        return [
            mav.MAVLink_command_ack_message(message.command, mav.MAV_RESULT_ACCEPTED),
            mav.MAVLink_gimbal_device_information_message(0, *names, 0, 0, 0, _ABLE, 0, *stops_of(self._gimbal)),
        ]

    def report(self) -> list[Message]:
        return [
            gimbal_heartbeat(),
            mav.MAVLink_gimbal_device_attitude_status_message(0, 0, 0, _LEVEL, self._turn, 0, 0, 0, 0),
        ]
