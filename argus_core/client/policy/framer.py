"""Keeps a drone's own targets between the top and the bottom of its frame: by the gimbal, and by leaning little."""

import math
from collections.abc import Sequence

from argus_core.client import memory as slots
from argus_core.client.odometry import YAW, X, Y, Z
from argus_core.client.policy import observation as fields
from argus_core.client.policy.energy import FLAT, Framing
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import pinned, step_kernel
from argus_core.model.arrays import Floats
from argus_core.model.drone import Drone
from argus_core.model.fleet import GRAVITY
from argus_core.model.vocabulary import Rule
from argus_core.perception.filtering import expected

LEAST_TILT = 0.07  # [rad] allowed however little room there is, or it could never make more


class Framer:
    def __init__(self, briefing: Briefing, drone: Drone, odometry: Floats, memory: Floats) -> None:
        self._drone, self._odometry, self._memory = drone, odometry, memory
        self._book = briefing.drone_traits[drone.number]
        self._limits = Limits.of(drone)
        self._half_tall, self._pitches, self._depth_range = (
            drone.camera.vertical_aov / 2,
            drone.pitches,
            pinned(_depth_range),
        )
        self.traits = self._book.usual
        self._is_framed = self.traits in self._book.framed

    def expect(self, targets: Sequence[str]) -> None:
        """Of several kinds, it frames the tallest."""
        kinds = map(self._book.of, targets)
        self.traits = max(kinds, key=lambda kind: kind.feature_height or kind.height, default=self.traits)
        self._is_framed = self.traits in self._book.framed

    def framing(self, time: float, pitch: float) -> Framing:
        """With the gimbal on the middle of its targets, or at `pitch` if it has none."""
        drone, traits = self._drone, self.traits
        if not self._is_framed:
            return FLAT._replace(pitch=float(pitch))
        above = traits.height - float(self._odometry[Z])
        below = above - (traits.feature_height or traits.height)
        half, room = self._half_tall, math.inf
        near, far = self._depth_range(self._odometry, self._memory, float(time))
        if near <= far:
            highest, lowest = (
                math.atan2(above, near if above > 0 else far),
                math.atan2(below, far if below > 0 else near),
            )
            pitch = min(max((highest + lowest) / 2, self._pitches[0]), self._pitches[1])
            room = half - max(highest - pitch, pitch - lowest)
        tilt = self._limits.tilt if drone.mount else min(max(room, LEAST_TILT), self._limits.tilt)
        push = GRAVITY * math.tan(tilt)
        return Framing(
            int(Rule.FRAME),
            above,
            below,
            half,
            float(pitch),
            push,
            self._limits.drag,
            not drone.mount,
            not drone.is_stabilised,
        )

    def levelled(self, observation: Floats, framing: Framing) -> Floats:
        """The observation with its greatest range as it is along the ground."""
        drop = max(abs(framing.above), abs(framing.below))
        observation = observation.copy()
        observation[fields.FAR] = math.sqrt(max(observation[fields.FAR] ** 2 - drop**2, 0.01))
        return observation


@step_kernel
def _depth_range(odometry: Floats, memory: Floats, time: float) -> tuple[float, float]:
    """How far ahead the nearest and the furthest of its targets are."""
    near, far = math.inf, -math.inf
    for track in memory:
        x, y, _, _, _ = expected(track, time)
        depth = (x - odometry[X]) * math.cos(odometry[YAW]) + (y - odometry[Y]) * math.sin(odometry[YAW])
        if track[slots.ASSIGNED] > 0 and depth > 0.3:
            near, far = min(near, depth), max(far, depth)
    return near, far
