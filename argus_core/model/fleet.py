"""The `fleet` and `safety` sections. What they leave out comes from the airframe."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_serializer, field_validator, model_validator

from argus_core.model.airframe import (
    DEFAULT_AIRFRAME,
    Airframe,
    AnyMount,
    Mount,
    Response,
    Wattages,
    bundled_airframes,
    by_name,
)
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
    restated,
    stated,
    with_defaults,
)
from argus_core.model.camera import Camera, Zoom

GRAVITY = 9.81
MAX_DRONES = 200
FAILURE_GRACE = 5.0  # [s] that a failing drone's motors last, beyond the time it needs to descend
CLIMB_OUT = 3.1  # [s] from lift-off to a usual altitude
LEAD_IN = 15.0  # [s] before time 0, with `start: air`
Altitude = Annotated[float, Field(ge=0.6, le=500), Lenient]


class Power(Wattages):
    climbing_w: NonNegative  # more for each 1 m/s upward; by default, the work of lifting the airframe

    @property
    def coefficients(self) -> tuple[float, float, float, float]:
        """Watts in the air, and more for each m/s of speed, rad/s of turning and m/s of climbing."""
        return float(self.hover_w), float(self.moving_w), self.turning_w / math.radians(100), float(self.climbing_w)


class Performance(Section):
    """What a drone is, and how hard it may be flown."""

    airframe: Annotated[Airframe, BeforeValidator(by_name)] = DEFAULT_AIRFRAME  # type: ignore[assignment]
    max_speed: Real = FROM_AIRFRAME
    max_tilt_deg: Real = FROM_AIRFRAME
    max_yaw_rate_deg: Real = FROM_AIRFRAME
    max_climb_rate: Real = FROM_AIRFRAME
    battery_wh: Positive = FROM_AIRFRAME
    reserve: Annotated[Share, Field(le=0.8)] = 0.15  # of the battery, to be left on landing
    recharge: Annotated[Literal["swap", "charge"], AnyCase] = "swap"
    recharge_seconds: Positive = 60
    power: Power = FROM_AIRFRAME

    @property
    def radius(self) -> float:
        return self.airframe.body.radius

    @property
    def battery_j(self) -> float:
        return self.battery_wh * 3600

    @property
    def acceleration(self) -> float:
        """The most that its tilt and its autopilot allow in level flight [m/s²]."""
        by_tilt = GRAVITY * math.tan(math.radians(self.max_tilt_deg))
        most = self.airframe.response.max_acceleration if self.airframe.steering == "velocity" else None
        return min(by_tilt, most or math.inf)

    @property
    def tilt_lag(self) -> float:
        """[s] by which its push trails what its autopilot wants, beyond the command's delay."""
        response = self.airframe.response
        jerk = response.max_jerk if self.airframe.steering == "velocity" else None
        ramp = self.acceleration / jerk if jerk else 0.0
        return 2 / response.tilt_frequency + ramp / 2

    @property
    def braking(self) -> float:
        """The deceleration to plan on [m/s²], leaving tilt in hand for wind."""
        return min(0.65 * GRAVITY * math.tan(math.radians(self.max_tilt_deg)), 0.8 * self.acceleration)

    @property
    def take_off_seconds(self) -> float:
        """From the command until a drone is at a usual altitude."""
        return self.airframe.response.spin_up + CLIMB_OUT

    def responding(self, response: Response) -> Self:
        return self.model_copy(update={"airframe": self.airframe.model_copy(update={"response": response})})

    def descent_seconds(self, altitude: float) -> float:
        return altitude / self.max_climb_rate + 2

    @field_validator(
        "max_speed", "max_tilt_deg", "max_yaw_rate_deg", "max_climb_rate", "battery_wh", "power", mode="before"
    )
    @classmethod
    def _from_airframe(cls, given: Any, info: ValidationInfo) -> Any:
        airframe = info.data.get("airframe") or by_name(DEFAULT_AIRFRAME)  # its own fault is reported first
        if info.field_name == "power":
            usual = airframe.power.model_dump() | {"climbing_w": airframe.body.mass * GRAVITY}
            return with_defaults({} if given is None else given, usual)
        if given is not None:
            return given
        return (
            airframe.battery_wh
            if info.field_name == "battery_wh"
            else getattr(airframe.limits, str(info.field_name)).usual
        )

    @field_serializer("airframe", mode="wrap")
    def _name_or_contents(self, airframe: Airframe, dump: Any) -> Any:
        """A user's own is written out, so that a stored world needs no other file."""
        return airframe.name if bundled_airframes().get(airframe.name) == airframe else dump(airframe)

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        for key, setting in self.airframe.limits:
            if not setting.least <= (value := getattr(self, key)) <= setting.most:
                allowed = f"from {setting.least:g} to {setting.most:g}"
                raise KeyProblem(f"should be {allowed} for the airframe {self.airframe.name}, not {value:g}", key)
        return self


class Outfit(Performance):
    """The keys that a fleet gives all its drones, and that each may have otherwise."""

    altitude_range: tuple[Altitude, Altitude] | None = None  # where planners may fly
    altitude: Altitude = 2.2  # to cruise at; it is moved into that range
    gimbal: AnyMount | None = None  # see `mount`
    zoom: Zoom = 1

    def mount(self, has_altitudes: bool) -> Mount:
        """`gimbal`, or else the airframe's. A scene with altitudes plans a pitch, so it gets at least that."""
        return (self.airframe.gimbal.fitted or has_altitudes) if self.gimbal is None else self.gimbal

    def heights(self, altitudes: Sequence[float]) -> tuple[float, float]:
        """The least and greatest altitude at which planners may fly, in a scene with those `altitudes`."""
        listed = self.altitude_range or altitudes or (self.altitude,)
        return float(min(listed)), float(max(listed))

    @field_validator("altitude_range")
    @classmethod
    def _in_order(cls, given: tuple[float, float] | None) -> tuple[float, float] | None:
        if given and given[0] > given[1]:
            raise ValueError("should be [low, high]")
        return given

    @field_validator("altitude")
    @classmethod
    def _into_range(cls, altitude: float, info: ValidationInfo) -> float:
        low, high = info.data.get("altitude_range") or (altitude, altitude)
        return float(min(max(altitude, low), high))


class Member(Outfit):
    """One of `fleet.drones`. What it leaves out is as the fleet states it, or else as its own airframe has it."""

    camera: Camera


class Fleet(Outfit):
    """The drones."""

    size: Annotated[int, Field(ge=1, le=MAX_DRONES)] | None = None  # by default, one for each pad
    pads: Annotated[tuple[Point, ...], Field(max_length=MAX_DRONES)] = ()
    drones: Annotated[tuple[Member, ...], Field(max_length=MAX_DRONES)] = ()  # one for each pad, where they differ
    headings_deg: tuple[Real, ...] = ()  # how the twin sets each drone on its pad; no planner is told
    max_airborne: Annotated[int, Field(ge=1)] | None = None
    start: Annotated[Literal["pads", "air"], AnyCase] = "pads"  # where time 0 finds them

    @property
    def outfits(self) -> tuple[Outfit, ...]:
        """Each drone's own keys; or the fleet's, where all are alike."""
        return self.drones[: len(self.used_pads)] or (self,)

    @property
    def radius(self) -> float:
        """That of the largest, on any of the pads, so that `size` changes no distance."""
        return max(outfit.airframe.body.radius for outfit in self.drones or (self,))

    def as_flown_by(self, number: int) -> Self:
        """With one drone's own keys in place of the fleet's."""
        if not self.drones:
            return self
        return self.model_copy(update={key: getattr(self.drones[number], key) for key in Outfit.model_fields})

    @property
    def lead_in(self) -> float:
        """For how long drones fly before time 0, while the targets wait."""
        return LEAD_IN * (self.start == "air")

    @property
    def used_pads(self) -> tuple[Point, ...]:
        return self.pads[: self.size]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"d{number}" for number in range(len(self.used_pads)))

    @property
    def pad_spacing(self) -> float:
        """The least distance between two drones' centres."""
        return round(2 * self.radius + 0.18, 6)

    @model_validator(mode="before")
    @classmethod
    def _hand_down(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(listed := stated(given, "drones"), list | tuple):
            return given
        return restated(given, "drones", [_inheriting({} if own is None else own, given) for own in listed])

    @model_validator(mode="after")
    def _check_pads(self) -> Self:
        if self.drones and not len(self.used_pads) <= len(self.drones) <= len(self.pads):
            counts = f"there are {len(self.drones)}, and {len(self.pads)} pads"
            raise KeyProblem(f"should list one for each pad, and {{}} for a usual one; {counts}", "drones")
        if self.pads and (self.size or 0) > len(self.pads):
            raise KeyProblem(f"{self.size} drones need as many pads, and there are {len(self.pads)}", "size")
        for (first, here), (second, there) in combinations(enumerate(self.used_pads), 2):
            if math.dist(here, there) < self.pad_spacing:
                raise KeyProblem(f"is under {self.pad_spacing:g} m from pad {first}", "pads", second)
        return self


def _inheriting(own: Any, fleet: dict[str, Any]) -> Any:
    """One drone's keys, and those that the fleet states. Neither is validated yet."""
    shared = {key: value for key in Outfit.model_fields if (value := stated(fleet, key)) is not None}
    if not isinstance(own, dict):
        return own
    if stated(own, "altitude") is not None:  # a height of its own is not moved into the others' range
        shared.pop("altitude_range", None)
    if isinstance(power := shared.get("power"), dict) and stated(own, "power") is not None:
        wattages = {str(key).strip().lower(): watts for key, watts in power.items()}
        own = restated(own, "power", with_defaults(stated(own, "power"), wattages))
    return with_defaults(own, shared)


class Safety(Section):
    """Distances from a drone's centre, and how long it waits before it gives up."""

    separation: Positive = FROM_AIRFRAME
    obstacle_distance: Positive = FROM_AIRFRAME
    stand_off: Positive = FROM_AIRFRAME
    ceiling: Positive | None = None  # by default, 3 m above the highest altitude flown
    leash: NonNegative = 3  # how far a drone's own policy may take it
    link_timeout: Positive = 30  # [s] without Central, before flying home
    lost_timeout: Positive = 5  # [s] without a position or navdata, before landing


def usual_distances(fleet: Fleet) -> dict[str, float]:
    """The same air is left round a hull of any size."""
    radius = fleet.radius
    distances = {
        "separation": 2 * radius + 0.78,
        "obstacle_distance": radius + 0.34,
        "stand_off": max(1.0, radius + 0.6),
    }
    return {key: round(distance, 6) for key, distance in distances.items()}


def least_distances(fleet: Fleet) -> dict[str, float]:
    beside = round(fleet.radius + 0.1, 6)
    return {"separation": fleet.pad_spacing, "obstacle_distance": beside, "stand_off": beside}
