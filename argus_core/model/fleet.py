"""The `fleet` and `safety` sections."""

import math
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from argus_core.model.base import AnyCase, KeyProblem, Lenient, NonNegative, Point, Positive, Real, Section, Share

GRAVITY = 9.81
DRONE_RADIUS = 0.26  # [m] an AR.Drone 2.0 in its indoor hull
DRONE_MASS = 0.436  # [kg]
MIN_PAD_SPACING = 0.7  # [m]
MAX_DRONES = 200
FAILURE_GRACE = 5.0  # [s] that a failing drone's motors last, beyond the time it needs to descend


class Power(Section):
    """The wattages are the paper's Table 1. That they scale linearly is our assumption."""

    hover_w: Positive = 61.125
    moving_w: NonNegative = 4.5  # more for each 1 m/s
    turning_w: NonNegative = 7.625  # more for each 100°/s

    @property
    def coefficients(self) -> tuple[float, float, float, float]:
        """Watts in the air, and more for each m/s of speed, rad/s of turning and m/s of climbing."""
        return float(self.hover_w), float(self.moving_w), self.turning_w / math.radians(100), DRONE_MASS * GRAVITY


class Fleet(Section):
    """The drones. The limits of tilt, yaw and climb are those that the real drone accepts."""

    size: Annotated[int, Field(ge=1, le=MAX_DRONES)] | None = None  # by default, one for each pad
    pads: Annotated[tuple[Point, ...], Field(max_length=MAX_DRONES)] = ()
    headings_deg: tuple[Real, ...] = ()  # how the twin sets each drone on its pad; no planner is told
    altitude: Annotated[float, Field(ge=0.6, le=500), Lenient] = 2.2
    max_speed: Annotated[float, Field(ge=0.1, le=10), Lenient] = 3
    max_tilt_deg: Annotated[float, Field(ge=3, le=30), Lenient] = 20
    max_yaw_rate_deg: Annotated[float, Field(ge=10, le=350), Lenient] = 100
    max_climb_rate: Annotated[float, Field(ge=0.2, le=2), Lenient] = 0.8
    battery_wh: Positive = 11.1
    reserve: Annotated[Share, Field(le=0.8)] = 0.15  # of the battery, to be left on landing
    max_airborne: Annotated[int, Field(ge=1)] | None = None
    recharge: Annotated[Literal["swap", "charge"], AnyCase] = "swap"
    recharge_seconds: Positive = 60
    power: Power = Power()
    gimbal: bool | None = None  # whether the twin's cameras tilt; by default, if the scene has altitudes

    @property
    def used_pads(self) -> tuple[Point, ...]:
        return self.pads[: self.size]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"d{number}" for number in range(len(self.used_pads)))

    @property
    def battery_j(self) -> float:
        return self.battery_wh * 3600

    @property
    def braking(self) -> float:
        """The deceleration to plan on [m/s²], leaving tilt in hand for wind."""
        return 0.65 * GRAVITY * math.tan(math.radians(self.max_tilt_deg))

    def descent_seconds(self, altitude: float) -> float:
        return altitude / self.max_climb_rate + 2

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pads and (self.size or 0) > len(self.pads):
            raise KeyProblem(f"{self.size} drones need as many pads, and there are {len(self.pads)}", "size")
        for (first, here), (second, there) in combinations(enumerate(self.used_pads), 2):
            if math.dist(here, there) < MIN_PAD_SPACING:
                raise KeyProblem(f"is under {MIN_PAD_SPACING} m from pad {first}", "pads", second)
        return self


class Safety(Section):
    """Horizontal distances from a drone's centre, and how long it waits before it gives up."""

    separation: Annotated[Positive, Field(ge=MIN_PAD_SPACING)] = 1.3
    obstacle_distance: Annotated[Positive, Field(ge=DRONE_RADIUS + 0.1)] = 0.6
    stand_off: Annotated[Positive, Field(ge=DRONE_RADIUS + 0.1)] = 1.0
    ceiling: Positive | None = None  # by default, 3 m above the highest altitude flown
    leash: NonNegative = 3  # how far a drone's own policy may take it
    link_timeout: Positive = 30  # [s] without Central, before flying home
    lost_timeout: Positive = 5  # [s] without a position or navdata, before landing
