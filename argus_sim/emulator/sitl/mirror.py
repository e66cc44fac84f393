"""A simulator's true state, as a body in the twin."""

import math

import numpy as np

from argus_core.model.arrays import Floats
from argus_sim.emulator.sitl.programs import TrueState
from argus_sim.vehicle.columns import BODY

FURTHEST_GUESS = 0.3  # [s] for which a state is carried forward or back


class Mirror:
    def __init__(self, rest: Floats, earth_radius: float) -> None:
        """`rest` is the body's place on its pad, for which the simulator's first state stands."""
        self._rest, self._metres_per_degree = rest, math.radians(earth_radius)
        self._first: TrueState | None = None
        self._latest: tuple[float, TrueState] | None = None

    def note(self, time: float, state: TrueState) -> None:
        if state.lat or state.lon:  # zeros come before its physics has started
            self._first, self._latest = self._first or state, (time, state)

    def body_at(self, time: float) -> Floats | None:
        if self._first is None or self._latest is None:
            return None
        (noted_at, state), first = self._latest, self._first
        north = (state.lat - first.lat) * self._metres_per_degree
        east = math.remainder(state.lon - first.lon, 360) * self._metres_per_degree * math.cos(math.radians(first.lat))
        ahead = min(max(time - noted_at, -FURTHEST_GUESS), FURTHEST_GUESS)
        velocity = np.take(state.velocity, [1, 0, 2]) * (1, 1, -1)  # east, north and up
        place = np.add(self._rest, (east, north, state.amsl - first.amsl)) + ahead * velocity
        place[BODY.z] = max(place[BODY.z], self._rest[BODY.z])
        turn = _world_from_body(state.turn, more_yaw=-ahead * state.yaw_rate)
        return np.array([*place, *turn, *velocity, 0.0, 0.0, -state.yaw_rate])


def _world_from_body(turn: tuple[float, float, float, float], more_yaw: float) -> tuple[float, float, float, float]:
    """From an autopilot's w, x, y, z to the twin's x, y, z, w: forward, left and up, in east, north and up."""
    w, x, y, z = np.multiply(turn, (1, 1, -1, -1))  # now in north, west and up
    half_yaw = (math.pi / 2 + more_yaw) / 2
    cos, sin = math.cos(half_yaw), math.sin(half_yaw)
    return cos * x - sin * y, cos * y + sin * x, cos * z + sin * w, cos * w - sin * z
