"""What the driver must know of an autopilot, where PX4 and ArduCopter differ."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from argus_core.model.fleet import Fleet
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.parameters import Rule
from argus_hw.mavlink.requests import Request

FORCE = 21196  # without it, no autopilot disarms in the air
ARM = Request("arm", mav.MAV_CMD_COMPONENT_ARM_DISARM, (1,))
DISARM = Request("disarm", mav.MAV_CMD_COMPONENT_ARM_DISARM, (0,))
CUT_MOTORS = Request("cut its motors", mav.MAV_CMD_COMPONENT_ARM_DISARM, (0, FORCE))
DELAY_SLACK = 0.05  # [s] by which an autopilot may take poses for newer than they are
Version = tuple[int, int]


class Needs(NamedTuple):
    """What the parameters must suit."""

    fleet: Fleet
    station_id: int
    has_transmitter: bool
    has_gimbal: bool


class Autopilot(Protocol):
    name: str
    least_version: Version
    least_indoor_version: Version
    packs_integers: bool
    steered_mode: int
    launch_modes: frozenset[int]
    landing_mode: int
    waiting_modes: frozenset[int]  # in which it hovers, and nobody steers
    unarmable_modes: frozenset[int]  # in which a flight may leave it, and it then says that it would not arm
    streams_during_launch: bool
    aims_beyond: float  # [m] the take-off height, so as to pass it briskly
    before_arming: Request
    arms_in_other_modes: bool  # so that a launch goes on if that is refused
    steer: Request | None  # once it is up
    land: Request
    pose_parameter: str
    delay_parameter: str  # the milliseconds by which it takes a pose to be older than its stamp
    pose_rate: float  # [Hz] the least at which it takes a room's poses
    wants_clock_answers: bool  # to its TIMESYNC, before it believes a pose's time stamp
    origin_amsl: float  # [m] of the origin that it is given in a room
    origin_words: tuple[str, ...]  # in those of its complaints that an origin ends
    gimbal_remedy: str
    rate_remedy: str

    def take_off(self, ground_amsl: float, height: float) -> Request: ...

    def rules(self, needs: Needs) -> list[Rule]: ...

    def pose_rules(self, pose_age: float) -> list[Rule]: ...

    def wants_poses(self, values: Mapping[str, float], version: Version | None) -> bool: ...


def mode_request(purpose: str, *numbers: int) -> Request:
    return Request(purpose, mav.MAV_CMD_DO_SET_MODE, (mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, *numbers))


def at_least(name: str, least: float, key: str) -> Rule:
    return Rule((name,), lambda value: value >= least - 1e-3, f"{least:g} or more, or lower fleet.{key}")


def at_most_coast(name: str, fleet: Fleet) -> Rule:
    most = fleet.airframe.coast_seconds
    return Rule(
        (name,), lambda wait: wait <= most + 1e-3, f"{most:g} or less: it keeps its last velocity for that long"
    )


def long_enough(name: str, pose_age: float) -> Rule:
    """A tracker may be later than it says, so only too short a delay is surely wrong."""
    remedy = f"{1000 * pose_age:.0f}, the milliseconds by which poses are late"
    return Rule((name,), lambda milliseconds: milliseconds / 1000 > pose_age - DELAY_SLACK, remedy)
