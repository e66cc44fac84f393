"""What a drone has learnt of the people on its site: whether they walk, and whether they come and go."""

import numpy as np

from argus_core.client.stand_off import USUAL_PACE
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE

WALKING = 0.35  # [m/s] which noise does not give someone who stands,
SETTLED = 1.0  # [s] once they have been tracked this long,
NOTES = 4  # and this many times in a row
LATECOMER = 3.0  # [s] after the first word of anyone


class Company:
    def __init__(self) -> None:
        self._walking_notes, self._first_note_at, self._has_latecomers = 0, np.inf, False
        self.pace = 0.0  # as `People.pace`

    def note(self, time: float, people: Floats) -> None:
        """`people` are rows of estimates, of everyone there."""
        self._first_note_at = min(self._first_note_at, time)
        if not self._has_latecomers:
            self._has_latecomers = bool((people[:, ESTIMATE.age] < time - self._first_note_at - LATECOMER).any())
        if not self.pace:
            speeds = np.hypot(people[:, ESTIMATE.vx], people[:, ESTIMATE.vy])
            is_walking = (speeds[people[:, ESTIMATE.age] > SETTLED] > WALKING).any()
            self._walking_notes = (self._walking_notes + 1) * bool(is_walking)
            self.pace = USUAL_PACE * (self._walking_notes >= NOTES)

    def may_surprise(self, told: int, in_sight: int) -> bool:
        """Whether someone may walk up unseen, when it was last `told` of that many people and now sees some."""
        return bool(self.pace) and (self._has_latecomers or in_sight < max(told, 1))
