"""PX4's ULog."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from argus_core.model.extras import import_extra
from argus_sim.fitting.flight import Flight, Series
from argus_sim.fitting.logs.autopilot_log import (
    OTHER_VEHICLES,
    AutopilotLog,
    beginnings,
    not_a_multirotor,
    wish_rows,
)

_TOPICS = [
    "battery_status",
    "trajectory_setpoint",
    "vehicle_attitude",
    "vehicle_control_mode",
    "vehicle_gps_position",
    "vehicle_land_detected",
    "vehicle_local_position",
    "vehicle_local_position_groundtruth",
    "vehicle_local_position_setpoint",
    "vehicle_status",
]
FIXED_WING, ARMED, OFFBOARD, TAKE_OFF, LAND = 2, 2, 14, 17, 18  # in vehicle_status
NO_COMMANDS = "the log has no plain velocity setpoints in Offboard mode, and other modes answer differently"


class _Topics:
    def __init__(self, log: Any) -> None:
        self._columns = {topic.name: topic.data for topic in log.data_list if topic.multi_id == 0}

    def has(self, topic: str, field: str = "timestamp") -> bool:
        return field in self._columns.get(topic, ())

    def series(self, topic: str, *fields: str) -> Series:
        """Empty if the topic is missing, and NaN for a field that is."""
        columns = self._columns.get(topic, {"timestamp": np.zeros(0)})
        missing = np.full(len(columns["timestamp"]), np.nan)
        return Series.of(columns["timestamp"] / 1e6, *(columns.get(name, missing) for name in fields))


def read_ulog(path: Path, name: str) -> list[Flight]:
    with path.open("rb") as file:
        log = import_extra("pyulog", "mavlink", "reading PX4's logs").ULog(file, _TOPICS)
    topics = _Topics(log)
    _refuse_other_vehicles(name, log.initial_parameters, topics)
    status = topics.series("vehicle_status", "arming_state", "nav_state")
    is_armed, modes = status.rows[:, 0] == ARMED, status.rows[:, 1]
    landed = topics.series("vehicle_land_detected", "landed")
    has_gps = topics.has("vehicle_gps_position") and log.initial_parameters.get("EKF2_GPS_CTRL") != 0
    read = AutopilotLog(
        name,
        _attitude(topics),
        topics.series("vehicle_local_position", "x", "y", "z", "vx", "vy", "vz"),
        topics.series("battery_status", "voltage_v", "current_a"),
        truth=topics.series("vehicle_local_position_groundtruth", "x", "y", "z"),
        wishes=_wishes(topics, status),
        aloft=Series(landed.times, 1 - landed.rows),
        armings=beginnings(status.times, is_armed),
        take_offs=beginnings(status.times, is_armed & (modes == TAKE_OFF)),
        landings=beginnings(status.times, is_armed & (modes == LAND)),
        navigates_by="gps" if has_gps else "room",
        lacks={"commands": NO_COMMANDS},
    )
    return [read.flight()]


def _refuse_other_vehicles(name: str, parameters: dict[str, Any], topics: _Topics) -> None:
    system_type, vehicle_type, is_vtol = topics.series(
        "vehicle_status", "system_type", "vehicle_type", "is_vtol"
    ).rows.T
    for kind in (parameters.get("MAV_TYPE", 0), *system_type[:1]):
        if kind in OTHER_VEHICLES:
            raise not_a_multirotor(name, OTHER_VEHICLES[kind])
    if len(is_vtol) and (np.median(is_vtol) == 1 or np.median(vehicle_type) == FIXED_WING):
        raise not_a_multirotor(name, "a fixed wing")


def _attitude(topics: _Topics) -> Series:
    times, quaternions = topics.series("vehicle_attitude", "q[1]", "q[2]", "q[3]", "q[0]").finite()
    is_unit = np.abs(np.linalg.norm(quaternions, axis=1) - 1) < 0.1
    if not is_unit.any():
        return Series(times[:0], np.zeros((0, 3)))
    return Series(times[is_unit], Rotation.from_quat(quaternions[is_unit]).as_euler("xyz"))


def _wishes(topics: _Topics, status: Series) -> Series:
    """What its velocity loop was given in Offboard mode. Two topics sample that, each too seldom."""
    asked = _trajectory(topics)
    positions, velocities, accelerations, yaws = np.split(asked.rows, [3, 6, 9], axis=1)
    turns = np.where(np.isnan(yaws[:, 0]), yaws[:, 1], np.nan)  # a yaw to hold adds a turn of its own
    is_direct = np.isnan(positions).all(axis=1)  # and a position adds a velocity, which only the loop's topic shows
    looped = topics.series("vehicle_local_position_setpoint", "vx", "vy", "vz", "yawspeed")
    beside = Series(asked.times, np.column_stack([accelerations, turns])).held(looped.times)
    looped_turns = np.where(np.isnan(beside[:, -1]), np.nan, looped.rows[:, -1])
    times = np.append(asked.times[is_direct], looped.times)
    rows = np.vstack(
        [
            wish_rows(velocities, accelerations, turns)[is_direct],
            wish_rows(looped.rows[:, :-1], beside[:, :-1], looped_turns),
        ]
    )
    steers_velocity = topics.series("vehicle_control_mode", "flag_control_velocity_enabled").held(times)[:, 0] != 0
    rows[~steers_velocity | (status.held(times)[:, 1] != OFFBOARD)] = np.nan
    return Series.merged(times, rows).centred()


def _trajectory(topics: _Topics) -> Series:
    """Position, velocity, acceleration, yaw and its rate. Version 1.14 renamed the first two."""
    names = [f"{name}[{axis}]" for name in ("position", "velocity", "acceleration") for axis in range(3)]
    if topics.has("trajectory_setpoint", "vx"):
        names[:6] = "x", "y", "z", "vx", "vy", "vz"
    return topics.series("trajectory_setpoint", *names, "yaw", "yawspeed")
