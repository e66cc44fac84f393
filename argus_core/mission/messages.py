"""What crosses the link."""

from dataclasses import dataclass

from argus_core.fleet.goals import Goal
from argus_core.fleet.strategies.auction import Claim
from argus_core.model.arrays import Floats
from argus_core.model.signals import Fix, Phase
from argus_core.perception.estimates import Estimates


@dataclass(frozen=True, slots=True)
class Status:
    """From a Client to Central; and to the other Clients while it bids, or while Central is silent."""

    time: float
    drone: int
    phase: Phase
    activity: str
    fit: bool  # whether it can take a goal
    battery: float
    pose: tuple[float, float, float, float]  # x, y, z, yaw
    velocity: tuple[float, float]
    doubt: float  # [m] how far its odometry may have drifted
    to_peers: bool = False
    claim: Claim | None = None
    seen: Floats | None = None  # its own sightings, as rows of estimates


@dataclass(frozen=True, slots=True)
class Order:
    """From Central to one Client, every step."""

    time: float
    goal: Goal | None  # None sends it home
    fixes: tuple[Fix, ...]
    targets: Estimates
    roster: Floats
    hold: bool = False  # stop where you are: the planner has stalled
    bidding: bool = False  # the goal only says that it may bid
