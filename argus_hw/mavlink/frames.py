"""Between a vehicle's north, east and down, about an origin of its own, and the world, whose +y is north."""

import math

from argus_core.model.signals import Fix
from argus_hw.mavlink.library import Message


def turned(angle: float) -> float:
    """A yaw clockwise from north as one anticlockwise from east, and the other way round."""
    return math.remainder(math.pi / 2 - angle, math.tau)


def body_speeds(position: Message, attitude: Message) -> tuple[float, float]:
    """Forward and left."""
    cos, sin = math.cos(attitude.yaw), math.sin(attitude.yaw)
    return cos * position.vx + sin * position.vy, sin * position.vx - cos * position.vy


class OwnOrigin:
    """It is wherever the vehicle's estimator started, and setting home does not move it. The pad ties it down."""

    def __init__(self, pad: tuple[float, float]) -> None:
        self._pad = pad
        self._origin_xy, self._ground_down = pad, 0.0

    def note_rest(self, position: Message, is_on_its_pad: bool) -> None:
        """The height is zeroed at every rest, since a barometer drifts."""
        self._ground_down = position.z
        if is_on_its_pad:
            self._origin_xy = self._pad[0] - position.y, self._pad[1] - position.x

    def height(self, position: Message) -> float:
        return float(self._ground_down - position.z)

    def fix(self, time: float, position: Message, attitude: Message) -> Fix:
        return Fix(time, self._origin_xy[0] + position.y, self._origin_xy[1] + position.x, turned(attitude.yaw))
