"""What the sensors show while the drone stands still, when every change is noise."""

import math
from collections import deque
from statistics import median

from argus_core.model.signals import Fix, Navdata

SAMPLES, LEAST_SAMPLES = 80, 10
OUTLIER = 5.0  # times the median change: the drone was moved, or the tracker slipped


class Jitter:
    def __init__(self, period: float = math.inf) -> None:
        self._period, self._last = period, tuple[float, ...]()
        self._changes: deque[float] = deque(maxlen=SAMPLES)

    def add(self, *values: float) -> None:
        if math.isfinite(sum(values)):
            pairs = zip(values, self._last, strict=False)
            self._changes.extend(abs(math.remainder(now - before, self._period)) for now, before in pairs)
            self._last = values

    @property
    def size(self) -> float:
        """The standard deviation of one value, or 0 if too few have been seen."""
        if len(self._changes) < LEAST_SAMPLES:
            return 0.0
        most = OUTLIER * median(self._changes)
        usual = [change for change in self._changes if change <= most]
        return math.sqrt(sum(change**2 for change in usual) / len(usual) / 2)


class SeenAtRest:
    def __init__(self) -> None:
        self.attitude, self.speeds, self.place, self.yaw = Jitter(), Jitter(), Jitter(), Jitter(math.tau)
        self._heights: deque[float] = deque(maxlen=SAMPLES)

    def note_navdata(self, navdata: Navdata) -> None:
        self.attitude.add(navdata.roll, navdata.pitch)
        self.speeds.add(navdata.forward_speed, navdata.left_speed)

    def note_fix(self, fix: Fix, height: float) -> None:
        self.place.add(fix.x, fix.y)
        self.yaw.add(fix.yaw)
        if math.isfinite(height):
            self._heights.append(height)

    @property
    def tracked_height(self) -> float | None:
        """The tracker's floor need not be at 0, nor its markers at the drone's centre."""
        return median(self._heights) if self._heights else None
