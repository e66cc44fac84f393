"""Obstacles (paper §3.1.3)."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from argus_core.model.arrays import Floats
from argus_core.model.base import KeyProblem, Point, Positive, Section

SKY = 1e4  # [m] stands for the height of an endlessly tall obstacle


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
