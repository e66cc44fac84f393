"""Argus's own log, from either backend."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from argus_core.formats.document import validated_options
from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import DRONE
from argus_core.model.conditions import Event
from argus_core.model.errors import InputError
from argus_core.model.fleet import Fleet
from argus_core.model.signals import TICK
from argus_core.record.log import STEP, VEHICLES
from argus_core.record.replay import Json, StoredRun
from argus_sim.fitting.flight import WISH, Flight, Series
from argus_sim.fitting.logs.autopilot_log import beginnings
from argus_sim.vehicle.columns import STICK

_READINGS = "time", "roll", "pitch", "heading", "altitude", "forward_speed", "left_speed", "battery"

STALE = 5 * TICK  # after which a driver no longer sends a command


def read_run_log(path: Path, name: str) -> list[Flight]:
    run = StoredRun(path)
    times, drones, exchanges = [], [], []
    for topic, message in run.messages(STEP, VEHICLES):
        if topic == STEP:
            times.append(message["t"])
            drones.append(message["drones"])
        else:
            exchanges.append(message["drones"])
    return flights_of(run, name, np.array(times), np.array(drones, float), exchanges)


def flights_of(run: StoredRun, name: str, times: Floats, drones: Floats, exchanges: list[list[Json]]) -> list[Flight]:
    """From a log that has been read. `drones` has each one's `DRONE` at each of `times`."""
    if len(times) and not exchanges:
        raise InputError(f"{name}: has no commands, since an earlier Argus wrote it; fly the world again")
    fleet = validated_options(Fleet, run.world["fleet"], "fleet")
    events = [Event.model_validate(event) for event in run.world["events"]]
    flights = []
    for number, drone in enumerate(fleet.names):
        lies = [event for event in events if event.kind == "sensor_fault" and event.drone in (None, drone)]
        own = [exchange[number] for exchange in exchanges]
        reports = [each["navdata"] for each in own if each["navdata"]]
        reports = [report for report in reports if not any(lie.is_active(report["time"]) for lie in lies)]
        if len(reports) > 1:
            flight = _flight(
                fleet.as_flown_by(number),
                [each["command"] for each in own],
                reports,
                Series.of(times, drones[:, number]),
            )
            flights.append(replace(flight, log=name, drone=drone, navigates_by=own[-1]["navigates_by"]))
    return flights


def _flight(fleet: Fleet, commands: list[Json], reports: list[Json], poses: Series) -> Flight:
    table = np.array([[report[key] for key in _READINGS] for report in reports], float)
    phase_names, phase_numbers = np.unique([report["phase"] for report in reports], return_inverse=True)
    times, rows = Series.of(table[:, 0], table[:, 1:], phase_numbers).finite()
    roll, pitch, heading, altitude, forward, left, battery, numbers = rows.T
    phases = phase_names[numbers.astype(int)]
    is_flying = phases == "flying"
    is_aloft = is_flying | (phases == "landing") | ((phases == "taking_off") & (altitude > 0))
    sticks = Series.of(*np.array([[command[key] for key in ("time", *STICK._fields)] for command in commands], float).T)
    is_wanted_up = sticks.rows[:, STICK.fly] == 1
    was_flying = Series(times, 1.0 * is_flying[:, None]).held(sticks.times + TICK / 2, STALE)[:, 0] == 1
    was_landed = Series(times, 1.0 * (phases == "landed")[:, None]).held(sticks.times)[:, 0] == 1
    yaws = np.interp(times, poses.times, np.unwrap(poses.rows[:, DRONE.yaw]))
    return Flight(
        log="",
        drone="",
        steering=fleet.airframe.steering,
        times=times,
        attitudes=np.column_stack([roll, pitch, _from_the_x_axis(np.unwrap(heading), yaws, is_flying)]),
        speeds=np.column_stack([forward, left]),
        heights=np.where(altitude == 0, np.nan, altitude),
        is_aloft=is_aloft,
        places=poses.at(times)[:, : DRONE.z + 1],
        has_reference=True,
        wishes=Series(sticks.times, _wishes(fleet, sticks.rows, is_wanted_up & was_flying)),
        wish_lasts=STALE,
        wishes_turn_with_it=True,
        joules=-fleet.battery_j * battery,
        launches=tuple(_lasting(sticks.times, is_wanted_up, was_landed, was_flying)),
        hand_overs=tuple(times[1:][(phases[:-1] == "taking_off") & is_flying[1:]].tolist()),
        landings=tuple(sticks.times[1:][is_wanted_up[:-1] & ~is_wanted_up[1:] & was_flying[1:]].tolist()),
        max_tilt=math.radians(fleet.max_tilt_deg),
        airframe=fleet.airframe,
        lacks={"commands": "the drone was never steered"},
    )


def _wishes(fleet: Fleet, sticks: Floats, is_steered: Bools) -> Floats:
    """From shares of the fleet's limits, held to them as every drone holds them."""
    hover, level = sticks[:, STICK.hover], sticks[:, [STICK.forward, STICK.left]]
    rows = np.zeros((len(sticks), len(WISH)))
    if fleet.airframe.steering == "tilt":
        rows[:, [WISH.x, WISH.y]] = math.radians(fleet.max_tilt_deg) * level.clip(-1, 1)
    else:
        rows[:, [WISH.x, WISH.y]] = fleet.max_speed * level / np.maximum(np.hypot(*level.T), 1)[:, None]
    rows[:, WISH.climb] = fleet.max_climb_rate * sticks[:, STICK.up].clip(-1, 1)
    rows[:, WISH.turn] = math.radians(fleet.max_yaw_rate_deg) * sticks[:, STICK.turn].clip(-1, 1)
    rows[hover == 1] = 0
    rows[:, WISH.hover] = hover
    rows[~is_steered] = np.nan
    return rows


def _from_the_x_axis(headings: Floats, yaws: Floats, is_flying: Bools) -> Floats:
    """A drone's own heading is smoother than the tracker's yaw, but may have a new zero after each take-off."""
    sorties = np.cumsum(is_flying & ~np.append(False, is_flying[:-1]))
    aligned = headings.copy()
    for sortie in np.unique(sorties[is_flying]):
        aligned[sorties == sortie] += np.median((yaws - headings)[(sorties == sortie) & is_flying])
    return aligned


def _lasting(times: Floats, is_wanted_up: Bools, was_landed: Bools, was_flying: Bools) -> list[float]:
    """The launches that went through. One is called off when someone nears the pad."""
    spells = np.cumsum(~is_wanted_up)
    went_through = np.isin(spells, spells[is_wanted_up & was_flying])
    from_rest = set(times[was_landed].tolist())
    return [time for time in beginnings(times, is_wanted_up & went_through) if time in from_rest]
