"""A flight of the twin, written as each autopilot would have logged it: in north, east and down."""

import math
import struct
from typing import NamedTuple

import numpy as np
from pymavlink.dialects.v20 import common as mav
from scipy.spatial.transform import Rotation

BOOTED = 20.0  # [s] before the flight
VOLTS = 16.0


class Moment(NamedTuple):
    time: float
    euler: tuple
    place: tuple
    velocity: tuple
    is_aloft: bool
    wanted: tuple | None  # velocity, and the rate of turning
    amps: float

    @property
    def micros(self):
        return round(1e6 * self.time)


def moments_of(flight, fleet):
    """Of the first drone of a `helpers.Flight`."""
    moments, charge = [], 1.0
    for step in flight.steps:
        _, command, navdata, _ = step.exchanges[0]
        x, y, z, roll, pitch, yaw = step.truth.drones[0, :6].tolist()
        facing = complex(math.cos(yaw), math.sin(yaw))
        level = complex(navdata.forward_speed, navdata.left_speed) * facing
        wish = fleet.max_speed * complex(command.forward, command.left) * facing
        rates = -fleet.max_climb_rate * command.up, -math.radians(fleet.max_yaw_rate_deg) * command.turn
        wanted = (0.0,) * 4 if command.hover else (wish.imag, wish.real, *rates)
        is_steered = command.fly and navdata.phase.name == "FLYING"
        euler = roll, -pitch, math.remainder(math.pi / 2 - yaw, math.tau)
        amps, charge = (charge - navdata.battery) * fleet.battery_j / 0.1 / VOLTS, navdata.battery
        own = euler, (y, x, -z), (level.imag, level.real), z > 0.2, wanted if is_steered else None, amps
        moments.append(Moment(BOOTED + step.time, *own))
    sinking = np.gradient([each.place[2] for each in moments], [each.time for each in moments]).tolist()
    return [each._replace(velocity=(*each.velocity, down)) for each, down in zip(moments, sinking, strict=True)]


def ulog(moments, system_type=2):
    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    def rows(each):
        x, y, z, w = Rotation.from_euler("xyz", each.euler).as_quat()
        *velocity, turn = each.wanted or [math.nan] * 4
        status = 2, 14 if each.wanted else 4, system_type, 1, 0
        setpoint = *[math.nan] * 3, *velocity, *[math.nan] * 4, turn
        return (w, x, y, z), each.place + each.velocity, status, (not each.is_aloft,), (VOLTS, each.amps), setpoint

    topics = {
        "vehicle_attitude": "float[4] q",
        "vehicle_local_position": ";".join(f"float {name}" for name in ("x", "y", "z", "vx", "vy", "vz")),
        "vehicle_status": "float arming_state;float nav_state;float system_type;float vehicle_type;float is_vtol",
        "vehicle_land_detected": "float landed",
        "battery_status": "float voltage_v;float current_a",
        "trajectory_setpoint": "float[3] position;float[3] velocity;float[3] acceleration;float yaw;float yawspeed",
    }
    parts = [b"ULog\x01\x12\x35\x01" + bytes(8)]
    parts += [message("F", f"{name}:uint64_t timestamp;{fields};".encode()) for name, fields in topics.items()]
    parts += [message("A", struct.pack("<BH", 0, number) + name.encode()) for number, name in enumerate(topics)]
    for each in moments:
        for number, row in enumerate(rows(each)):
            sampled_at = each.micros + 50_000 * (number == len(topics) - 1)  # PX4 samples its setpoint
            parts.append(message("D", struct.pack(f"<HQ{len(row)}f", number, sampled_at, *row)))
    return b"".join(parts)


_DATAFLASH = {
    "FMT": (128, "BBnNZ", "Type,Length,Name,Format,Columns"),
    "MSG": (1, "QZ", "TimeUS,Message"),
    "MODE": (2, "QBB", "TimeUS,Mode,ModeNum"),
    "EV": (3, "QB", "TimeUS,Id"),
    "XKF1": (4, "QBfffffffff", "TimeUS,C,Roll,Pitch,Yaw,VN,VE,VD,PN,PE,PD"),
    "GUIP": (5, "Qfffffffff", "TimeUS,pX,pY,pZ,vX,vY,vZ,aX,aY,aZ"),
    "BAT": (6, "QBff", "TimeUS,Inst,Volt,Curr"),
}


def _layout(letters):
    return "<" + "".join({"n": "4s", "N": "16s", "Z": "64s"}.get(letter, letter) for letter in letters)


def _dataflash_records(moments, firmware):
    for name, (number, letters, columns) in _DATAFLASH.items():
        yield "FMT", (number, 3 + struct.calcsize(_layout(letters)), name, letters, columns)
    yield "MSG", (moments[0].micros, f"{firmware} V4.5.7 (2a3dc4b7)")
    yield "MODE", (moments[0].micros, 4, 4)
    yield "EV", (moments[0].micros, 10)
    for before, each in zip([moments[0], *moments], moments, strict=False):
        if each.is_aloft != before.is_aloft:
            yield "EV", (each.micros, 28 if each.is_aloft else 18)
        if before.wanted and not each.wanted:
            yield "MODE", (each.micros, 9, 9)
        yield "XKF1", (each.micros, 0, *np.degrees(each.euler).tolist(), *each.velocity, *each.place)
        yield "BAT", (each.micros, 0, VOLTS, each.amps)
        if each.wanted:
            north, east, down, _ = each.wanted
            yield "GUIP", (each.micros, 0, 0, 0, 100 * north, 100 * east, -100 * down, 0, 0, 0)


def dataflash(moments, firmware="ArduCopter"):
    parts = []
    for name, values in _dataflash_records(moments, firmware):
        number, letters, _ = _DATAFLASH[name]
        packed = struct.pack(_layout(letters), *(each.encode() if isinstance(each, str) else each for each in values))
        parts.append(bytes([0xA3, 0x95, number]) + packed)
    return b"".join(parts)


def dataflash_text(moments, firmware="ArduCopter"):
    """As Mission Planner converts it."""
    lines = [", ".join(map(str, (name, *values))) for name, values in _dataflash_records(moments, firmware)]
    return "\r\n".join([*lines, ""]).encode()


def telemetry(moments, kind=mav.MAV_TYPE_QUADROTOR):
    """ArduCopter's, with no word of whether it has landed."""
    vehicle, station = mav.MAVLink(None, 1, 1), mav.MAVLink(None, 255, 190)
    parts = []
    for each in moments:
        millis = round(1000 * each.time)
        packets = [
            vehicle.heartbeat_encode(kind, mav.MAV_AUTOPILOT_ARDUPILOTMEGA, 129, 4 if each.wanted else 9, 4),
            vehicle.attitude_encode(millis, *each.euler, 0, 0, 0),
            vehicle.local_position_ned_encode(millis, *each.place, *each.velocity),
            vehicle.sys_status_encode(0, 0, 0, 0, int(1000 * VOLTS), round(100 * each.amps), 50, 0, 0, 0, 0, 0, 0),
        ]
        records = [packet.pack(vehicle) for packet in packets]
        if each.wanted:
            *velocity, turn = each.wanted
            fields = 0, 1, 1, mav.MAV_FRAME_LOCAL_NED, 0b0101_1100_0111, 0, 0, 0, *velocity, 0, 0, 0, 0, turn
            records.append(station.set_position_target_local_ned_encode(*fields).pack(station))
        parts += [(1_700_000_000_000_000 + each.micros).to_bytes(8) + record for record in records]
    return b"".join(parts)
