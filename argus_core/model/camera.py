"""A camera, on a drone or on the ground (paper §3.1.1)."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from argus_core.model.base import KeyProblem, Lenient, NonNegative, Positive, Section, stated, with_defaults

ViewAngle = Annotated[float, Field(gt=0, le=90), Lenient]
Pitch = Annotated[float, Field(ge=-90, le=90), Lenient]
Zoom = Annotated[float, Field(ge=1, le=100), Lenient]  # how many times a focal length may grow

ZOOM_RATE = math.log(2)  # [1/s] of the focal length's logarithm: it doubles in a second. Assumed
# A key that is stated, and one whose inherited value would then belie it.
_SUPERSEDES = ("aov_deg", "vertical_aov_deg"), ("pixels_per_metre", "max_range"), ("max_range", "pixels_per_metre")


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


def camera_over(given: Any, inherited: Any) -> Any:
    """A camera's keys as they were given, and the inherited ones for those left out. Neither is validated yet."""
    given = {} if given is None else given
    inherited = inherited.model_dump() if isinstance(inherited, Camera) else inherited
    if not (isinstance(given, dict) and isinstance(inherited, dict)):
        return given
    superseded = {old for new, old in _SUPERSEDES if stated(given, new) is not None}
    kept = {key: stated(inherited, key) for key in Camera.model_fields if key not in superseded}
    return with_defaults(given, {key: value for key, value in kept.items() if value is not None})


def zoomed_aovs(aovs: tuple[float, float], zoom: float) -> tuple[float, float]:
    """[rad] across the frame and from top to bottom, at so many times the focal length."""
    if zoom == 1:
        return aovs
    across, tall = (2 * math.atan(math.tan(angle / 2) / zoom) for angle in aovs)
    return across, tall


def zoom_after(zoom: float, wanted: float, seconds: float) -> float:
    most = math.exp(ZOOM_RATE * seconds)
    return min(max(wanted, zoom / most), zoom * most)
