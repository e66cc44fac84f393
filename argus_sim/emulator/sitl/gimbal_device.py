"""A MAVLink gimbal for a simulated autopilot to find and to drive. The twin's gimbal makes its moves."""

import math

from argus_core.model.airframe import Gimbal
from argus_sim.emulator.mavlink.gimbal_manager import gimbal_heartbeat, pitch_and_yaw, stops_of
from argus_sim.emulator.mavlink.state import Message, mav

_ABLE = mav.GIMBAL_DEVICE_CAP_FLAGS_HAS_PITCH_AXIS | mav.GIMBAL_DEVICE_CAP_FLAGS_HAS_YAW_AXIS
_LEVEL = mav.GIMBAL_DEVICE_FLAGS_ROLL_LOCK | mav.GIMBAL_DEVICE_FLAGS_PITCH_LOCK


class GimbalDevice:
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
