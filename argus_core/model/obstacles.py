"""Obstacles (paper §3.1.3), and ground that may not be overflown."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from argus_core.model.arrays import Floats
from argus_core.model.base import KeyProblem, Point, Positive, Section

SKY = 1e4  # [m] stands for the height of an endlessly tall obstacle
BEYOND_ALL = 1e4  # [m] round the no-fly zones, that stands for an area without an edge


class Obstacle(Section):
    """A wall along `points`, or a solid if it is `closed`."""

    points: Annotated[tuple[Point, ...], Field(min_length=2)]
    closed: bool = False
    height: Positive | None = None

    @property
    def top(self) -> float:
        return self.height or SKY

    @property
    def walls(self) -> list[tuple[float, float, float, float]]:
        chain = self.points + self.points[:1] if self.closed else self.points
        return [(*start, *end) for start, end in pairwise(chain) if start != end]

    @property
    def shape(self) -> shapely.Geometry:
        return shapely.Polygon(self.points) if self.closed else shapely.LineString(self.points)

    @property
    def roof(self) -> Floats:
        """(n, 3, 2): triangles that fill a solid's outline."""
        triangles = shapely.constrained_delaunay_triangles(shapely.make_valid(self.shape))
        return np.asarray(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3])

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = 3 if self.closed else 2
        if len(set(self.points)) < needed:
            raise KeyProblem(f"needs at least {needed} different points", "points")
        return self


class NamedObstacle(Obstacle):
    """One that stands for something else in the scene, such as a camera's pole."""

    name: str


class Zone(Section):
    """No drone enters it, at any height. It hides nothing, and people may walk there."""

    points: Annotated[tuple[Point, ...], Field(min_length=3)]

    @property
    def shape(self) -> shapely.Polygon:
        return shapely.Polygon(self.points)

    def grown(self, by: float) -> "Zone":
        outline = self.shape.buffer(by, join_style="mitre", mitre_limit=1.5).exterior
        return Zone.model_construct(points=tuple(outline.coords[:-1]))

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_outline(self.points, "points")
        return self


def check_outline(points: Sequence[Point], *path: str) -> None:
    outline = shapely.Polygon(points)
    if not outline.is_valid or outline.area == 0:
        raise KeyProblem("the outline crosses itself or encloses nothing; list its corners in order", *path)


def without_zones(area: Sequence[Point] | None, zones: Sequence[Zone]) -> shapely.Geometry:
    """Where a drone may be. There must be an area, or a zone."""
    barred = shapely.union_all([zone.shape for zone in zones])
    whole = shapely.Polygon(area) if area else barred.envelope.buffer(BEYOND_ALL, join_style="mitre")
    return whole - barred if zones else whole
