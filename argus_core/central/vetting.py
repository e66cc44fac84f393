"""Looks over a strategy's goals. A user's own may return anything."""

import math
from collections import Counter
from collections.abc import Mapping

from argus_core.flight.briefing import Briefing
from argus_core.model.errors import FlightError
from argus_core.model.goal import Goal


class Vetting:
    """What makes no sense ends the run. What cannot be reached is counted, and flown as near as is safe."""

    def __init__(self, briefing: Briefing, are_flown: bool) -> None:
        """An auction's goals are not flown: they only say who may bid."""
        self._briefing, self._are_flown = briefing, are_flown
        self.counts = Counter[str]()
        self.faults: dict[str, str] = {}  # of the latest goals, by drone

    def sensible(self, goals: Mapping[str, Goal]) -> Mapping[str, Goal]:
        """The same, unless they make no sense."""
        if not isinstance(goals, Mapping):
            raise FlightError(f"the strategy returned {type(goals).__name__}, not a mapping of drone names to goals")
        names = self._briefing.site.camera_names
        for name, goal in goals.items():
            if name not in names:
                kinds = "drones and cameras" if self._briefing.cameras else "drones"
                raise FlightError(f"the strategy gave a goal to {name!r}, and the {kinds} are {', '.join(names)}")
            if not _is_goal(goal):
                raise FlightError(f"the strategy gave {name} {goal!r}, which is not a Goal that can be flown")
        return goals

    def passed(self, goals: Mapping[str, Goal], offered: set[str]) -> dict[str, Goal]:
        """Those for the drones that were `offered` to the strategy."""
        kept = {name: goal for name, goal in goals.items() if name in offered}
        flown = kept if self._are_flown else {}
        faults = {name: self._briefing.for_kind_of(name).fault_of(goal) for name, goal in flown.items()}
        self.faults = {name: fault for name, fault in faults.items() if fault}
        self.counts.update(self.faults.values())
        return kept


def _is_goal(goal: object) -> bool:
    if not isinstance(goal, Goal):
        return False
    sizes = goal.z or 0, goal.speed or 0, goal.max_tilt or 0, goal.zoom
    try:
        vx, vy = goal.velocity
        numbers = goal.x, goal.y, goal.yaw, goal.pitch, goal.camera_yaw or 0, vx, vy, *sizes
        return math.isfinite(sum(numbers)) and min(sizes) >= 0
    except (TypeError, ValueError):
        return False
