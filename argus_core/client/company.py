"""What a drone has learnt of the people on its site: whether they walk, and whether they come and go."""

import numpy as np

from argus_core.flight.limits import USUAL_PACE
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE

WALKING = 0.35  # [m/s] which noise does not give someone who stands,
SETTLED = 1.0  # [s] once they have been tracked this long,
NOTES = 4  # and this many times in a row
ELSEWHERE = 1.5  # [m] which its view sensor does not err by
WARY = 3.0  # [s] for which it must have had everyone in sight again
LATECOMER = 3.0  # [s] after the first word of anyone


def gaps_to_nearest(people: Floats, others: Floats) -> Floats:
    """[m] from each row of estimates to the nearest of the others."""
    return np.asarray(np.linalg.norm(people[:, None, :2] - others[:, :2], axis=2).min(axis=1, initial=np.inf))


class Company:
    def __init__(self, pace: float, has_latecomers: bool) -> None:
        """As far as is known before the flight."""
        self._walking_notes, self._first_note_at, self._lost_sight_at = 0, np.inf, -np.inf
        self.has_latecomers = has_latecomers
        self.pace = pace  # as `People.pace`

    def note(self, time: float, people: Floats) -> None:
        """`people` are rows of estimates, of everyone there."""
        self._first_note_at = min(self._first_note_at, time)
        if not self.has_latecomers:
            self.has_latecomers = bool((people[:, ESTIMATE.age] < time - self._first_note_at - LATECOMER).any())
        if not self.pace:
            speeds = np.hypot(people[:, ESTIMATE.vx], people[:, ESTIMATE.vy])
            is_walking = (speeds[people[:, ESTIMATE.age] > SETTLED] > WALKING).any()
            self._walking_notes = (self._walking_notes + 1) * bool(is_walking)
            self.pace = USUAL_PACE * (self._walking_notes >= NOTES)

    def note_sightings(self, time: float, seen: Floats, told: Floats, doubt: float) -> None:
        """For a drone that is cut off: someone who is far from all that it was last `told` of has walked there."""
        if (gaps_to_nearest(seen[seen[:, ESTIMATE.age] > SETTLED], told) > ELSEWHERE + doubt).any():
            self.pace = max(self.pace, USUAL_PACE)
            self.has_latecomers |= not len(told)
        if len(seen) < max(len(told), 1):
            self._lost_sight_at = time

    def may_surprise(self, time: float) -> bool:
        """Whether someone may walk up unseen to a drone that is cut off."""
        return bool(self.pace) and (self.has_latecomers or time - self._lost_sight_at < WARY)
