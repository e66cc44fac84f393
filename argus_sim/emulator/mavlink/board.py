"""One emulated flight controller, from its boot on: messages in, messages out."""

import math
import struct
from collections.abc import Sequence

from argus_core.model.airframe import Airframe
from argus_core.model.signals import Navdata
from argus_sim.emulator.mavlink.firmware import Firmware
from argus_sim.emulator.mavlink.gimbal import GimbalManager, Sender, gimbal_heartbeat, pitch_and_yaw
from argus_sim.emulator.mavlink.state import Message, mav
from argus_sim.emulator.mavlink.telemetry import Telemetry

AUTOPILOT, GIMBAL = mav.MAV_COMP_ID_AUTOPILOT1, mav.MAV_COMP_ID_GIMBAL
CLOCK_ANSWERS = 50  # to TIMESYNC, before which a pose is dated by its arrival
LONGEST_ROUND_TRIP = 0.05  # [s] of one that counts


class Board:
    def __init__(self, firmware: Firmware, system_id: int, airframe: Airframe, has_gimbal: bool) -> None:
        self.firmware, self._system_id = firmware, system_id
        self._telemetry = Telemetry(firmware, airframe.half_height)
        self.gimbal = GimbalManager(airframe.gimbal) if firmware.answers_for_gimbal(has_gimbal) else None
        self.drives_gimbal = has_gimbal and firmware.has_gimbal_output
        self._was_landing = False
        self._clock_answers = 0
        self._station_clock = 0.0  # [s] ahead of its own
        self.outbox: list[tuple[int, Message]] = []  # each with the component that sends it
        self.parameters_changed: list[str] = []
        self.wants_reboot = False
        self._gimbal_due = 0.0

    def hear(self, message: Message) -> None:
        firmware, sender = self.firmware, (message.get_srcSystem(), message.get_srcComponent())
        if getattr(message, "target_system", 0) not in (0, self._system_id):
            return
        if getattr(message, "target_component", 0) not in (0, AUTOPILOT):
            return
        match message.get_type():
            case "HEARTBEAT":
                firmware.take_heartbeat(message)
            case "COMMAND_LONG" | "COMMAND_INT":
                result = self._obey(message.command, _parameters_of(message), sender)
                self._say(mav.MAVLink_command_ack_message(message.command, result, 0, 0, *sender))
            case "SET_MODE":
                mode = message.custom_mode
                firmware.change_mode(*((mode >> 16 & 255, mode >> 24) if firmware.packs_integers else (mode, 0)))
            case "SET_POSITION_TARGET_LOCAL_NED":
                firmware.take_setpoint(message)
            case "VISION_POSITION_ESTIMATE" | "ODOMETRY" if firmware.takes_poses:
                is_synchronised = self._clock_answers >= CLOCK_ANSWERS
                stamp = getattr(message, "usec", None) or getattr(message, "time_usec", 0)
                dated = stamp / 1e6 - self._station_clock if is_synchronised else firmware.now
                delay = firmware.parameters[firmware.delay_parameter] / 1000
                firmware.estimator.take_pose(message, dated - delay, firmware.least_pose_rate)
            case "TIMESYNC":
                self._synchronise(message)
            case "SET_GPS_GLOBAL_ORIGIN":
                firmware.estimator.take_origin(message, firmware.version >= firmware.origin_from)
                firmware.estimator.shuns_heights |= firmware.minds_origin(message.altitude / 1000)
            case "REQUEST_DATA_STREAM":
                self._telemetry.stream_all()
            case "PARAM_REQUEST_READ" | "PARAM_REQUEST_LIST" | "PARAM_SET":
                self._serve_parameters(message)
            case "GIMBAL_MANAGER_SET_ATTITUDE" if self.gimbal:
                self.gimbal.point(*pitch_and_yaw(message.q), sender)
            case "GIMBAL_MANAGER_SET_PITCHYAW" if self.gimbal:
                self.gimbal.point(message.pitch, message.yaw, sender)

    def report(self, navdata: Navdata) -> None:
        firmware = self.firmware
        for message in self._telemetry.due(navdata):
            self._say(message)
        is_landing = firmware.is_armed and firmware.mode == firmware.landing_mode
        if self.gimbal and is_landing and not self._was_landing and firmware.version >= firmware.takes_gimbal_from:
            self.gimbal.level_and_release()
        self._was_landing = is_landing
        while firmware.warnings:
            self._say(mav.MAVLink_statustext_message(mav.MAV_SEVERITY_CRITICAL, firmware.warnings.pop(0).encode()[:50]))
        if self.gimbal and firmware.now >= self._gimbal_due:
            self._gimbal_due = firmware.now + 1
            self._say(self.gimbal.status(self._telemetry.milliseconds))
            self.outbox.append((GIMBAL, gimbal_heartbeat()))

    def _say(self, message: Message) -> None:
        self.outbox.append((AUTOPILOT, message))

    def _synchronise(self, message: Message) -> None:
        if message.tc1 == 0:
            self._say(mav.MAVLink_timesync_message(1_000_000 * self._telemetry.milliseconds, message.ts1))
        elif (round_trip := self._telemetry.milliseconds / 1e3 - message.ts1 / 1e9) < LONGEST_ROUND_TRIP:
            self._station_clock = message.tc1 / 1e9 - (self.firmware.now - round_trip / 2)
            self._clock_answers += 1

    def _obey(self, command: int, parameters: Sequence[float], sender: Sender) -> int:
        firmware, (first, second, third, *_) = self.firmware, parameters
        match command:
            case mav.MAV_CMD_COMPONENT_ARM_DISARM:
                return firmware.arm_or_disarm(first == 1, second)
            case mav.MAV_CMD_DO_SET_MODE if math.isfinite(second):
                return firmware.change_mode(int(second), int(third) if math.isfinite(third) else 0)
            case mav.MAV_CMD_NAV_TAKEOFF:
                return firmware.take_off(parameters)
            case mav.MAV_CMD_NAV_LAND:
                return firmware.land()
            case mav.MAV_CMD_RUN_PREARM_CHECKS:
                return firmware.run_checks()
            case mav.MAV_CMD_DO_SET_HOME:
                firmware.home = firmware.motion
                return int(mav.MAV_RESULT_ACCEPTED)
            case mav.MAV_CMD_SET_MESSAGE_INTERVAL:
                return self._telemetry.set_interval(first, second)
            case mav.MAV_CMD_REQUEST_MESSAGE:
                return self._describe(first)
            case mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN:
                self.wants_reboot = first == 1 and not firmware.is_armed
                return int(mav.MAV_RESULT_ACCEPTED if self.wants_reboot else mav.MAV_RESULT_DENIED)
            case mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE if self.gimbal:
                return self.gimbal.configure(parameters, sender)
            case mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW if self.gimbal:
                return self.gimbal.point(math.radians(first), math.radians(second), sender)
        return int(mav.MAV_RESULT_UNSUPPORTED)

    def _describe(self, number: float) -> int:
        if number == mav.MAVLINK_MSG_ID_GIMBAL_MANAGER_INFORMATION and self.gimbal:
            self._say(self.gimbal.information(self._telemetry.milliseconds))
        elif number == mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION:
            able = mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2 | mav.MAV_PROTOCOL_CAPABILITY_SET_POSITION_TARGET_LOCAL_NED
            major, minor = self.firmware.version
            fields = able, major << 24 | minor << 16 | mav.FIRMWARE_VERSION_TYPE_OFFICIAL, 0, 0, 0, *[[0] * 8] * 3
            self._say(mav.MAVLink_autopilot_version_message(*fields, 0, 0, self._system_id))
        else:
            return self._telemetry.send_once(number)
        return int(mav.MAV_RESULT_ACCEPTED)

    def _serve_parameters(self, request: Message) -> None:
        values, packs = self.firmware.parameters, self.firmware.packs_integers
        for index, (name, value) in enumerate(values.items()):
            if getattr(request, "param_id", name) != name and getattr(request, "param_index", -1) != index:
                continue
            is_whole = isinstance(value, int)
            if request.get_type() == "PARAM_SET":
                given = (
                    struct.unpack("<i", struct.pack("<f", request.param_value))[0]
                    if packs and is_whole
                    else request.param_value
                )
                if math.isfinite(given):
                    values[name] = value = int(given) if is_whole else given
                    self.parameters_changed.append(name)
            # The bytes of -1 are a NaN, whose payload survives only while nothing computes with it.
            sent = struct.unpack("<f", struct.pack("<i", value))[0] if packs and is_whole else value
            kind = mav.MAV_PARAM_TYPE_INT32 if is_whole else mav.MAV_PARAM_TYPE_REAL32
            self._say(mav.MAVLink_param_value_message(name.encode(), sent, kind, len(values), index))


def _parameters_of(command: Message) -> list[float]:
    first = [getattr(command, f"param{number}") for number in range(1, 5)]
    if command.get_type() == "COMMAND_LONG":
        return [*first, command.param5, command.param6, command.param7]
    place = [math.nan if value == 2**31 - 1 else value / 1e7 for value in (command.x, command.y)]
    return [*first, *place, command.z]
