"""A ground station's telemetry log: MAVLink packets both ways, each after the time at which it passed."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import minimum_filter1d

from argus_core.formats.geography import Projection
from argus_core.model.columns import ATTITUDE
from argus_core.model.errors import InputError
from argus_core.model.extras import import_extra
from argus_core.model.sources import Origin
from argus_sim.fitting.flight import NO_WISHES, Flight, Series, turned
from argus_sim.fitting.logs.autopilot_log import (
    OTHER_VEHICLES,
    AutopilotLog,
    Records,
    beginnings,
    not_a_multirotor,
    wish_rows,
)

RECORD = re.compile(rb"\x00[\x00-\x0f].{6}[\xfd\xfe]", re.DOTALL)  # microseconds, then a packet's first byte
_KINDS = (
    "ATTITUDE",
    "COMMAND_LONG",
    "EXTENDED_SYS_STATE",
    "GLOBAL_POSITION_INT",
    "HEARTBEAT",
    "LOCAL_POSITION_NED",
    "POSITION_TARGET_LOCAL_NED",
    "SET_POSITION_TARGET_LOCAL_NED",
    "SYS_STATUS",
)
# In a heartbeat's custom mode. PX4 has its main mode in the third byte, and a sub-mode in the fourth.
ARDUPILOT_STEERED, ARDUPILOT_LAND, PX4_STEERED, PX4_LAND = 4, 9, 6 << 16, 6 << 24 | 4 << 16
VELOCITY_ALONE, MOTION_BITS, NO_ACCELERATION, NO_YAW_RATE = 0b111, 0b111111, 0b111 << 6, 1 << 11  # in a type mask
LINK_MEMORY = 101  # packets, among which the least delayed shows the vehicle's clock
NO_COMMANDS = "the log has no velocity commands in Guided or Offboard mode, nor the vehicle's echo of them"
NO_TURNS = "the log has no commanded turn; give the run's own log too"


def read_telemetry(path: Path, name: str) -> list[Flight]:
    mav = import_extra("pymavlink.dialects.v20.common", "mavlink", "reading telemetry logs")
    by_vehicle: dict[int, Records] = defaultdict(lambda: Records(list))
    began = None
    for time, packet in _packets(path.read_bytes(), mav):
        began = began or time
        is_for_it = hasattr(packet, "target_system")
        if is_for_it or packet.get_srcComponent() == mav.MAV_COMP_ID_AUTOPILOT1:
            system = packet.target_system if is_for_it else packet.get_srcSystem()
            by_vehicle[system][packet.get_type()].append(packet.to_dict() | {"seconds": time - began})
    vehicles = {system: packets for system, packets in sorted(by_vehicle.items()) if packets["ATTITUDE"]}
    kinds = {system: own["HEARTBEAT"][0]["type"] if own["HEARTBEAT"] else 0 for system, own in vehicles.items()}
    if not vehicles:
        raise InputError(f"{name}: holds no flight: no vehicle sent its attitude")
    if not (multirotors := [system for system, kind in kinds.items() if kind not in OTHER_VEHICLES]):
        raise not_a_multirotor(name, OTHER_VEHICLES[next(iter(kinds.values()))])
    return [
        _read(name, f"system {system}" * (len(vehicles) > 1), vehicles[system], mav).flight() for system in multirotors
    ]


def _packets(data: bytes, mav: Any) -> Iterator[tuple[float, Any]]:
    """Only the kinds that matter are decoded. After damage, it goes on from the next record."""
    parser, wanted = mav.MAVLink(None), {getattr(mav, f"MAVLINK_MSG_ID_{kind}") for kind in _KINDS}
    place = 0
    while (record := RECORD.search(data, place)) and (start := record.end() - 1) + 10 <= len(data):
        length, flags = data[start + 1], data[start + 2]
        if data[start] == mav.PROTOCOL_MARKER_V2:
            place = start + 12 + length + mav.MAVLINK_SIGNATURE_BLOCK_LEN * (flags & mav.MAVLINK_IFLAG_SIGNED)
            kind = int.from_bytes(data[start + 7 : start + 10], "little")
        else:
            place, kind = start + 8 + length, data[start + 5]
        if kind in wanted:
            try:
                yield int.from_bytes(data[start - 8 : start]) / 1e6, parser.decode(bytearray(data[start:place]))
            except mav.MAVError:
                place = start


def _dated(packets: Records, kind: str, *fields: str) -> Series:
    """By the vehicle's own clock, set to the station's, so that the link's jitter is gone."""
    arrivals, rows = packets.series(kind, "time_boot_ms", *fields)
    own_times = rows[:, 0] / 1000
    boots = np.split(arrivals - own_times, np.flatnonzero(np.diff(own_times) < -1) + 1)
    offsets = np.concatenate([minimum_filter1d(each, LINK_MEMORY) if len(each) else each for each in boots])
    return Series.of(own_times + offsets, *rows[:, 1:].T)


def _read(name: str, drone: str, packets: Records, mav: Any) -> AutopilotLog:
    attitude = _dated(packets, "ATTITUDE", "roll", "pitch", "yaw")
    beats = packets.series("HEARTBEAT", "custom_mode", "autopilot", "base_mode")
    modes, autopilots, flags = beats.rows.T
    is_ardupilot = mav.MAV_AUTOPILOT_ARDUPILOTMEGA in autopilots
    steered, land = (ARDUPILOT_STEERED, ARDUPILOT_LAND) if is_ardupilot else (PX4_STEERED, PX4_LAND)
    wishes = _wishes(packets, attitude, is_ardupilot, mav)
    wishes.rows[beats.held(wishes.times)[:, 0] != steered] = np.nan
    landed = packets.series("EXTENDED_SYS_STATE", "landed_state")
    is_known = landed.rows[:, 0] != mav.MAV_LANDED_STATE_UNDEFINED
    orders = packets.table("COMMAND_LONG", "command", "param1").tolist()
    return AutopilotLog(
        name,
        attitude,
        _motion(packets),
        packets.series("SYS_STATUS", "voltage_battery", "current_battery"),
        power_unit=1e-5,  # millivolts by centiamps
        drone=drone,
        wishes=wishes,
        aloft=Series(landed.times[is_known], 1.0 * (landed.rows[is_known] != mav.MAV_LANDED_STATE_ON_GROUND)),
        armed=Series(beats.times, 1.0 * (flags[:, None] >= mav.MAV_MODE_FLAG_SAFETY_ARMED)),
        armings=[time for time, order, arms in orders if order == mav.MAV_CMD_COMPONENT_ARM_DISARM and arms],
        take_offs=[time for time, order, _ in orders if order == mav.MAV_CMD_NAV_TAKEOFF],
        landings=beginnings(beats.times, modes == land),
        lacks={"commands": NO_COMMANDS, "turn": NO_TURNS},
    )


def _motion(packets: Records) -> Series:
    if len(packets["LOCAL_POSITION_NED"]) >= len(packets["GLOBAL_POSITION_INT"]):
        return _dated(packets, "LOCAL_POSITION_NED", "x", "y", "z", "vx", "vy", "vz")
    times, rows = _dated(packets, "GLOBAL_POSITION_INT", "lon", "lat", "relative_alt", "vx", "vy", "vz")
    lon_lat, heights, velocities = np.hsplit(rows, [2, 3])
    lon, lat = np.median(lon_lat, axis=0) / 1e7
    east, north = Projection(Origin(lat=lat, lon=lon)).to_metres(lon_lat / 1e7).T
    return Series.of(times, north, east, -heights / 1000, velocities / 100)


def _wishes(packets: Records, attitude: Series, is_ardupilot: bool, mav: Any) -> Series:
    """What was sent to it, if that passed this station; or else what it said that it had been sent."""
    fields = "type_mask", "coordinate_frame", "vx", "vy", "vz", "afx", "afy", "afz", "yaw_rate"
    times, rows = packets.series("SET_POSITION_TARGET_LOCAL_NED", *fields)
    if is_echo := not len(times):
        times, rows = _dated(packets, "POSITION_TARGET_LOCAL_NED", *fields).centred()
    if not len(times):
        return NO_WISHES
    masks, frames = rows[:, :2].astype(int).T
    velocities, accelerations = np.hsplit(rows[:, 2:-1], 2)
    is_loops_own = is_echo and not is_ardupilot  # PX4 tells its velocity loop's input and output
    if not is_loops_own:
        velocities[masks & MOTION_BITS != VELOCITY_ALONE] = np.nan
    accelerations[is_loops_own | (masks & NO_ACCELERATION > 0)] = 0
    is_of_body = np.isin(frames, (mav.MAV_FRAME_BODY_NED, mav.MAV_FRAME_BODY_OFFSET_NED, mav.MAV_FRAME_BODY_FRD))
    yaws = np.interp(times, attitude.times, np.unwrap(attitude.rows[:, ATTITUDE.yaw])) * is_of_body
    velocities[:, :2] = turned(velocities, yaws)
    return Series(times, wish_rows(velocities, accelerations, np.where(masks & NO_YAW_RATE, np.nan, rows[:, -1])))
