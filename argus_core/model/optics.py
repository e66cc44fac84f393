"""Real cameras: lenses, the overhead camera's calibration, and the `overhead` and `front` sections."""

from typing import Annotated, Literal

from pydantic import Field

from argus_core.model.base import (
    FORMAT_VERSION,
    AnyCase,
    FilePath,
    FormatVersion,
    NonNegative,
    Positive,
    Real,
    Section,
    Share,
)
from argus_core.model.conditions import Delay

Pixels = Annotated[int, Field(ge=16, le=8192)]


class Lens(Section):
    """OpenCV's pinhole model; `distortion` is k1, k2, p1, p2, k3."""

    width: Pixels
    height: Pixels
    fx: Positive
    fy: Positive
    cx: Real
    cy: Real
    distortion: tuple[Real, Real, Real, Real, Real] = (0, 0, 0, 0, 0)


# From the calibration published with AutonomyLab's ardrone_autonomy.
FRONT_LENS = Lens(
    width=640, height=360, fx=569.9, fy=568.0, cx=331.4, cy=135.9, distortion=(-0.527, 0.274, 0.021, -0.006, 0)
)
# The same angle of view without the distortion, which is what widens it to 69°.
IDEAL_FRONT_LENS = Lens(width=640, height=360, fx=466, fy=466, cx=319.5, cy=150)


class Calibration(Section):
    """A fixed camera: a point of the world is at R(rotation) · (point - position) in OpenCV's camera frame."""

    format_version: FormatVersion = FORMAT_VERSION
    lens: Lens
    position: tuple[Real, Real, Real]
    rotation: tuple[Real, Real, Real]  # a Rodrigues vector
    lens_error_px: NonNegative | None = None
    floor_error_m: NonNegative | None = None


class Stream(Section):
    """A camera's rate and latency, and the flaws that the twin gives its frames."""

    rate_hz: Annotated[Positive, Field(ge=1, le=30)]
    latency: Delay
    distortion: bool = True
    blur: Annotated[NonNegative, Field(le=10)] = 0.6  # [px] standard deviation
    noise: Annotated[NonNegative, Field(le=64)] = 3  # [grey levels] standard deviation
    uneven_light: Share = 0.25  # how much darker the darkest corner is
    drop_rate: Share = 0


class Overhead(Stream):
    rate_hz: Annotated[Positive, Field(ge=1, le=30)] = 15
    latency: Delay = 0.05
    calibration: FilePath | None = None  # by default, a camera that looks straight down on the whole area
    targets: Annotated[Literal["t", "markers"], AnyCase] = "t"
    marker_size: Annotated[Positive, Field(ge=0.03, le=0.5)] = 0.2  # [m] the black square on a drone


class Front(Stream):
    rate_hz: Annotated[Positive, Field(ge=1, le=30)] = 5
    latency: Delay = 0.1
    depth: bool = False  # the twin's frames also carry depth and segmentation

    @property
    def lens(self) -> Lens:
        return FRONT_LENS if self.distortion else IDEAL_FRONT_LENS
