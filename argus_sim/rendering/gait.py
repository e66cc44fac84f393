"""How a person walks: where their joints are, as shares of their stature. x is forward, y is left and z is up."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.columns import numbered


class _Joint(NamedTuple):
    """Of one side of the body."""

    shoulder: int
    elbow: int
    wrist: int
    hip: int
    knee: int
    ankle: int
    toe: int


JOINT = numbered(_Joint)
LEFT, RIGHT = range(2)

THIGH, SHIN, FOOT, ANKLE_HEIGHT, HALF_HIPS = 0.245, 0.245, 0.075, 0.028, 0.05
TRUNK, UPPER_ARM, FOREARM = 0.285, 0.175, 0.16
WALK, WALKING_STEP = 1.3, 0.41  # [m/s], and the length of a step at that speed. It grows with the speed's root
LONGEST_STEP = 0.6
SETTLING = 0.25  # [s] over which legs take up a new speed
AT_REST = 0.005  # [m/s]
FASTEST = 12.0  # [m/s] beyond which someone was put there, and did not walk


@dataclass
class Gait:
    stature: float  # [m]
    phase: float  # [rad] a turn for each two steps
    speed: float = 0.0  # [m/s]
    _last: tuple[float, float, float] | None = None  # time, x and y

    @property
    def step_length(self) -> float:
        return min(WALKING_STEP * math.sqrt(self.speed / WALK), LONGEST_STEP)

    def walk_to(self, time: float, x: float, y: float) -> None:
        then, then_x, then_y = self._last or (math.inf, x, y)
        self._last = time, x, y
        seconds, distance = time - then, math.hypot(x - then_x, y - then_y)
        if seconds < 0 or distance > FASTEST * seconds:
            self.speed = 0.0
        elif seconds:
            self.speed += (distance / seconds - self.speed) * -math.expm1(-seconds / SETTLING)
            self.speed *= bool(distance or self.speed > AT_REST)
            self.phase += math.pi * distance / (self.stature * max(self.step_length, 0.1))

    def joints(self, half_shoulders: float) -> Floats:
        """(sides, joints, 3), with the lower foot on the ground."""
        swing = math.asin(self.step_length / 2 / (THIGH + SHIN))
        left = _side(self.phase, swing, half_shoulders)
        right = _side(self.phase + math.pi, swing, half_shoulders) * (1, -1, 1)
        joints = np.array([left, right])
        joints[..., 2] += ANKLE_HEIGHT - joints[:, [JOINT.ankle, JOINT.toe], 2].min()
        return joints


def _side(phase: float, swing: float, half_shoulders: float) -> Floats:
    """The left, about the middle of the hips. A knee bends as its leg comes forward, and an arm swings against it."""
    thigh = swing * math.sin(phase)
    shin = thigh - 2.0 * swing * max(math.cos(phase + 0.6), 0.0)
    arm = -0.9 * thigh
    hip = np.array([0, HALF_HIPS, 0])
    knee = hip + _hanging(THIGH, thigh, 0.004)
    ankle = knee + _hanging(SHIN, shin, 0.002)
    toe = ankle + _hanging(FOOT, math.pi / 2 + 0.6 * shin, 0.012)
    shoulder = np.array([0.04 * swing, half_shoulders, TRUNK])
    elbow = shoulder + _hanging(UPPER_ARM, arm - 0.05, 0.018)
    wrist = elbow + _hanging(FOREARM, arm + 0.2 + 0.6 * swing, 0.0)
    return np.array([shoulder, elbow, wrist, hip, knee, ankle, toe])


def _hanging(length: float, forward: float, outward: float) -> Floats:
    """A limb that is swung so many radians forward."""
    return np.array([length * math.sin(forward), outward, -length * math.cos(forward)])
