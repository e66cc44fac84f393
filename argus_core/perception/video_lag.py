"""How much later a real camera's frames are than they are dated, from when its picture turns beside its attitude.

A gimbal may slew at 90° a second, so a tenth of a second puts someone metres from where they are.
"""

import math
from collections import deque

import cv2
import numpy as np

from argus_core.model.optics import Lens
from argus_core.model.signals import Frame

LAGS = np.arange(-30, 81) / 100  # [s] that are tried
SMALL = 128, 72  # [px] of the pictures that are compared
LONGEST_GAP = 0.7  # [s] between two of them
LEAST_RESPONSE = 0.08  # of their correlation's peak, below which they have nothing in common
MOST_MISFIT = math.radians(6)  # that one pair counts for, since the ground slides by too, and paving repeats
CONVINCING = math.radians(12)  # of misfit, by which a lag must beat none
KEPT = 0.995  # of the evidence, with each pair
ATTITUDES = 40  # steps for which they are kept
WORTH_TELLING, SETTLED = 0.06, 100  # [s], after so many pairs


class VideoLag:
    def __init__(self, lens: Lens) -> None:
        self._focals = lens.fx * SMALL[0] / lens.width, lens.fy * SMALL[1] / lens.height
        self._attitudes = deque[tuple[float, float, float]](maxlen=ATTITUDES)
        self._window = cv2.createHanningWindow(SMALL, cv2.CV_32F)
        self._last: Frame | None = None
        self._misfits = np.zeros(len(LAGS))
        self._pairs, self.seconds = 0, 0.0
        self.notice: str | None = None

    def note(self, time: float, pitch: float, yaw: float) -> None:
        """Of the camera; the yaw may count from any fixed axis."""
        if not self._attitudes or time > self._attitudes[-1][0]:
            self._attitudes.append((time, pitch, yaw))

    def add(self, frame: Frame) -> None:
        grey = cv2.cvtColor(cv2.resize(frame.image, SMALL, interpolation=cv2.INTER_AREA), cv2.COLOR_BGR2GRAY)
        before, self._last = self._last, Frame(frame.time, np.asarray(grey, np.uint8))
        if before is None or not self._attitudes or frame.time - before.time > LONGEST_GAP:
            return
        earlier, later = (each.astype(np.float32) - np.float32(each.mean()) for each in (before.image, grey))
        (right, down), response = cv2.phaseCorrelate(earlier, later, self._window)
        if not response > LEAST_RESPONSE:
            return
        times, pitches, yaws = np.transpose(self._attitudes)
        moments = np.array([[before.time], [frame.time]]) - LAGS
        pitches, yaws = np.interp(moments, times, pitches), np.interp(moments, times, np.unwrap(yaws))
        left_misfits = (yaws[1] - yaws[0]) * np.cos(pitches[0]) - math.atan(right / self._focals[0])
        up_misfits = pitches[1] - pitches[0] - math.atan(down / self._focals[1])
        self._misfits = KEPT * self._misfits + np.fmin(np.hypot(left_misfits, up_misfits), MOST_MISFIT)
        if self._misfits.min() < self._misfits[LAGS == 0][0] - CONVINCING or self.seconds:
            self.seconds = float(LAGS[self._misfits.argmin()])
        self._pairs += 1
        if self._pairs >= SETTLED and abs(self.seconds) >= WORTH_TELLING and not self.notice:
            way = "later" if self.seconds > 0 else "sooner"
            self.notice = f"its video comes about {abs(self.seconds):.2f} s {way} than front.latency says"
