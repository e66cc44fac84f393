"""The interface of a strategy: a situation in, goals out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from argus_core.perception.estimates import Estimates


@dataclass(frozen=True, slots=True)
class Goal:
    """Where a drone should be, in metres and radians."""

    x: float
    y: float
    yaw: float
    targets: tuple[str, ...] = ()  # the ones it answers for, which its own policy follows
    speed: float | None = None  # by default, the fleet's greatest
    z: float | None = None  # by default, the fleet's altitude
    pitch: float = 0.0  # of the camera, upward, where the airframe can tilt it
    tracking: bool = True  # whether its own policy may correct the pose once it is there


@dataclass(frozen=True, slots=True)
class DroneEstimate:
    """A drone that is fit to fly, as Central believes it to be."""

    name: str
    x: float
    y: float
    z: float
    yaw: float
    vx: float
    vy: float
    airborne: bool
    battery: float  # the share left


@dataclass(frozen=True, slots=True)
class Situation:
    time: float
    targets: Estimates
    drones: tuple[DroneEstimate, ...]


class Strategy(Protocol):
    """Made from a `Briefing`, and asked twice a second."""

    def plan(self, situation: Situation) -> Mapping[str, Goal]:
        """Goals by drone name. A drone that gets one takes off; one that gets none goes home and lands."""
