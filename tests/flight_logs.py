"""PX4's and ArduCopter's own logs, as tables at the mission's rate, with x east, y north and z up."""

import cmath
import math
from functools import cache
from typing import NamedTuple

import numpy as np
from helpers import shared, world

from argus_core.model.signals import TICK, Command
from argus_sim.fitting.fit import fit_airframe
from argus_sim.fitting.flight import WISH, Series
from argus_sim.fitting.logs.files import read_flights
from argus_sim.twin import Twin
from argus_sim.vehicle.autopilot import FLYING, PHASE, SUBSTEPS


class FlightLog(NamedTuple):
    times: np.ndarray
    attitudes: np.ndarray  # roll, nose-down pitch, and yaw from east
    heights: np.ndarray  # as the autopilot believes them
    velocities: np.ndarray  # likewise
    places: np.ndarray  # the true ones, if a simulator knows them
    wanted: np.ndarray  # the velocity that it was told to fly, or NaN
    is_aloft: np.ndarray


@cache
def flights_of(name):
    return read_flights([shared(f"data/flights/{name}")])


@cache
def fit_to(name):
    return fit_airframe(flights_of(name))


@cache
def table_of(name):
    (flight,) = flights_of(name)
    times = np.arange(flight.times[0], flight.times[-1], TICK)

    def sampled(*columns):
        return Series(flight.times, np.column_stack(columns)).at(times)

    return FlightLog(
        times - times[0],
        sampled(flight.attitudes),
        sampled(flight.heights)[:, 0],
        sampled(flight.velocities, flight.climb_rates),
        sampled(flight.places),
        flight.wishes.held(times, flight.wish_lasts)[:, WISH.x : WISH.climb + 1],
        sampled(flight.is_aloft)[:, 0] > 0.5,
    )


def sticks_for(wanted, yaw, fleet):
    level = complex(*wanted[:2]) * cmath.rect(1, -yaw) / fleet.max_speed
    is_known = math.isfinite(sum(wanted))
    return Command(True, False, level.real, level.imag, wanted[2] / fleet.max_climb_rate) if is_known else Command(True)


def errors_in_pybullet(airframe, name):
    """Level and upward RMS [m/s], when the twin itself is given a log's commands and nothing else."""
    log = table_of(name)
    fleet = {"airframe": airframe, "pads": [[0, 0]], "max_tilt_deg": 45}
    twin = Twin(world(fleet=fleet, targets=[]))
    while twin.physics.boards[0, PHASE] != FLYING or twin.poses[0, 2] < 10:
        twin.advance([Command(True, False, up=0.5)], SUBSTEPS)
    steps, errors = np.flatnonzero(np.isfinite(log.wanted[:, 0]))[:520], []
    for step in steps:
        errors.append(twin.physics.bodies[0, 7:10] - log.velocities[step])
        twin.advance([sticks_for(log.wanted[step], twin.poses[0, 5], twin.fleet)], SUBSTEPS)
    twin.close()
    squares = np.mean(np.square(errors[20:]), axis=0)
    return math.sqrt(squares[:2].sum()), math.sqrt(squares[2])
