"""The camera that every drone carries (paper §3.1.1)."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from argus_core.model.base import KeyProblem, Lenient, NonNegative, Positive, Section

ViewAngle = Annotated[float, Field(gt=0, le=90), Lenient]
Pitch = Annotated[float, Field(ge=-90, le=90), Lenient]


class Camera(Section):
    """The angle of view, and the limits within which a picture is good enough."""

    aov_deg: Annotated[float, Field(gt=0, le=360), Lenient]
    min_range: NonNegative = 0
    max_range: Positive | None = None
    pixels_per_metre: Positive | None = None
    image_width: Annotated[int, Field(gt=0)] | None = None
    max_view_angle_deg: ViewAngle = 60
    vertical_aov_deg: Annotated[float, Field(gt=0, lt=180), Lenient] | None = None
    pitch_range_deg: tuple[Pitch, Pitch] = (-90, 90)

    @property
    def aov(self) -> float:
        return math.radians(self.aov_deg)

    @property
    def vertical_aov(self) -> float:
        """In radians; that of a 16:9 frame unless it is given."""
        if self.vertical_aov_deg is not None:
            return math.radians(self.vertical_aov_deg)
        return 2 * math.atan(math.tan(min(self.aov, math.radians(179)) / 2) * 9 / 16)

    @property
    def reach(self) -> float:
        """`max_range`, or the distance at which the image still has `pixels_per_metre`."""
        if self.max_range is not None:
            return self.max_range
        assert self.image_width and self.pixels_per_metre
        # Wide lenses spread their pixels evenly over the angle; narrow ones are pinholes.
        span_per_metre = self.aov if self.aov_deg >= 150 else 2 * math.tan(self.aov / 2)
        return self.image_width / (self.pixels_per_metre * span_per_metre)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_range is None and not (self.pixels_per_metre and self.image_width):
            raise ValueError("needs max_range, or pixels_per_metre with image_width")
        if self.max_range is not None and self.pixels_per_metre:
            raise KeyProblem("give either this or max_range, not both", "pixels_per_metre")
        if self.min_range >= self.reach:
            raise KeyProblem(f"{self.min_range:g} must be below max_range ({self.reach:g})", "min_range")
        if self.pitch_range_deg[0] > self.pitch_range_deg[1]:
            raise KeyProblem("should be [low, high]", "pitch_range_deg")
        return self
