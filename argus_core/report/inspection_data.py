"""What the report draws of an inspection: each drone's stops, and when each patch of surface was covered."""

import math
from dataclasses import dataclass, field

from argus_core.model.columns import DRONE
from argus_core.model.vocabulary import FOLLOWING
from argus_core.record.replay import Json

MAX_PATCHES = 20_000  # of more, an even share is drawn
AT_A_STOP = 0.5  # [m]


@dataclass
class Inspection:
    is_tour: bool
    stops: dict[int, list[Json]] = field(default_factory=dict)  # by drone
    _goals: dict[int, object] = field(default_factory=dict)
    _patches: list[list[float]] = field(default_factory=list)
    _covered_at: dict[int, float] = field(default_factory=dict)

    def add_step(self, step: Json) -> None:
        """A tour is the goals that a drone was given, in turn."""
        if not self.is_tour:
            return
        heights = step.get("goal_heights") or [None] * len(step["drones"])
        for drone, (goal, height, pose) in enumerate(zip(step["goals"], heights, step["drones"], strict=True)):
            if not (goal and step["activities"][drone] in FOLLOWING):
                continue
            own = self.stops.setdefault(drone, [])
            if self._goals.get(drone) != (goal, height):
                self._goals[drone] = goal, height
                own.append({"reached": None})
            place = [*goal[:2], pose[DRONE.z] if height is None else height]
            own[-1] |= {"place": [round(value, 2) for value in place], "yaw": round(goal[2], 2)}
            if own[-1]["reached"] is None and math.dist(place, pose[:3]) < AT_A_STOP:
                own[-1]["reached"] = round(step["t"], 2)

    def add_surface(self, message: Json) -> None:
        self._patches += message["patches"]
        self._covered_at |= dict.fromkeys(message["covered"], round(message["t"], 2))

    def for_the_page(self, meshes: list[Json]) -> Json:
        """Patches are their corners, and when they were first covered, if ever."""
        stride = -(-len(self._patches) // MAX_PATCHES) or 1
        patches = [[corners, self._covered_at.get(number)] for number, corners in enumerate(self._patches)]
        is_whole = bool(patches) and all(mesh["inspect"] for mesh in meshes)  # so that no block need stand for a mesh
        return {
            "tours": sorted(self.stops.items()),
            "patches": patches[::stride],
            "patchStride": stride,
            "isAllPatches": is_whole,
        }
