"""Flies a log's commands with the twin's own autopilot and rigid body."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import rotate, wrap
from argus_core.geometry.space import attitude_of
from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.columns import numbered
from argus_core.model.fleet import GRAVITY, Fleet
from argus_sim.fitting.flight import WISH, Flight, Series, turned
from argus_sim.vehicle import autopilot
from argus_sim.vehicle.autopilot import DT, axes_of, wrench
from argus_sim.vehicle.build import Build
from argus_sim.vehicle.columns import BODY, STICK
from argus_sim.vehicle.rigid_body import advance

FULL_STICK = 1000.0  # [m/s] a logged command has met its limits already
LEAD = round(1.0 / DT)  # steps of commands before a stretch, which a delay reaches back into
SETTLING = 1.0  # [s] at a stretch's start, in which the model is given the flown velocity, and takes up its tilt
HIGH_UP = 1e4  # [m] so that it never meets the ground
STILL_AIR = 0.0, 0.0


class _State(NamedTuple):
    x: int  # x, y and z are from where it began
    y: int
    z: int
    vx: int
    vy: int
    climb: int
    roll: int
    pitch: int
    turned: int  # of its own doing


STATE = numbered(_State)


class Stretch(NamedTuple):
    """A part of a flight, laid out at the physics' own pace."""

    times: Floats
    wishes: Floats  # from `LEAD` steps earlier; in the world's frame, unless they are tilts
    yaws: Floats  # as flown. The model is held to them, so that an error in the turn is not also one in the course
    given: Floats  # the velocities that it is given at the start
    max_tilt: float
    landing_step: int

    @classmethod
    def of(cls, flight: Flight, span: tuple[float, float], given_for: float, lands_at: float = math.inf) -> "Stretch":
        steps = math.ceil((span[1] - span[0]) / DT) + 1
        times = span[0] + DT * np.arange(-LEAD, steps)
        near = slice(max(np.searchsorted(flight.times, times[0]) - 1, 0), np.searchsorted(flight.times, span[1]) + 2)
        yaws = np.interp(times, flight.times[near], flight.yaws[near])
        wishes = flight.wishes.held(times + DT / 2, flight.wish_lasts)
        wishes[np.isnan(wishes[:, WISH.hover]), WISH.hover] = 1
        if flight.wishes_turn_with_it and flight.steering == "velocity":
            wishes[:, [WISH.x, WISH.y]] = turned(wishes[:, [WISH.x, WISH.y]], yaws)
        flown = Series(flight.times[near], np.column_stack([flight.velocities[near], flight.climb_rates[near]]))
        given = np.nan_to_num(flown.at(times[LEAD : LEAD + max(round(given_for / DT), 1)]))
        landing_step = int(np.searchsorted(times, lands_at - DT / 2))
        return cls(times[LEAD:], np.nan_to_num(wishes), yaws[LEAD:], given, flight.tilt_limit, landing_step)

    def flown_by(self, airframe: Airframe, wind: tuple[float, float] = STILL_AIR) -> Series:
        """A row of `STATE` at each step."""
        body = np.zeros(len(BODY))
        body[BODY.z] = HIGH_UP
        body[BODY.qz], body[BODY.qw] = math.sin(self.yaws[0] / 2), math.cos(self.yaws[0] / 2)
        board = _board(airframe, autopilot.FLYING, wind)
        fastest_turn = math.radians(airframe.limits.max_yaw_rate_deg.most)
        limits = _limits(airframe)._replace(tilt=float(self.max_tilt), yaw_rate=fastest_turn)
        delay = airframe.response.command_delay / DT
        return Series(self.times, _fly(body, board, self, float(delay), Build.of(airframe), limits))


def seconds_to_rise(airframe: Airframe, height: float) -> float:
    """From the command to take off."""
    body = np.zeros(len(BODY))
    body[BODY.z], body[BODY.qw] = airframe.half_height, 1
    board = _board(airframe, autopilot.LANDED, STILL_AIR)
    return airframe.response.command_delay + _rise(body, board, float(height), Build.of(airframe), _limits(airframe))


def _board(airframe: Airframe, phase: int, wind: tuple[float, float]) -> Floats:
    board = np.zeros(autopilot.BOARD_SIZE)
    board[[autopilot.PHASE, autopilot.MASS, autopilot.DRAG_SCALE]] = phase, airframe.body.mass, 1
    board[[autopilot.WIND_X, autopilot.WIND_Y]] = wind
    return board


def _limits(airframe: Airframe) -> Limits:
    return _wide_limits()._replace(velocity_lag=float(airframe.response.velocity_lag or 0))


@cache
def _wide_limits() -> Limits:
    """The autopilot reads none of the navigator's gains, so any fleet's will do."""
    return Limits.of(Fleet())._replace(speed=FULL_STICK, climb_rate=FULL_STICK)


@kernel
def _fly(body: Floats, board: Floats, stretch: Stretch, delay: float, build: Build, limits: Limits) -> Floats:
    """The twin delays by whole steps. Here the delay is smooth, so that the error has a slope in it."""
    states = np.zeros((len(stretch.times), len(STATE)))
    wish, command = np.zeros(len(WISH)), np.zeros(len(STICK))
    whole, part = int(delay), delay % 1
    turned_so_far = 0.0
    for step in range(len(states)):
        if step < len(stretch.given):
            body[BODY.vx], body[BODY.vy], body[BODY.vz] = stretch.given[step]
        forward, left, up = axes_of(body)
        roll, pitch, yaw = attitude_of(forward, left, up)
        turned_so_far += wrap(yaw - stretch.yaws[max(step - 1, 0)])
        state = states[step]
        state[STATE.x], state[STATE.y], state[STATE.z] = body[BODY.x], body[BODY.y], body[BODY.z] - HIGH_UP
        state[STATE.vx], state[STATE.vy], state[STATE.climb] = body[BODY.vx], body[BODY.vy], body[BODY.vz]
        state[STATE.roll], state[STATE.pitch], state[STATE.turned] = roll, pitch, turned_so_far
        _turn_about_thrust(body, wrap(stretch.yaws[step] - yaw))
        due = LEAD + step - whole
        for column in range(len(WISH)):
            wish[column] = (1 - part) * stretch.wishes[due, column] + part * stretch.wishes[due - 1, column]
        _to_sticks(wish, stretch.yaws[step], limits, command)
        command[STICK.fly] = due < stretch.landing_step
        force, torque = wrench(body, board, command, build, limits)
        advance(body, build.mass, build.inertia, force, torque)
    return states


@leaf
def _to_sticks(wish: Floats, yaw: float, limits: Limits, command: Floats) -> None:
    if limits.velocity_lag:
        command[STICK.forward], command[STICK.left] = rotate(
            wish[WISH.x] / limits.speed, wish[WISH.y] / limits.speed, -yaw
        )
    else:
        command[STICK.forward], command[STICK.left] = wish[WISH.x] / limits.tilt, wish[WISH.y] / limits.tilt
    command[STICK.hover] = wish[WISH.hover] == 1
    command[STICK.up] = wish[WISH.climb] / limits.climb_rate
    command[STICK.turn] = wish[WISH.turn] / limits.yaw_rate


@leaf
def _turn_about_thrust(body: Floats, angle: float) -> None:
    """That leaves the push of its rotors as it is."""
    cos, sin = math.cos(angle / 2), math.sin(angle / 2)
    x, y, z, w = body[BODY.qx], body[BODY.qy], body[BODY.qz], body[BODY.qw]
    body[BODY.qx], body[BODY.qy] = cos * x + sin * y, cos * y - sin * x
    body[BODY.qz], body[BODY.qw] = cos * z + sin * w, cos * w - sin * z


@kernel
def _rise(body: Floats, board: Floats, height: float, build: Build, limits: Limits) -> float:
    command = np.zeros(len(STICK))
    command[STICK.fly] = command[STICK.hover] = 1.0
    seconds = 0.0
    while body[BODY.z] < build.half_height + height and seconds < 60:
        force, torque = wrench(body, board, command, build, limits)
        if force[2] > build.mass * GRAVITY or body[BODY.z] > build.half_height:
            advance(body, build.mass, build.inertia, force, torque)
        seconds += DT
    return seconds
