"""The heading, against the tracker's yaw. The commanded turn decides between the two."""

import math

from argus_core.client.health.bridge import Bridge
from argus_core.client.health.tolerances import SETTLING_FIXES, SMOOTHING, YAW_SPANS, Errors
from argus_core.client.health.trust import Finding, Source
from argus_core.client.health.window import Sample, Window
from argus_core.model.signals import Fix, Navdata


class HeadingCheck:
    def __init__(self, errors: Errors, yaw_rate: float) -> None:
        self._bridge, self.window = Bridge(errors.heading_leap(yaw_rate)), Window(YAW_SPANS, errors.yaw)
        self._reading: float | None = None
        self._residual: float | None = None  # smoothed
        self._fixes = 0

    @property
    def turned(self) -> float:
        """The heading to believe, from a zero of its own."""
        return self._bridge.now.believed

    def read(self, navdata: Navdata, dt: float, modelled: float, is_believed: bool) -> Finding | None:
        """`modelled` is the turn that the sticks account for since the last reading."""
        is_number = math.isfinite(navdata.heading)
        change = modelled
        if is_number:
            before = navdata.heading if self._reading is None else self._reading
            change, self._reading = math.remainder(navdata.heading - before, math.tau), navdata.heading
        if self._bridge.follow(navdata.time, dt, change, modelled, is_believed and not self.window.agreed):
            return Finding(f"heading is {abs(math.degrees(self._bridge.leapt)):.0f}° off since a jump", Source.HEADING)
        return None if is_number else Finding("heading is not a number", Source.HEADING)

    def compare(self, fix: Fix) -> Finding | None:
        if (own := self._bridge.at(fix.time)) is None:
            return None
        residual = fix.yaw - own.read
        if self._residual is not None:
            residual = self._residual + SMOOTHING * math.remainder(residual - self._residual, math.tau)
        self._residual, self._fixes = residual, self._fixes + 1
        if self._fixes < SETTLING_FIXES:
            return None
        if not (self.window.add(Sample(fix.time, residual, 0.0, own.read)) and (agreed := self.window.agreed)):
            return None
        before, apart = self._bridge.at(agreed.time) or own, residual - agreed.difference.real
        unasked = (own.read - own.modelled) - (before.read - before.modelled)
        degrees = f"{abs(math.degrees(apart)):.0f}°"
        if abs(unasked) > abs(unasked + apart):
            return Finding(f"heading is {degrees} from the tracker's, and from its own sticks", Source.HEADING)
        return Finding(f"tracker has turned it {degrees} more than its heading and sticks", Source.TRACKER)
