"""PX4's and ArduCopter's own logs, as tables at the mission's rate, with x east, y north and z up."""

import lzma
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from pymavlink.DFReader import DFReader_binary
from pyulog import ULog

from argus_core.model.signals import TICK

TOOK_OFF, LANDED = 28, 18  # among ArduCopter's events


class FlightLog(NamedTuple):
    times: np.ndarray
    attitudes: np.ndarray  # roll, nose-down pitch, and yaw from east
    places: np.ndarray  # as the autopilot believes them
    velocities: np.ndarray  # likewise
    true_places: np.ndarray | None  # only a simulator knows them
    wanted: np.ndarray  # the velocity that it was told to fly, or NaN
    is_aloft: np.ndarray


def read_flight(path, scratch):
    if path.suffix == ".xz":
        packed, path = path, scratch / path.stem
        path.write_bytes(lzma.decompress(packed.read_bytes()))
    series = _px4(path) if path.suffix == ".ulg" else _arducopter(path)
    times = np.arange(series["place"][0][0], series["place"][0][-1], TICK)

    def held(name, before):
        stamps, rows = series[name]
        return np.concatenate([[before], rows])[np.searchsorted(stamps, times, side="right")]

    def sampled(name):
        stamps, rows = series[name]
        return np.column_stack([np.interp(times, stamps, column) for column in np.transpose(rows)])

    def east_north_up(rows):
        return rows[:, [1, 0, 2]] * (1, 1, -1)

    roll, pitch, yaw = sampled("attitude").T
    return FlightLog(
        times - times[0],
        np.column_stack([roll, -pitch, np.pi / 2 - yaw]),
        east_north_up(sampled("place")),
        east_north_up(sampled("velocity")),
        east_north_up(sampled("truth")) if "truth" in series else None,
        east_north_up(held("wanted", [np.nan] * 3)) if "wanted" in series else np.full((len(times), 3), np.nan),
        held("aloft", False),
    )


def _px4(path):
    topics = {topic.name: topic.data for topic in ULog(str(path)).data_list}

    def columns(topic, *names):
        return topics[topic]["timestamp"] / 1e6, np.column_stack([topics[topic][name] for name in names]).astype(float)

    stamps, turns = columns("vehicle_attitude", *(f"q[{n}]" for n in range(4)))
    w, x, y, z = turns.T
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    landed_stamps, landed = columns("vehicle_land_detected", "landed")
    series = {
        "attitude": (stamps, np.column_stack([roll, np.arcsin(2 * (w * y - x * z)), np.unwrap(yaw)])),
        "place": columns("vehicle_local_position", *"xyz"),
        "velocity": columns("vehicle_local_position", "vx", "vy", "vz"),
        "wanted": columns("trajectory_setpoint", *(f"velocity[{n}]" for n in range(3))),
        "aloft": (landed_stamps, landed[:, 0] == 0),
    }
    if "vehicle_local_position_groundtruth" in topics:
        series["truth"] = columns("vehicle_local_position_groundtruth", *"xyz")
    return series


def _arducopter(path):
    rows, reader = defaultdict(list), DFReader_binary(str(path))
    with reader.filehandle:
        while message := reader.recv_match(type=["EKF1", "NKF1", "XKF1", "SIM2", "GUIP", "EV"]):
            stamp, kind = message._timestamp, message.get_type()
            if rows["place"] and stamp < rows["place"][-1][0] - 1:
                continue
            if kind == "EV" and message.Id in (TOOK_OFF, LANDED):
                rows["aloft"].append((stamp, message.Id == TOOK_OFF))
            elif kind == "SIM2":
                rows["truth"].append((stamp, message.PN, message.PE, message.PD))
            elif kind == "GUIP":
                rows["wanted"].append((stamp, message.vX / 100, message.vY / 100, -message.vZ / 100))
            elif kind != "EV" and not getattr(message, "C", 0):
                rows["attitude"].append((stamp, message.Roll, message.Pitch, message.Yaw))
                rows["place"].append((stamp, message.PN, message.PE, message.PD))
                rows["velocity"].append((stamp, message.VN, message.VE, message.VD))
    series = {name: (np.array(table)[:, 0], np.array(table)[:, 1:]) for name, table in rows.items()}
    series["attitude"] = series["attitude"][0], np.unwrap(np.radians(series["attitude"][1]), axis=0)
    series["aloft"] = series["aloft"][0], series["aloft"][1][:, 0] > 0
    return series
