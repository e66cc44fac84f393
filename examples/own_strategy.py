"""A strategy of one's own: each drone hovers in front of the nearest target that no other has taken."""

import math

from argus_core import Briefing, Goal, Situation


class FaceTheNearest:
    def __init__(self, briefing: Briefing) -> None:
        self.distance = (briefing.camera.min_range + briefing.camera.reach) / 2

    def plan(self, situation: Situation) -> dict[str, Goal]:
        free = dict(zip(situation.targets.ids, situation.targets.after(1.0).poses, strict=True))
        goals = {}
        for drone in situation.drones[: len(free)]:
            name = min(free, key=lambda each: math.dist(free[each][:2], (drone.x, drone.y)))
            x, y, facing, _ = free.pop(name)
            place = x + self.distance * math.cos(facing), y + self.distance * math.sin(facing)
            goals[drone.name] = Goal(*place, yaw=facing + math.pi, targets=(name,))
        return goals
