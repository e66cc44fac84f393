"""Which drones earn their flight."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from argus_core.central.situation import DroneEstimate
from argus_core.central.strategies.predictive.weights import (
    IDLE_GAIN,
    IDLE_SECONDS,
    LAUNCH_GAIN,
    MENDING,
    RELIED_ON_FOR,
)
from argus_core.model.arrays import Bools, Floats


class Usefulness:
    def __init__(self) -> None:
        self._useful_at = defaultdict[str, float](lambda: -math.inf)
        self._wanted_at = defaultdict[str, float](lambda: -math.inf)

    def is_relied_on(self, time: float, drone: DroneEstimate) -> bool:
        return not drone.is_leaving and time - self._useful_at[drone.name] < RELIED_ON_FOR

    def judge(self, time: float, drones: Sequence[DroneEstimate], weights: Floats, covers: Floats) -> Bools:
        """Whether each adds enough to those before it: first those that are up, and of those the lately useful.

        A likely view counts as a certain one, since later plans will mend it.
        """

        def precedence(row: int) -> tuple[bool, float, float]:
            drone = drones[row]
            return not drone.airborne, -self._useful_at[drone.name], row if drone.airborne else -covers[row] @ weights

        is_useful, unseen = np.zeros(len(drones), bool), weights.copy()
        for row in sorted(range(len(drones)), key=precedence):
            drone = drones[row]
            if not drone.is_leaving and covers[row] @ unseen > (IDLE_GAIN if drone.airborne else LAUNCH_GAIN):
                is_useful[row], self._useful_at[drone.name] = True, time
                unseen *= 1 - np.minimum(MENDING * covers[row], 1)
        return is_useful

    def should_fly(self, time: float, drone: DroneEstimate, has_work: bool) -> bool:
        if has_work or drone.is_leaving:
            self._wanted_at[drone.name] = time
        return time - self._wanted_at[drone.name] <= IDLE_SECONDS * drone.airborne
