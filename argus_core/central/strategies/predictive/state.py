"""What the planner's steps pass to one another."""

from typing import NamedTuple

from argus_core.coverage.chance import Frustum
from argus_core.flight.limits import Limits
from argus_core.geometry.territory import Ground
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import numbered


class _Start(NamedTuple):
    """A drone as a flight finds it."""

    x: int
    y: int
    z: int
    yaw: int  # of its camera
    vx: int
    vy: int
    ready_in: int  # [s] until it is in the air


class _Flight(NamedTuple):
    """One choice for one drone: where to, how, and looking at what."""

    x: int
    y: int
    z: int
    speed: int
    tilt: int  # the most that it leans to change its velocity
    focus: int  # [m] a gimbal points at a target that far off
    first_yaw: int  # the camera's, in the order in which they are flown
    second_yaw: int
    third_yaw: int
    last_yaw: int  # for the long run


class _Station(NamedTuple):
    """The camera at one step of a flight. A path has one for each step, and one for the flight's end."""

    x: int
    y: int
    z: int
    roll: int
    pitch: int  # upward
    yaw: int
    trust: int  # how far the view can be counted on, from 0 to 1


START, FLIGHT, STATION = numbered(_Start), numbered(_Flight), numbered(_Station)


class Forecast(NamedTuple):
    """Scenes of guessed people, each in order of x. Scene i is rows[starts[i]:starts[i + 1]].

    The first scenes, one a step, hold those who are here now.
    """

    rows: Floats  # of `GUESS`, with weights in target-seconds
    starts: Ints
    steps: Ints  # the station of a path that each scene meets
    trodden: Floats  # (n, 2) in order of x: where anyone has been
    spans: Floats  # [s] of each step


class DroneModel(NamedTuple):
    """What one drone and its camera can do."""

    limits: Limits
    frustum: Frustum
    heights: tuple[float, float]
    pitches: tuple[float, float]
    slew_rate: float  # [rad/s] of the camera's yaw
    slew_gain: float  # [1/s]
    slew_delay: float  # [s]
    pitches_with_body: bool
    rolls_with_body: bool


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
