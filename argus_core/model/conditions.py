"""What a mission is up against: noise, delay, wind and faults."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from argus_core.model.base import (
    FROM_AIRFRAME,
    AnyCase,
    KeyProblem,
    Lenient,
    NonNegative,
    Point,
    Positive,
    Real,
    Section,
    Share,
)
from argus_core.model.targets import Traits

CameraFault = Literal["black", "frozen", "overexposed", "resized", "hidden_marker", "stray_object"]
SensorFault = Literal["frozen", "offset", "drift", "nan", "mirrored", "swapped"]  # the last two are the tracker's
EventKind = Literal[
    "link_loss",
    "overhead_blackout",
    "drone_failure",
    "camera_fault",
    "navdata_loss",
    "sensor_fault",
    "refused_take_off",
    "unasked_landing",
    "reboot",
]
Delay = Annotated[float, Field(ge=0, le=2), Lenient]


class Tracker(Section):
    """The twin's outside tracking system."""

    rate_hz: Annotated[Positive, Field(ge=1, le=120)] = 10
    latency: Delay = 0.1
    position_noise: NonNegative = 0.05
    angle_noise_deg: NonNegative = 5
    miss_rate: Share = 0  # of detections
    swap_rate: Share = 0  # the chance, each second, that a target trades ids with its nearest neighbour


class OnBoardSensing(Section):
    """`perception: onboard`: how the twin's cameras err, and what the fleet is told to look for."""

    miss_rate: Annotated[Share, Field(le=0.9)] = 0.1  # of the sightings of those who are in a frame
    false_alarms: Annotated[NonNegative, Field(le=10)] = 0.3  # a second, from each camera
    target: Traits | None = None  # by default, as a crowd's or a recording's; of listed targets nothing is told


Decibels = Annotated[float, Field(ge=0, le=100), Lenient]
Level = Annotated[float, Field(ge=-200, le=60), Lenient]


class Radio(Section):
    """Base stations, and how their signal fades."""

    stations: Annotated[tuple[tuple[Real, Real, NonNegative], ...], Field(min_length=1, max_length=100)]
    power_dbm: Level = 16
    sensitivity_dbm: Level = -82  # at which half of all tries get through
    frequency_ghz: Annotated[Positive, Field(ge=0.1, le=100)] = 2.4
    exponent: Annotated[Positive, Field(ge=1, le=8)] = 3
    wall_db: Decibels = 5
    fading_db: Decibels = 4  # standard deviation, from try to try
    roam_db: Decibels = 5  # by which another station must be stronger
    roam_seconds: Delay = 0.3  # for which a Client that roams hears none


class Link(Section):
    """The network between Central and the Clients."""

    latency: Delay = 0
    loss: Share = 0
    radio: Radio | None = None


class Twin(Section):
    """The simulated air and airframe."""

    wind: Point = (0, 0)  # [m/s] the way it blows
    gusts: NonNegative = 0  # [m/s] standard deviation
    noise: Annotated[NonNegative, Field(le=10)] = 1  # scales the errors of navdata and the view sensor
    mass: Positive = FROM_AIRFRAME  # the true one, which the autopilot does not know
    drag: Annotated[NonNegative, Field(le=5)] = 1  # scales the airframe's
    command_delay: Annotated[Delay, Field(le=0.5)] = FROM_AIRFRAME
    render: bool = False  # run the cameras even though perception does not need them
    score_pixels: bool = False  # also measure coverage on rendered frames
    figures: Annotated[Literal["human", "person", "box", "panel"], AnyCase] | None = (
        None  # by default, as suits the world
    )


class Event(Section):
    at: NonNegative
    kind: Annotated[EventKind, AnyCase]
    drone: Annotated[str, AnyCase] | None = None
    duration: Positive | None = None  # to the end by default
    sensor: Annotated[Literal["tracker", "altitude", "heading", "velocity", "battery"], AnyCase] | None = None
    fault: Annotated[Literal[CameraFault, SensorFault], AnyCase] | None = None
    size: Real | None = None  # of an offset, or of a drift in a second: in metres, m/s, degrees or shares

    def is_active(self, time: float) -> bool:
        return self.at <= time and (self.duration is None or time < self.at + self.duration)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind in ("drone_failure", "reboot") and self.drone is None:
            raise KeyProblem("is missing: which drone fails?", "drone")
        if (self.kind == "sensor_fault") != (self.sensor is not None):
            raise KeyProblem("belongs with kind sensor_fault, which needs it", "sensor")
        if (self.kind in ("camera_fault", "sensor_fault")) != (self.fault is not None):
            raise KeyProblem("belongs with kinds camera_fault and sensor_fault, which need it", "fault")
        faults = (
            get_args(SensorFault)[: None if self.sensor == "tracker" else -2] if self.sensor else get_args(CameraFault)
        )
        if self.fault and self.fault not in faults:
            raise KeyProblem(
                f"the {self.sensor or 'camera'} has no such fault; choose from {', '.join(faults)}", "fault"
            )
        if (self.fault in ("offset", "drift")) != (self.size is not None):
            raise KeyProblem("belongs with the faults offset and drift, which need it", "size")
        return self
