"""The `cameras` section: those that stand on the site, fixed or with pan, tilt and zoom."""

import math
import re
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from argus_core.model.base import KeyProblem, Lenient, Name, Positive, Real, Section, stated, with_defaults, within
from argus_core.model.camera import Camera, Pitch, Zoom, zoom_after
from argus_core.model.obstacles import NamedObstacle

MAX_CAMERAS = 200
POLE_HALF_WIDTH, HOUSING = 0.05, 0.1  # [m] the second above its lens
Pan = Annotated[float, within(-360, 360), Lenient]


class Pointing(NamedTuple):
    """Where a camera on the ground looks."""

    yaw: float  # [rad] anticlockwise from the x axis
    pitch: float  # [rad] upward
    zoom: float = 1.0  # times its shortest focal length


class GroundCamera(Section):
    """It stands on a pole, which hides nothing, and which drones keep clear of."""

    id: Name
    x: Real
    y: Real
    z: Annotated[Positive, Field(le=500)]
    yaw_deg: Real  # where it starts, if it can pan; by default, in the middle of its range
    pitch_deg: Pitch  # likewise; by default, as near to level as its range allows
    pan_range_deg: tuple[Pan, Pan] | None = None  # the yaws that it can take; a whole turn has no stops
    pitch_range_deg: tuple[Pitch, Pitch] | None = None
    rate_deg: Annotated[float, within(1, 1000), Lenient] = 60  # a second, on each axis
    zoom: Zoom = 1
    camera: Camera  # what it leaves out is the world's

    @property
    def name(self) -> str:
        return self.id

    @property
    def aovs(self) -> tuple[float, float]:
        """[rad] across its frame and from top to bottom, zoomed out."""
        return self.camera.aov, self.camera.vertical_aov

    @property
    def pitches(self) -> tuple[float, float]:
        """[rad] its least and greatest upward pitch."""
        low, high = self.pitch_range_deg or (self.pitch_deg,) * 2
        return math.radians(low), math.radians(high)

    @property
    def yaws(self) -> tuple[float, float]:
        """[rad] the middle of its pan, and how far that goes to either side; without stops, infinitely far."""
        low, high = self.pan_range_deg or (self.yaw_deg,) * 2
        return math.radians((low + high) / 2), math.radians((high - low) / 2) if high - low < 360 else math.inf

    @property
    def is_steered(self) -> bool:
        return self.yaws[1] > 0 or self.pitches[0] < self.pitches[1] or self.zoom > 1

    @property
    def at_start(self) -> Pointing:
        return Pointing(math.remainder(math.radians(self.yaw_deg), math.tau), math.radians(self.pitch_deg))

    @property
    def pole(self) -> NamedObstacle:
        corners = (-1, -1), (1, -1), (1, 1), (-1, 1)
        points = tuple((self.x + east * POLE_HALF_WIDTH, self.y + north * POLE_HALF_WIDTH) for east, north in corners)
        return NamedObstacle.model_construct(
            points=points, closed=True, height=self.z + HOUSING, name=f"camera {self.id}"
        )

    def nearest_to(self, wanted: Pointing) -> Pointing:
        """Within its stops."""
        (middle, swing), (low, high) = self.yaws, self.pitches
        yaw = middle + min(max(math.remainder(wanted.yaw - middle, math.tau), -swing), swing)
        pitch, zoom = min(max(wanted.pitch, low), high), min(max(wanted.zoom, 1.0), self.zoom)
        return Pointing(math.remainder(yaw, math.tau), float(pitch), float(zoom))

    def turned(self, now: Pointing, wanted: Pointing, seconds: float) -> Pointing:
        """So much later. It goes the long way round where its stops lie in the short one."""
        wanted, (middle, swing), most = self.nearest_to(wanted), self.yaws, math.radians(self.rate_deg) * seconds
        turn = math.remainder(wanted.yaw - middle, math.tau) - math.remainder(now.yaw - middle, math.tau)
        turn = math.remainder(turn, math.tau) if math.isinf(swing) else turn
        return Pointing(
            math.remainder(now.yaw + min(max(turn, -most), most), math.tau),
            min(max(wanted.pitch, now.pitch - most), now.pitch + most),
            zoom_after(now.zoom, wanted.zoom, seconds),
        )

    @model_validator(mode="before")
    @classmethod
    def _start_within_its_ranges(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        pans, (low, high) = _span(stated(given, "pan_range_deg")), _span(stated(given, "pitch_range_deg")) or (0, 0)
        start = {"pitch_deg": min(max(0.0, low, -90), high, 90)}
        return with_defaults(given, start | ({"yaw_deg": sum(pans) / 2} if pans else {}))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if re.fullmatch(r"d\d+|overhead", self.id.strip().lower()):
            raise KeyProblem(f"'{self.id}' names a drone or the overhead camera; choose another", "id")
        for key, span in (("pan_range_deg", self.pan_range_deg), ("pitch_range_deg", self.pitch_range_deg)):
            if span and span[0] > span[1]:
                raise KeyProblem("should be [low, high]; a pan across 180° is written as [150, 210]", key)
        start, allowed = self.at_start, self.nearest_to(self.at_start)
        if abs(math.remainder(start.yaw - allowed.yaw, math.tau)) > 1e-9:
            raise KeyProblem(f"{self.yaw_deg:g} is outside pan_range_deg", "yaw_deg")
        if abs(start.pitch - allowed.pitch) > 1e-9:
            raise KeyProblem(f"{self.pitch_deg:g} is outside pitch_range_deg", "pitch_deg")
        if self.camera.aov_deg >= 180 and self.zoom > 1:
            raise KeyProblem("needs a camera.aov_deg under 180", "zoom")
        return self


def _span(given: Any) -> tuple[float, float] | None:
    """None where it is left out. A faulty one gives zeros, and is then reported under its own key."""
    try:
        low, high = (float(str(end).replace(",", ".")) for end in given)
    except (TypeError, ValueError):
        return None if given is None else (0.0, 0.0)
    return (low, high) if abs(low) + abs(high) <= 720 else (0.0, 0.0)
