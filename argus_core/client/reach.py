"""Keeps one drone where the radio map says that it can be heard."""

import numpy as np
import shapely

from argus_core.flight.briefing import Briefing
from argus_core.geometry.free_space import outline_segments
from argus_core.geometry.routes import capsules
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal

CORNER_ROOM = 0.4  # [m] by which a route may cut into dead ground, so that goals on its edge can be reached


class Reach:
    def __init__(self, briefing: Briefing) -> None:
        signal = briefing.kept_signal
        self._reach = signal.reach if signal else None
        edges = shapely.get_parts(self._reach.buffer(CORNER_ROOM, join_style="mitre")) if self._reach else ()
        self._edges = np.vstack([np.zeros((0, 5)), *(capsules(outline_segments(edge), 0.05) for edge in edges)])
        self._last_heard: Goal | None = None

    def holds(self, x: float, y: float) -> bool:
        return self._reach is None or bool(shapely.intersects_xy(self._reach, x, y))

    def with_edges(self, obstacles: Floats, end: tuple[float, float]) -> Floats:
        """For routing. A goal that is out of reach was meant to be."""
        return np.vstack([obstacles, self._edges]) if len(self._edges) and self.holds(*end) else obstacles

    def note_order(self, pose: tuple[float, float, float, float]) -> None:
        x, y, z, yaw = pose
        if self._reach is not None and z > 1 and self.holds(x, y):
            self._last_heard = Goal(x, y, yaw, z=z)

    def way_back(self, pose: tuple[float, float, float, float]) -> Goal | None:
        """For a drone that is cut off: where it last heard Central, if the map explains the silence."""
        return None if self.holds(*pose[:2]) else self._last_heard
