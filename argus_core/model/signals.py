"""What passes between a backend and the mission: all that a lab can give, and all that it takes."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

from argus_core.model.arrays import Floats, Image, Ints, TargetPoses
from argus_core.model.ground_camera import Pointing

TICK = 0.1  # [s] one step of the mission loop
SIGHT_REACH = 1.25  # times a camera's range, out to which it notices someone
HIT_THE_GROUND = "it hit the ground"  # a withdrawal that is also a collision
Navigation = (
    Literal["gps", "room"] | None
)  # what an autopilot's estimator is fed with; None for readings of a drone's own


class Phase(IntEnum):
    LANDED = 0
    TAKING_OFF = 1
    FLYING = 2
    LANDING = 3
    MOTORS_CUT = 4

    @cached_property
    def is_down(self) -> bool:
        return self in (Phase.LANDED, Phase.MOTORS_CUT)


class Navdata(NamedTuple):
    """A drone's own report. Body axes are forward, left and up; angles are right-handed radians."""

    time: float  # [s] on the backend's clock
    phase: Phase  # as its autopilot says
    battery: float  # the share left
    roll: float  # positive moves it right
    pitch: float  # positive is nose down, and moves it forward
    heading: float  # from an arbitrary zero, which drifts, and jumps at take-off
    altitude: float  # 0 below about 0.3 m
    forward_speed: float  # [m/s]
    left_speed: float  # [m/s]
    fault: bool = False  # it has failed, and must come down


class _Sticks(NamedTuple):
    fly: bool = False  # take off or stay up; false lands it
    hover: bool = True  # ignore the sticks, and let the drone brake by itself
    forward: float = 0.0  # from -1 to 1, as are the other sticks
    left: float = 0.0  # along its own axis, as `forward` is
    up: float = 0.0  # of `fleet.max_climb_rate`
    turn: float = 0.0  # anticlockwise
    camera_pitch: float = 0.0  # [rad] upward, for an airframe that can tilt its camera


class Command(_Sticks):
    """Whether to be in the air, and four sticks from -1 to 1 of the fleet's limits.

    `forward` and `left` ask for tilt or for speed, as the airframe is steered. A stabilised gimbal counts
    `camera_pitch` from the horizon, and any other from the body.
    """

    # [rad] left of the heading, for a stabilised gimbal. It is no field, so a command still unpacks into seven.
    camera_yaw: float = 0.0
    zoom: float = 1.0  # times its camera's shortest focal length; no field either

    def aiming(self, pitch: float, yaw: float, zoom: float = 1.0) -> Self:
        """The same command, with the gimbal pointed.

        Args:
            pitch: [rad] upward.
            yaw: [rad] left of the heading.
            zoom: Times the shortest focal length.
        """
        return self._replace(camera_pitch=pitch, camera_yaw=yaw, zoom=zoom)

    def _replace(self, /, **changes: Any) -> Self:
        camera_yaw = changes.pop("camera_yaw", self.camera_yaw)
        zoom = changes.pop("zoom", self.zoom)
        changed = super()._replace(**changes)
        changed.camera_yaw, changed.zoom = camera_yaw, zoom
        return changed

    def __eq__(self, other: object) -> bool:
        aim = getattr(other, "camera_yaw", 0.0), getattr(other, "zoom", 1.0)
        return super().__eq__(other) is True and (self.camera_yaw, self.zoom) == aim

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _Sticks.__hash__

    def __repr__(self) -> str:
        zoom = f", zoom={self.zoom!r}" * (self.zoom != 1)
        return f"{super().__repr__()[:-1]}, camera_yaw={self.camera_yaw!r}{zoom})"


class Exchange(NamedTuple):
    """What passed between a Client and its drone in one step, before any check or filter."""

    time: float  # at which the command was given
    command: Command
    navdata: Navdata | None
    navigates_by: Navigation


class Fix(NamedTuple):
    """Where the top tier saw a drone."""

    time: float  # [s] on the backend's clock, when it was there
    x: float  # [m] east
    y: float  # [m] north
    yaw: float  # [rad] anticlockwise from the x axis


@dataclass(frozen=True, slots=True)
class Report:
    """What the top tier saw at one instant."""

    time: float  # [s] on the backend's clock, when it looked
    targets: TargetPoses  # those that it saw
    drones: dict[int, Fix]  # by number; one that it did not see is left out
    lost: tuple[str, ...] = ()  # drones and targets that it saw before, and cannot find
    heights: dict[int, float] = field(default_factory=dict)  # of the drones, where it measures them


@dataclass(frozen=True, slots=True)
class Frame:
    """A camera's picture, and when it was taken."""

    time: float  # [s] on the backend's clock
    image: Image  # (rows, columns, 3): blue, green, red
    depth: Floats | None = None  # [m] only from the twin, on request
    segmentation: Ints | None = None  # (rows, columns): what each pixel shows, likewise
    original: Image | None = None  # as a real camera sent it, if `image` was scaled to the size of its lens


@dataclass(frozen=True, slots=True)
class Sightings:
    """One reading of a drone's view sensor. It carries no ids."""

    time: float  # [s] on the backend's clock, when it looked
    rows: Floats  # (n, 4), as `columns.SIGHTING`; a facing that the sensor could not tell is NaN


@dataclass(frozen=True, slots=True)
class OnBoard:
    """What reaches one Client from its own drone."""

    navdata: Navdata | None  # the latest, if any has arrived
    sightings: Sightings | None = None  # from a view sensor
    frame: Frame | None = None  # from its front camera
    battery_low: bool = False  # the drone's own warning
    withdrawal: str | None = None  # why its driver will fly it no more
    operator: Literal["hold", "land"] | None = None  # what a person has told it; the mission fills this in
    navigates_by: Navigation = None  # what its autopilot finds its own place by
    dating_error: float = 0.0  # [s] by which its navdata may be dated wrongly, beside the top tier's reports


class Look(NamedTuple):
    """One reading of any camera, placed in the world as well as its owner can. It tells where nobody is, too."""

    time: float  # [s] on the backend's clock
    camera: int  # drones first, and then those on the ground
    eye: tuple[float, float, float]  # [m]
    attitude: tuple[float, float, float]  # [rad] roll, upward pitch and yaw
    zoom: float  # times its shortest focal length
    rows: Floats  # (n, 4), as in `Sightings`, with its angles from the x axis
    doubt: float = 0.0  # [m] by which the eye's place may be off


@dataclass(frozen=True, slots=True)
class CameraReading:
    """What reaches Central from a camera on the ground."""

    pointing: Pointing  # now
    look: Look | None = None  # under `perception: onboard`
    frame: Frame | None = None  # where it is rendered


@dataclass(frozen=True, slots=True)
class Observation:
    """All that has arrived since the last step."""

    time: float  # [s] on the backend's clock
    drones: tuple[OnBoard, ...]  # in the order of the fleet's pads
    reports: tuple[Report, ...] = ()  # from a tracker
    overhead: tuple[Frame, ...] = ()  # from an overhead camera, to be searched by the mission
    stop: str | None = None  # why the backend is bringing the fleet down by itself
    cameras: tuple[CameraReading, ...] = ()  # in the order of the world's; a backend that has none may leave them out
