"""Real cameras: lenses, the overhead camera's calibration, and the `overhead` and `front` sections."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from argus_core.model.arrays import Floats
from argus_core.model.base import (
    FORMAT_VERSION,
    AnyCase,
    FilePath,
    FormatVersion,
    KeyProblem,
    NonNegative,
    Positive,
    Real,
    Section,
    Share,
)
from argus_core.model.camera import Camera
from argus_core.model.conditions import Delay
from argus_core.model.plugin_names import detector_beside_its_file
from argus_core.model.signals import TICK
from argus_core.model.view_errors import IDEAL, NamedViewErrors, ViewErrors

WIDEST_PINHOLE = math.radians(150)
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

    def zoomed(self, zoom: float) -> "Lens":
        return self if zoom == 1 else self.model_copy(update={"fx": zoom * self.fx, "fy": zoom * self.fy})


def lens_holding(camera: Camera, own: Lens | None, distortion: bool) -> Lens:
    """An airframe's own lens if the camera's whole frame is in its picture, and else a centred one in which it is."""
    half_wide, half_tall = (math.tan(min(angle, WIDEST_PINHOLE) / 2) for angle in (camera.aov, camera.vertical_aov))
    edge = np.linspace(-1, 1, 9)
    right, down = half_wide * np.r_[edge, edge, [-1] * 9, [1] * 9], half_tall * np.r_[[-1] * 9, [1] * 9, edge, edge]
    # A polynomial that was fitted to one lens folds back on itself far beyond that lens's picture.
    is_bent = own is not None and distortion and math.hypot(half_wide, half_tall) < 0.9
    terms = own.distortion if own and is_bent else (0.0, 0.0, 0.0, 0.0, 0.0)
    right, down = _distorted(right, down, terms)
    width, height = (own.width, own.height) if own else (640, 360)
    if own and terms == own.distortion:
        columns, rows = own.cx + own.fx * right, own.cy + own.fy * down
        if min(columns.min(), rows.min()) >= 0 and columns.max() <= width - 1 and rows.max() <= height - 1:
            return own
    focal = 0.99 * float(min(width / np.ptp(right), height / np.ptp(down)))
    cx, cy = (
        (size - 1 - focal * float(axis.min() + axis.max())) / 2 for size, axis in ((width, right), (height, down))
    )
    return Lens(width=width, height=height, fx=focal, fy=focal, cx=cx, cy=cy, distortion=terms)


def _distorted(x: Floats, y: Floats, terms: tuple[float, ...]) -> tuple[Floats, Floats]:
    k1, k2, p1, p2, k3 = terms
    square = x * x + y * y
    radial = 1 + square * (k1 + square * (k2 + square * k3))
    return x * radial + 2 * p1 * x * y + p2 * (square + 2 * x * x), y * radial + p1 * (
        square + 2 * y * y
    ) + 2 * p2 * x * y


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
    targets: Annotated[Literal["t", "markers", "people"], AnyCase] = "t"
    marker_size: Annotated[Positive, Field(ge=0.03, le=0.5)] = 0.2  # [m] the black square on a drone


class Front(Stream):
    rate_hz: Annotated[Positive, Field(ge=1, le=30)] = 5
    latency: Delay = 0.1
    depth: bool = False  # the twin's frames also carry depth and segmentation
    sensor: Annotated[Literal["geometry", "pixels"], AnyCase] = "geometry"  # what the view sensor works from
    detector: Annotated[str, Field(min_length=1, max_length=4096), AfterValidator(detector_beside_its_file)] | None = (
        None
    )
    errors: NamedViewErrors | None = None  # by default a detector's under `sensor: pixels`, and else the ideal's

    @property
    def view_errors(self) -> ViewErrors:
        return self.errors or (ViewErrors() if self.sensor == "pixels" else IDEAL)

    @property
    def steps_between_looks(self) -> int:
        """Of the geometric sensor."""
        return max(1, round(1 / TICK / (self.view_errors.rate_hz or self.rate_hz)))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sensor == "pixels" and self.detector is None:
            kinds = "a hub's name such as facebook/detr-resnet-50, a folder, MODEL.onnx or FILE.py:Class"
            raise KeyProblem(f"is missing, and sensor: pixels needs it. Argus ships none; give {kinds}", "detector")
        return self
