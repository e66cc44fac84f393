"""An airframe's file: all that Argus knows of a kind of drone."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import BeforeValidator, ValidationInfo, field_validator, model_validator

from argus_core.model.base import (
    FORMAT_VERSION,
    AnyCase,
    FormatVersion,
    KeyProblem,
    Lenient,
    Name,
    NonNegative,
    Positive,
    Section,
    with_defaults,
    within,
)
from argus_core.model.errors import suggestion
from argus_core.model.optics import Lens
from argus_core.model.signals import Navigation

DEFAULT_AIRFRAME = "ardrone2"
Angle = Annotated[float, within(-180, 180), Lenient]
Lag = Annotated[float, within(0.02, 1), Lenient]
Acceleration = Annotated[float, within(0.3, 30), Lenient]
Error = Annotated[float, within(0, 2), Lenient]
Drag = Annotated[float, within(0, 2), Lenient]
Mount = Literal[False, True, "stabilised"]  # a fixed camera, one that pitches, and three stabilised axes


def _read_mount(given: Any) -> Any:
    word = str(given).strip().lower().replace("z", "s")
    for mount, words in ((False, "false no off 0"), (True, "true yes on 1"), ("stabilised", "stabilised")):
        if word in words.split():
            return mount
    raise ValueError(f"'{given}' is unknown; {suggestion(word, ('false', 'true', 'stabilised'))}")


AnyMount = Annotated[Mount, BeforeValidator(_read_mount)]


class Body(Section):
    """A cylinder. Triples are about, or along, its forward, left and up axes."""

    radius: Annotated[float, within(0.03, 1.5), Lenient]  # [m] propellers included
    height: Annotated[float, within(0.02, 0.6), Lenient]
    mass: Annotated[float, within(0.02, 50), Lenient]  # [kg]
    inertia: tuple[Positive, Positive, Positive]  # [kg m²]
    drag: tuple[Drag, Drag, Drag]  # [1/s]
    thrust_to_weight: Annotated[float, within(1.2, 10), Lenient]
    max_torque: tuple[Positive, Positive, Positive]  # [N m]

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Figures in the wrong unit are each plausible alone."""
        most = self.mass * (self.radius**2 + self.height**2)
        for axis, (inertia, torque) in enumerate(zip(self.inertia, self.max_torque, strict=True)):
            if not most / 200 <= inertia <= most:
                allowed = f"from {most / 200:.2g} to {most:.2g} kg m²"
                raise KeyProblem(f"should be {allowed} for this mass and size, not {inertia:g}", "inertia", axis)
            if torque < (least := (30, 30, 3)[axis] * inertia):
                cause = f"should be at least {least:.2g} N m to turn this inertia, not {torque:g}"
                raise KeyProblem(cause, "max_torque", axis)
        return self


class Response(Section):
    """How its own autopilot answers. Lags are time constants, in seconds."""

    command_delay: Annotated[float, within(0, 0.5), Lenient]
    tilt_frequency: Annotated[float, within(4, 40), Lenient]  # [rad/s] critically damped
    velocity_lag: Annotated[float, within(0.3, 2), Lenient] | None = None  # where it is steered by velocity
    yaw_lag: Lag
    climb_lag: Lag
    spin_up: Annotated[float, within(0.2, 10), Lenient]
    take_off_height: Annotated[float, within(0.5, 3), Lenient]
    landing_speed: Annotated[float, within(0.3, 1.2), Lenient]
    max_climb_acceleration: Acceleration | None = None  # [m/s²] up or down
    max_acceleration: Acceleration | None = None  # [m/s²] level, where it is steered by velocity
    command_timeout: Annotated[float, within(0.1, 5), Lenient] = 1.0  # likewise: for which it flies on if Argus dies
    max_jerk: Annotated[float, within(1, 200), Lenient] | None = None  # [m/s³] likewise: level
    trim_lag: Annotated[float, within(0.1, 20), Lenient] = 1 / 3  # likewise: over which it learns drag and wind
    thrust_lag: Annotated[float, within(0, 0.5), Lenient] = 0  # with which its upward acceleration follows

    def slowed(self, slowness: float) -> Self:
        """That of a drone that takes so many times as long over everything."""
        longer = ("command_delay", "velocity_lag", "yaw_lag", "climb_lag", "thrust_lag")
        less = ("tilt_frequency", "max_acceleration", "max_climb_acceleration")
        changes = {key: value * slowness for key in longer if (value := getattr(self, key))}
        changes |= {key: value / slowness for key in less if (value := getattr(self, key))}
        return self.model_copy(update=changes | {"max_jerk": self.max_jerk and self.max_jerk / slowness**2})


class Estimate(Section):
    speed_drift: Error  # [m/s]
    climb_drift: Error  # [m/s] the pace at which its altitude wanders
    heading_error_deg: Annotated[float, within(0, 30), Lenient]


class Sensors(Section):
    """Errors are standard deviations. Noise is new in each reading, and a drift lasts for seconds."""

    altitude_floor: Annotated[float, within(0.02, 0.3), Lenient] = 0.05  # [m] of clearance, under which it reads 0
    speed_lag: Annotated[float, within(0, 0.1), Lenient] = 0  # [s] by which its speeds trail its attitude
    heading_jumps: bool = False  # during take-off
    attitude_noise_deg: Annotated[float, within(0.01, 5), Lenient] = 0.115
    altitude_noise: Error = 0.011  # [m]
    speed_noise: Error = 0.02  # [m/s]
    speed_drift: Error = 0.02  # [m/s]
    # An autopilot's estimator drifts as what it navigates by allows.
    gps: Estimate = Estimate(speed_drift=0.3, climb_drift=0.1, heading_error_deg=10)
    room: Estimate = Estimate(speed_drift=0.15, climb_drift=0.03, heading_error_deg=0)

    @field_validator("gps", "room", mode="before")
    @classmethod
    def _with_usual(cls, given: Any, info: ValidationInfo) -> Any:
        return with_defaults(given, cls.model_fields[str(info.field_name)].default.model_dump())

    def estimate(self, navigates_by: Navigation) -> Estimate:
        if navigates_by is None:
            return Estimate(speed_drift=0, climb_drift=0, heading_error_deg=0)
        return self.gps if navigates_by == "gps" else self.room


class Setting(Section):
    """A limit that a fleet may set."""

    least: Positive
    usual: Positive
    most: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.least <= self.usual <= self.most:
            raise KeyProblem(f"should be from {self.least:g} to {self.most:g}, not {self.usual:g}", "usual")
        return self


class Settings(Section):
    max_speed: Setting
    max_tilt_deg: Setting
    max_yaw_rate_deg: Setting
    max_climb_rate: Setting


class Wattages(Section):
    hover_w: Positive
    moving_w: NonNegative  # more for each 1 m/s
    turning_w: NonNegative  # more for each 100°/s


class FittedCamera(Section):
    """What a world's `camera` starts from, and the lens behind it."""

    aov_deg: Annotated[float, within(1, 179), Lenient]
    vertical_aov_deg: Annotated[float, within(1, 179), Lenient] | None = None
    max_range: Positive | None = None
    lens: Lens | None = None  # by default, a pinhole that just holds the frame


class Axis(Section):
    range_deg: tuple[Angle, Angle]  # from the body
    rate_deg: Annotated[float, within(1, 1000), Lenient] = 60  # a second
    lag: Annotated[float, within(0, 1), Lenient] = 0.05

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.range_deg[0] <= 0 <= self.range_deg[1]:
            raise KeyProblem("should be [low, high], with 0 from the one to the other", "range_deg")
        return self


class Gimbal(Section):
    fitted: AnyMount = False
    roll: Axis = Axis(range_deg=(-45, 45))
    pitch: Axis = Axis(range_deg=(-90, 90))
    yaw: Axis = Axis(range_deg=(-135, 135))


class Airframe(Section):
    format_version: FormatVersion = FORMAT_VERSION
    name: Name
    steering: Annotated[Literal["tilt", "velocity"], AnyCase]  # what the forward and left sticks ask for
    body: Body
    response: Response
    sensors: Sensors = Sensors()
    limits: Settings
    battery_wh: Positive
    power: Wattages
    camera: FittedCamera
    gimbal: Gimbal = Gimbal()
    uncertainty: dict[str, NonNegative] | None = None  # of each fitted figure, by its dotted key: half its 95% interval

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def figure(self, key: str) -> Any:
        """By a dotted key, such as `body.drag.0`."""
        part: Any = self
        for step in key.split("."):
            part = part[int(step)] if isinstance(part, tuple) else dict(part)[step]
        return part

    def with_figures(self, figures: Mapping[str, float | None]) -> Self:
        """By their dotted keys, and unchecked."""
        changed: Self = self
        for key, value in figures.items():
            changed = _with_figure(changed, key.split("."), value)
        return changed

    @property
    def half_height(self) -> float:
        return self.body.height / 2

    @property
    def coast_seconds(self) -> float:
        """For how long it keeps its last velocity if Argus dies. One that is steered by tilt keeps none."""
        return self.response.command_timeout if self.steering == "velocity" else 0.0

    @property
    def level_drag(self) -> float:
        """[1/s] the mean of forward and sideways."""
        return round((self.body.drag[0] + self.body.drag[1]) / 2, 6)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.steering == "velocity") != (self.response.velocity_lag is not None):
            raise KeyProblem("belongs with steering: velocity, which needs it", "response", "velocity_lag")
        if (tilt := self.limits.max_tilt_deg.most) > 60:
            raise KeyProblem(f"should be from 1 to 60, not {tilt:g}", "limits", "max_tilt_deg", "most")
        if max(map(abs, self.gimbal.pitch.range_deg)) > 90:
            raise KeyProblem("should be from -90 to 90", "gimbal", "pitch", "range_deg")
        for key in self.uncertainty or ():
            if not self._has_number_at(key):
                raise KeyProblem("should name one of this file's figures, such as response.yaw_lag", "uncertainty", key)
        return self

    def _has_number_at(self, key: str) -> bool:
        try:
            return type(self.figure(key)) in (int, float)
        except (LookupError, TypeError, ValueError):
            return False

    @field_validator("uncertainty", mode="before")
    @classmethod
    def _in_any_case(cls, given: Any) -> Any:
        return {str(key).strip().lower(): size for key, size in given.items()} if isinstance(given, dict) else given


def _with_figure(part: Any, steps: list[str], value: float | None) -> Any:
    if not steps:
        return value
    if isinstance(part, tuple):
        return tuple(value if number == int(steps[0]) else old for number, old in enumerate(part))
    return part.model_copy(update={steps[0]: _with_figure(getattr(part, steps[0]), steps[1:], value)})


@cache
def bundled_airframes() -> dict[str, Airframe]:
    entries = sorted((files("argus_worlds") / "airframes").iterdir(), key=lambda entry: entry.name)
    airframes = (Airframe.model_validate(yaml.safe_load(entry.read_text("utf-8"))) for entry in entries)
    return {airframe.name: airframe for airframe in airframes}


def by_name(given: Any) -> Any:
    """A bundled airframe for its name. Loading a world has already put a file's contents in place of its path."""
    if not isinstance(given, str):
        return given
    if (name := given.strip().lower()) not in bundled_airframes():
        raise ValueError(f"'{given}' is unknown; {suggestion(name, bundled_airframes())} (or give a .yaml file)")
    return bundled_airframes()[name]
