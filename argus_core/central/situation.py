"""The interface of a strategy: a situation in, goals out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from argus_core.model.arrays import Bools, Floats
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates
from argus_core.perception.fusion.unseen import UnseenMap


@dataclass(frozen=True, slots=True)
class DroneEstimate:
    """A drone that is fit to fly, as Central believes it to be."""

    name: str  # such as `d0`
    x: float  # [m] east
    y: float  # [m] north
    z: float  # [m] above the ground
    yaw: float  # [rad] anticlockwise from the x axis
    vx: float  # [m/s] east
    vy: float  # [m/s] north
    airborne: bool  # taking off or flying
    battery: float  # the share left
    pitch: float = 0.0  # of its gimbal, upward
    pan: float = 0.0  # of its gimbal, left of the heading
    is_leaving: bool = False  # for its battery, once another has its people; see `Strategy`
    zoom: float = 1.0  # times its camera's shortest focal length

    @property
    def view(self) -> Goal:
        """Where its camera is and points."""
        return Goal(self.x, self.y, self.yaw + self.pan, z=self.z, pitch=self.pitch, zoom=self.zoom)


@dataclass(frozen=True, slots=True)
class CameraState:
    """A camera on the ground, as it reports itself."""

    name: str  # its `id`
    view: Goal  # where it stands, and its `yaw`, `pitch` and `zoom`


@dataclass(frozen=True, slots=True)
class Situation:
    time: float  # [s] on the flight's clock
    targets: Estimates  # those that the top tier sees now; under `perception: onboard`, all who are believed there
    drones: tuple[DroneEstimate, ...]  # those that may be given a goal
    worths: Floats = field(
        default_factory=lambda: np.ones(0)
    )  # (n,): each target's priority, times the objective's weight
    cameras: tuple[CameraState, ...] = ()  # those on the ground; a goal under one's name points it
    on_camera: Bools = field(default_factory=lambda: np.zeros(0, bool))  # (n,): whether one of those covers each target
    unseen: UnseenMap | None = None  # under `perception: onboard`

    @property
    def wanted(self) -> Floats:
        """(n,): `worths`, and 0 for those whom a camera on the ground covers."""
        return self.worths * ~self.on_camera

    def __post_init__(self) -> None:
        if len(self.on_camera) != len(self.targets.ids):
            object.__setattr__(self, "on_camera", np.zeros(len(self.targets.ids), bool))
        if not len(self.worths):
            object.__setattr__(self, "worths", np.ones(len(self.targets.ids)))


class Strategy(Protocol):
    """Made from a `Briefing`, and asked twice a second.

    It may have attributes besides. `plan_period` [s] has it asked at another rate. With `invites_bids` true, a goal
    only says that a drone may fly, and the drones choose their own. With `steers_leavers` true, it is still given a
    drone that `is_leaving`; otherwise that drone holds its place until it is relieved. With `staggers` false,
    no drone is sent home early so that batteries take turns. With `leaves_searching` true, under `perception: onboard`,
    a drone that it gives no goal, or no `targets`, is sent to search. A camera on the ground that it gives no goal is
    pointed for it.
    """

    def plan(self, situation: Situation) -> Mapping[str, Goal]:
        """Goals by drone name. A drone that gets one takes off; one that gets none goes home and lands.

        Args:
            situation: What Central believes now.
        """
