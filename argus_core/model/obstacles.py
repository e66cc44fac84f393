"""Obstacles (paper §3.1.3)."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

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

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = 3 if self.closed else 2
        if len(set(self.points)) < needed:
            raise KeyProblem(f"needs at least {needed} different points", "points")
        return self
