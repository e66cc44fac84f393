"""How a view sensor errs: what the twin's geometric one is given, and what the filters expect of either kind."""

import math
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from argus_core.model.base import NonNegative, Positive, Section, Share
from argus_core.model.errors import suggestion


class SightingErrors(NamedTuple):
    """What a filter expects of a sighting."""

    least: float  # [m] the standard error of its x and y
    by_range: float  # and more for each metre from the camera
    has_facing: bool  # or else a walker faces along their track, and the sighting's facing is a hint or NaN
    across: float = 0.0  # as `by_range`, across the line of sight, for a filter that tells the two apart


class ViewErrors(Section):
    """Standard deviations. The defaults were measured of a detector on the twin's frames: see docs/benchmarks.md."""

    range: Annotated[Share, Field(le=0.5)] = 0.035  # as a share of it
    bearing_deg: Annotated[NonNegative, Field(le=30)] = 0.4
    facing_deg: Annotated[NonNegative, Field(le=180)] | None = None  # by default none is measured
    miss_rate: Annotated[Share, Field(le=0.9)] = 0.15
    rate_hz: Annotated[Positive, Field(ge=1, le=30)] | None = None  # of its looks; by default, that of the frames

    @property
    def deviations(self) -> tuple[float, float, float]:
        """Of range, bearing and facing, as a share and in radians. The last is NaN if it is not measured."""
        facing = math.nan if self.facing_deg is None else math.radians(self.facing_deg)
        return float(self.range), math.radians(self.bearing_deg), facing

    def expected(self, of_the_ideal: SightingErrors) -> SightingErrors:
        """A filter has figures of its own for the ideal sensor, and takes no other to be better."""
        if self == IDEAL:
            return of_the_ideal
        across = max(math.radians(self.bearing_deg), of_the_ideal.across)
        by_range = max(self.range, across, of_the_ideal.by_range)
        return SightingErrors(float(of_the_ideal.least), float(by_range), self.facing_deg is not None, float(across))


IDEAL = ViewErrors(range=0.015, bearing_deg=math.degrees(0.008), facing_deg=math.degrees(0.12), miss_rate=0, rate_hz=10)
_NAMED = {"ideal": IDEAL, "detector": ViewErrors()}


def _by_name(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if (name := given.strip().lower()) not in _NAMED:
        raise ValueError(f"'{given}' is unknown; {suggestion(name, _NAMED)}, or give its keys")
    return _NAMED[name]


NamedViewErrors = Annotated[ViewErrors, BeforeValidator(_by_name)]
