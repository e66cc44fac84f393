"""What the planner's steps pass to one another."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.chance import Frustum
from argus_core.flight.limits import Limits
from argus_core.geometry.space import Vector
from argus_core.geometry.territory import Ground
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import numbered
from argus_core.model.fleet import Performance


class _Start(NamedTuple):
    """A drone as a flight finds it."""

    x: int
    y: int
    z: int
    yaw: int  # of its camera
    vx: int
    vy: int
    yaw_rate: int
    ready_in: int  # [s] until it is in the air
    is_relied_on: int  # 0 or 1: whether the others may count on what it covers
    zoom: int


class _Flight(NamedTuple):
    """One choice for one drone: where to, how, and looking at what."""

    x: int
    y: int
    z: int
    vx: int  # at which that place moves on
    vy: int
    speed: int  # the most at which it closes on the place
    tilt: int  # the most that it leans to change its velocity
    aim_vx: int  # at which all its aims move on
    aim_vy: int
    aim_x: int  # the spot that the camera is turned to first. `AIMS` such pairs end the row, in the order flown
    aim_y: int


class _Station(NamedTuple):
    """The camera at one step of a flight. A path has one for each step, and one for the flight's end."""

    x: int
    y: int
    z: int
    roll: int
    pitch: int  # upward
    yaw: int
    trust: int  # how far the view can be counted on, from 0 to 1
    zoom: int


START, FLIGHT, STATION = numbered(_Start), numbered(_Flight), numbered(_Station)
AIMS = 4  # the last is for the long run
FLIGHT_SIZE = FLIGHT.aim_x + 2 * AIMS


class Forecast(NamedTuple):
    """Scenes of guessed people, each in order of x. Scene i is rows[starts[i]:starts[i + 1]].

    The first scenes, one a step, hold those who are here now.
    """

    rows: Floats  # of `GUESS`, with weights in target-seconds
    starts: Ints
    steps: Ints  # the station of a path that each scene meets
    trodden: Floats  # (n, 2) in order of x: where anyone has been
    next_rows: Ints  # for each row, that of the same person a step later; its own where there is none
    times: Floats  # [s] from now, of each step


class DroneModel(NamedTuple):
    """What one drone and its camera can do. A camera on the ground is searched for as a drone that cannot move."""

    limits: Limits
    frustum: Frustum
    heights: tuple[float, float]
    pitches: tuple[float, float]
    slew_rate: float  # [rad/s] of the camera's yaw
    slew_gain: float  # [1/s]
    slew_delay: float  # [s]
    pitches_with_body: bool
    rolls_with_body: bool
    zoom: float  # the most
    zoom_from: float  # [m] the distance of its aim, beyond which it zooms in
    stands: bool = False  # on the ground, so that only its aim can change
    pans: tuple[float, float] = (0.0, math.inf)  # the middle of its yaws, and how far they go to either side


class Setting(NamedTuple):
    """All that stays the same during one drone's search."""

    forecast: Forecast
    ground: Ground
    drone: DroneModel
    person_room: float
    drone_room: float
    aim_height: float  # the middle of what must be seen of a usual target
    tallest: float
    stand_off: float


class Choices(NamedTuple):
    """A row for each drone."""

    flights: Floats
    paths: Floats  # (drones, stations, `STATION`)
    covers: Floats  # the chance that the path covers each guess


def new_flight(drone: Performance, place: Vector, aim: Floats, velocity: tuple[float, float] = (0.0, 0.0)) -> Floats:
    """As briskly as it may, to a place that moves together with its one aim."""
    flight = np.empty(FLIGHT_SIZE)
    flight[[FLIGHT.x, FLIGHT.y, FLIGHT.z]] = place
    flight[[FLIGHT.vx, FLIGHT.vy]] = flight[[FLIGHT.aim_vx, FLIGHT.aim_vy]] = velocity
    flight[[FLIGHT.speed, FLIGHT.tilt]] = drone.max_speed, math.radians(drone.max_tilt_deg)
    flight[FLIGHT.aim_x :] = np.tile(aim, AIMS)
    return flight


def with_aims_after(flight: Floats, seconds: float) -> Floats:
    """The same flight, its aims moved on."""
    flight[FLIGHT.aim_x :] += seconds * np.tile(flight[[FLIGHT.aim_vx, FLIGHT.aim_vy]], AIMS)
    return flight
