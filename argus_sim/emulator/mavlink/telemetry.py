"""What an emulated autopilot streams, and how often."""

import math
from collections.abc import Iterator

from argus_core.model.signals import Navdata
from argus_sim.emulator.mavlink.estimator import GROUND_AMSL
from argus_sim.emulator.mavlink.firmware import Firmware
from argus_sim.emulator.mavlink.state import Message, mav

USUAL_RATES = {  # [Hz], in the order of sending
    "HEARTBEAT": 1,
    "SYS_STATUS": 2,
    "EXTENDED_SYS_STATE": 2,
    "BATTERY_STATUS": 0.5,
    "HOME_POSITION": 0.5,
    "GLOBAL_POSITION_INT": 5,
    "TIMESYNC": 0,
    "ATTITUDE": 10,
    "LOCAL_POSITION_NED": 10,
}
_KINDS = {getattr(mav, f"MAVLINK_MSG_ID_{kind}"): kind for kind in USUAL_RATES}
_SENSORS = mav.MAV_SYS_STATUS_SENSOR_3D_GYRO | mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL | mav.MAV_SYS_STATUS_SENSOR_3D_MAG
LOW_BATTERY = 0.1
MESSAGE_BYTES, OTHER_STREAMS = 40, 1500  # a usual one's length; and [B/s] of all that is not emulated


def percent_of(battery: float) -> int:
    return round(100 * battery) if math.isfinite(battery) else -1


def charge_state(battery: float) -> int:
    return int(mav.MAV_BATTERY_CHARGE_STATE_LOW if battery < LOW_BATTERY else mav.MAV_BATTERY_CHARGE_STATE_OK)


class Telemetry:
    def __init__(self, firmware: Firmware, half_height: float) -> None:
        self._firmware, self._half_height, self._booted_at = firmware, half_height, firmware.now
        self._rates = dict(USUAL_RATES) if firmware.streams_unasked else {"HEARTBEAT": 1.0}
        self._due = dict.fromkeys(USUAL_RATES, 0.0)
        self._once: set[str] = set()

    @property
    def milliseconds(self) -> int:
        return round(1000 * (self._firmware.now - self._booted_at + 2)) % 2**32  # it took a while to start

    def stream_all(self) -> None:
        self._rates = USUAL_RATES | self._rates

    def set_interval(self, number: float, microseconds: float) -> int:
        if (kind := _KINDS.get(number)) is None or not math.isfinite(microseconds):
            return int(mav.MAV_RESULT_DENIED)
        if kind != "HEARTBEAT" or not self._firmware.streams_unasked:  # PX4's heartbeat keeps its pace
            self._rates[kind] = max(0.0, 1e6 / microseconds) if microseconds else USUAL_RATES[kind]
        return int(mav.MAV_RESULT_ACCEPTED)

    def send_once(self, number: float) -> int:
        if number in _KINDS:
            self._once.add(_KINDS[number])
        return int(mav.MAV_RESULT_ACCEPTED if number in _KINDS else mav.MAV_RESULT_DENIED)

    def due(self, navdata: Navdata) -> Iterator[Message]:
        now, wanted = self._firmware.now, MESSAGE_BYTES * sum(self._rates.values()) + OTHER_STREAMS
        slowed = max(1.0, wanted / self._firmware.link_rate)
        for kind, due in self._due.items():
            if is_due := self._rates.get(kind, 0) > 0 and now >= due - 0.01:
                self._due[kind] = max(due + (1 if kind == "HEARTBEAT" else slowed) / self._rates[kind], now)
            if (is_due or kind in self._once) and (fields := self._fields(kind, navdata)):
                yield getattr(mav, f"MAVLink_{kind.lower()}_message")(*fields)
        self._once.clear()

    def _fields(self, kind: str, navdata: Navdata) -> tuple[object, ...] | None:
        firmware, estimator = self._firmware, self._firmware.estimator
        percent = percent_of(navdata.battery)
        yaw = math.remainder(math.pi / 2 - navdata.heading, math.tau)
        match kind:
            case "HEARTBEAT":
                flags = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mav.MAV_MODE_FLAG_SAFETY_ARMED * firmware.is_armed
                state = mav.MAV_STATE_ACTIVE if firmware.is_armed else mav.MAV_STATE_STANDBY
                return mav.MAV_TYPE_QUADROTOR, firmware.kind, flags, firmware.mode, state, 3
            case "SYS_STATUS":
                fitted = _SENSORS | mav.MAV_SYS_STATUS_SENSOR_GPS * estimator.has_gps | mav.MAV_SYS_STATUS_PREARM_CHECK
                healthy = fitted ^ mav.MAV_SYS_STATUS_PREARM_CHECK * bool(firmware.arming_fault)
                return fitted, fitted, healthy, 0, 15800, -1, percent, 0, 0, 0, 0, 0, 0
            case "EXTENDED_SYS_STATE":
                return mav.MAV_VTOL_STATE_UNDEFINED, firmware.landed_state
            case "BATTERY_STATUS":
                return 0, 0, 0, 32767, [15800] + [65535] * 9, -1, -1, -1, percent, 0, charge_state(navdata.battery)
            case "TIMESYNC":
                return 0, 1_000_000 * self.milliseconds
            case "ATTITUDE":
                return self.milliseconds, navdata.roll, -navdata.pitch, yaw, 0, 0, 0
        return self._place_fields(kind, navdata, yaw) if estimator.is_located else None

    def _place_fields(self, kind: str, navdata: Navdata, yaw: float) -> tuple[object, ...] | None:
        firmware, estimator = self._firmware, self._firmware.estimator
        motion = firmware.motion._replace(height=navdata.altitude - self._half_height if navdata.altitude else 0.0)
        motion, error = estimator.believed(motion), estimator.velocity_error
        level = complex(navdata.forward_speed, -navdata.left_speed) * complex(math.cos(yaw), math.sin(yaw))
        velocity = level.real + error.north, level.imag + error.east, -motion.climb - error.up
        if kind == "LOCAL_POSITION_NED":
            return self.milliseconds, *estimator.local(motion), *velocity
        if not estimator.is_on_earth or not math.isfinite(motion.height + sum(velocity)):
            return None
        shown = firmware.home if kind == "HOME_POSITION" else motion
        lat, lon = (round(1e7 * degrees) for degrees in estimator.lat_lon(shown.north, shown.east))
        amsl = round(1000 * (GROUND_AMSL + shown.height))
        if kind == "HOME_POSITION":
            return lat, lon, amsl, *estimator.local(shown), [1, 0, 0, 0], 0, 0, 0
        speeds = (min(max(round(100 * speed), -32000), 32000) for speed in velocity)
        above_home, heading = round(1000 * (motion.height - firmware.home.height)), int(math.degrees(yaw) % 360 * 100)
        return self.milliseconds, lat, lon, amsl, above_home, *speeds, heading
