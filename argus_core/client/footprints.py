"""Where people have lately walked."""

from collections import deque

import numpy as np

from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import HEAD_CLEARANCE
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE

PERIOD = 1.0  # [s] between notes
KEPT, RECENT = 120, 30  # notes
CELL = 0.5  # [m]


class Footprints:
    def __init__(self, briefing: Briefing) -> None:
        self._may_be_low = briefing.may_climb and briefing.heights[0] < briefing.traits.tallest + HEAD_CLEARANCE
        self._notes: deque[Floats] = deque(maxlen=KEPT)

    def note(self, people: Floats) -> None:
        """`people` are rows of estimates."""
        self._notes.append(people[people[:, ESTIMATE.still] == 0, : ESTIMATE.y + 1])

    def recent(self) -> list[Floats]:
        return list(self._notes)[-RECENT:]

    def cells(self) -> Floats:
        """(n, 2), in order of x. Empty where no drone could be low enough to be walked into."""
        if not self._may_be_low:
            return np.zeros((0, 2))
        cells = np.unique(np.round(np.concatenate(self._notes) / CELL).view(complex))
        return np.asarray(cells.view(float).reshape(-1, 2) * CELL)
