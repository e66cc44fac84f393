"""Targets (paper §3.1.2, §9.3): listed one by one, recorded, or generated as a crowd."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from argus_core.model.base import (
    AnyCase,
    FilePath,
    KeyProblem,
    Name,
    NonNegative,
    Point,
    Positive,
    Real,
    Section,
    Share,
)
from argus_core.model.camera import Camera, ViewAngle
from argus_core.model.sources import FormatName, Units
from argus_core.model.tracks import Tracks

MAX_PIECES = 10_000
MIN_WIDTH = 1e-4  # [m] a hundred times the rule's tolerance


class Traits(Section):
    """What must be seen of a target, and how well. It says nothing of where the target is."""

    feature_width: Positive | None = None
    height: Positive = 1.75
    feature_height: Positive | None = None
    min_range: NonNegative | None = None
    max_range: Positive | None = None
    max_view_angle_deg: ViewAngle | None = None
    priority: Positive = 1

    def limits(self, camera: Camera) -> tuple[float, float, float]:
        """Least range, greatest range and view angle [rad]: its own, or else the camera's."""
        return (
            camera.min_range if self.min_range is None else self.min_range,
            self.max_range or camera.reach,
            math.radians(self.max_view_angle_deg or camera.max_view_angle_deg),
        )

    def traits(self) -> "Traits":
        """A copy stripped of every pose, which is all that a planner may be told."""
        return Traits.model_construct(**{key: getattr(self, key) for key in Traits.model_fields})

    def _check_feature(self, width: float) -> None:
        if width < MIN_WIDTH:
            raise ValueError(f"its width must be at least {MIN_WIDTH:g} m, not {width:g}")
        if self.feature_width and not MIN_WIDTH <= self.feature_width <= width * (1 + 1e-9):
            raise KeyProblem(f"must lie between {MIN_WIDTH:g} and the width ({width:g})", "feature_width")
        if self.feature_height and self.feature_height > self.height:
            raise KeyProblem(f"must not exceed the height ({self.height:g})", "feature_height")


class Waypoint(Section):
    t: NonNegative
    x: Real
    y: Real
    facing_deg: Real | None = None


class Target(Traits):
    """An oriented segment: by centre and facing, by its two ends, or moving through waypoints."""

    id: Name
    x: Real | None = None
    y: Real | None = None
    facing_deg: Real | None = None
    width: Positive | None = None
    start: Point | None = None
    end: Point | None = None
    waypoints: tuple[Waypoint, ...] = ()
    split: Annotated[Literal["auto"], AnyCase] | Positive | None = None  # cover it in pieces of at most this width
    piece_of: Name | None = None

    @classmethod
    def standing(cls, name: str, pose: Iterable[float], traits: Traits) -> "Target":
        """A still target from a row of x, y, facing [rad] and width."""
        x, y, facing, width = map(float, pose)
        own = {key: getattr(traits, key) for key in Traits.model_fields}
        return cls.model_construct(id=name, x=x, y=y, facing_deg=math.degrees(facing), width=width, **own)

    @property
    def ends(self) -> tuple[float, float, float, float]:
        """x and y of the start, then of the end; the front is on the left between them."""
        if self.start is not None and self.end is not None:
            return *self.start, *self.end
        x, y, facing, width = self.pose
        dx, dy = width / 2 * math.sin(facing), -width / 2 * math.cos(facing)
        return x - dx, y - dy, x + dx, y + dy

    @property
    def pose(self) -> tuple[float, float, float, float]:
        """x, y, facing [rad] and width; at the first waypoint if it moves."""
        if self.start is not None and self.end is not None:
            (ax, ay), (bx, by) = self.start, self.end
            return (ax + bx) / 2, (ay + by) / 2, math.atan2(bx - ax, ay - by), math.hypot(bx - ax, by - ay)
        place = self.waypoints[0] if self.waypoints else self
        return place.x or 0.0, place.y or 0.0, math.radians(place.facing_deg or 0.0), self.width or 0.0

    def pieces(self, camera: Camera) -> list["Target"]:
        """Itself, unless it is to be split.

        Left to `auto`, a piece fills a quarter of the frame in the middle of the range.
        """
        if self.split is None:
            return [self]
        near, far, _ = self.limits(camera)
        size = (near + far) * math.tan(min(camera.aov, math.pi / 2) / 2) / 4 if self.split == "auto" else self.split
        ax, ay, bx, by = self.ends
        count = math.ceil(self.pose[3] / size - 1e-9)
        if self.waypoints or self.feature_width or count > MAX_PIECES:
            raise ValueError(
                f"{self.id} cannot be split: it moves, has a feature_width, or makes over {MAX_PIECES:,} pieces"
            )
        joints = [(ax + (bx - ax) * joint / count, ay + (by - ay) * joint / count) for joint in range(count + 1)]
        own = self.traits().model_dump()
        return [
            Target(id=f"{self.id}/{n}", start=start, end=end, piece_of=self.id, **own)
            for n, (start, end) in enumerate(pairwise(joints))
        ]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.waypoints:
            needed = {"width"}
        elif self.start is not None or self.end is not None:
            needed = {"start", "end"}
        else:
            needed = {"x", "y", "facing_deg", "width"}
        forms = "give x, y, facing_deg and width; or start and end; or waypoints and width"
        for key in ("x", "y", "facing_deg", "width", "start", "end"):
            if (getattr(self, key) is None) == (key in needed):
                raise KeyProblem(f"{'is missing' if key in needed else 'does not belong here'}: {forms}", key)
        if any(first.t >= second.t for first, second in pairwise(self.waypoints)):
            raise KeyProblem("their times must increase", "waypoints")
        if len({point.facing_deg is None for point in self.waypoints}) > 1:
            raise KeyProblem("give facing_deg at all of them or at none", "waypoints")
        self._check_feature(self.pose[3])
        return self


class Individual(Section):
    """What sets one of many apart."""

    priority: Positive


class Population(Traits):
    """Many targets of one size."""

    width: Positive = 0.5
    each: dict[Name, Individual] = Field(default_factory=dict)  # by id

    def traits_of(self, name: str) -> Traits:
        return self.traits().model_copy(update=self.each[name].model_dump()) if name in self.each else self.traits()

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        self._check_feature(self.width)
        return self


class Recording(Population):
    """Targets read from a user's own file."""

    file: FilePath
    format: FormatName | None = None  # by default, its content tells
    fps: Positive | None = None
    units: Units | None = None
    scale: Positive | None = None  # the metres in a pixel, or in any other unit
    up: Annotated[Literal["y", "z"], AnyCase] | None = None  # by default z, unless people keep their y
    crs: Name | None = None  # the map grid that x and y are in, such as EPSG:32630
    columns: tuple[Annotated[str, BeforeValidator(lambda name: name or "")], ...] | dict[str, str] | None = None
    _tracks: Tracks | None = PrivateAttr(None)

    @property
    def tracks(self) -> Tracks | None:
        """What the file held when the scene was loaded, so that the scene can travel without it."""
        return self._tracks

    def holding(self, tracks: Tracks) -> Self:
        loaded = self.model_copy()
        loaded._tracks = tracks
        return loaded


class CrowdFlow(Section):
    """People who arrive in groups, walk, pause and leave."""

    region: Annotated[tuple[Point, ...], Field(min_length=3)]
    people: Annotated[int, Field(ge=1, le=5000)] = 12  # present at once, on average
    speed: Annotated[Positive, Field(ge=0.1, le=10)] = 1.2
    max_group: Annotated[int, Field(ge=1, le=8)] = 3
    pause_share: Share = 0.4
    pause_seconds: Positive = 10
    gates: tuple[Point, ...] = ()  # where people come and go; anywhere on the region's edge by default
    model: Annotated[Literal["paths", "jupedsim"], AnyCase] = "paths"  # whether they avoid one another
    routes: tuple[Annotated[tuple[int, ...], Field(min_length=2)], ...] = ()  # gates by number; any two by default
    shyness: Annotated[NonNegative, Field(le=20)] = 0  # [m] of room that they give a low drone

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("routes", "shyness"):
            if getattr(self, key) and self.model != "jupedsim":
                raise KeyProblem("needs model: jupedsim", key)
        for number, route in enumerate(self.routes):
            if not all(0 <= gate < len(self.gates) for gate in route):
                raise KeyProblem(
                    f"names a gate beyond the {len(self.gates)} that there are; count from 0", "routes", number
                )
        return self


class Crowd(Population):
    """Targets generated from the scene's seed."""

    crowd: CrowdFlow
