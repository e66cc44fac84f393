"""Keeps a drone's own targets between the top and the bottom of its frame: by the gimbal, and by leaning little."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.client import memory as slots
from argus_core.client.odometry import YAW, X, Y, Z
from argus_core.client.policy import observation as fields
from argus_core.client.policy.energy import FLAT, Framing
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import Limits
from argus_core.model.arrays import Floats
from argus_core.model.drone import Drone
from argus_core.model.fleet import GRAVITY
from argus_core.model.vocabulary import Rule
from argus_core.perception.filtering import expected_rows

LEAST_TILT = 0.07  # [rad] allowed however little room there is, or it could never make more


class Framer:
    def __init__(self, briefing: Briefing, drone: Drone, odometry: Floats, memory: Floats) -> None:
        self._drone, self._odometry, self._memory = drone, odometry, memory
        self._book = briefing.drone_traits[drone.number]
        self._limits = Limits.of(drone)
        self.traits = self._book.usual

    def expect(self, targets: Sequence[str]) -> None:
        """Of several kinds, it frames the tallest."""
        kinds = map(self._book.of, targets)
        self.traits = max(kinds, key=lambda kind: kind.feature_height or kind.height, default=self.traits)

    def framing(self, time: float, pitch: float) -> Framing:
        """With the gimbal on the middle of its targets, or at `pitch` if it has none."""
        drone, traits = self._drone, self.traits
        if traits not in self._book.framed:
            return FLAT._replace(pitch=float(pitch))
        above = traits.height - self._odometry[Z]
        below = above - (traits.feature_height or traits.height)
        half, room = drone.camera.vertical_aov / 2, math.inf
        if len(depths := self._depths(time)):
            highest, lowest = float(np.arctan2(above, depths).max()), float(np.arctan2(below, depths).min())
            pitch = min(max((highest + lowest) / 2, drone.pitches[0]), drone.pitches[1])
            room = half - max(highest - pitch, pitch - lowest)
        tilt = self._limits.tilt if drone.mount else min(max(room, LEAST_TILT), self._limits.tilt)
        push = GRAVITY * math.tan(tilt)
        return Framing(
            Rule.FRAME,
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

    def _depths(self, time: float) -> Floats:
        """How far ahead each of its targets is."""
        own, odometry = expected_rows(self._memory[self._memory[:, slots.ASSIGNED] > 0], time), self._odometry
        depths = (own[:, :2] - odometry[X : Y + 1]) @ (math.cos(odometry[YAW]), math.sin(odometry[YAW]))
        return np.asarray(depths[depths > 0.3])
