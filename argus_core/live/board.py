"""The latest step of a run. The mission loop only pins it up; whoever reads it pays for making it presentable."""

import time

from argus_core.mission.operator import Operator
from argus_core.model.arrays import Image
from argus_core.model.world import World
from argus_core.perception.faces import to_jpeg
from argus_core.record.log import run_message, step_message, unseen_message
from argus_core.record.replay import Json
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement
from argus_core.record.snapshot import Snapshot
from argus_core.report.map_data import map_frame, map_of_unseen, map_setting


class Board:
    def __init__(self, world: World, operator: Operator) -> None:
        self.operator, self._names = operator, world.fleet.names
        self.setting = map_setting(run_message(world, world.link.radio), self._names)
        self._latest: tuple[Snapshot, Judgement, float] | None = None
        self._pictures: dict[str, tuple[float, Image]] = {}
        self._ending: str | None = None

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        self._latest = snapshot, judgement, time.monotonic()
        for name, image in snapshot.images.items():
            self._pictures[name] = snapshot.time, image

    def write_end(self, result: RunResult, shots: object) -> None:
        landed = "Every drone is down." if result.landed else "NOT every drone is known to be down."
        self._ending = f"The run has ended{f': {result.aborted}' if result.aborted else ''}. {landed}"

    def state(self) -> Json:
        state: Json = {"told": dict(self.operator.words), "ending": self._ending}
        if (latest := self._latest) is None:
            return state
        snapshot, judgement, pinned_at = latest
        numbers: dict[str, int] = {}
        activities: dict[str, int] = {}
        return state | {
            "age": time.monotonic() - pinned_at,
            "frame": map_frame(step_message(snapshot, judgement), self.setting, numbers, activities),
            "unseen": [map_of_unseen(unseen_message(snapshot.time, snapshot.belief.unseen))] if snapshot.belief else [],
            "ids": list(numbers),
            "activities": list(activities),
            "links": snapshot.links,
            "troubles": snapshot.troubles,
            "withdrawn": snapshot.withdrawn,
            "pictures": {name: taken for name, (taken, _) in dict(self._pictures).items()},
        }

    def picture(self, name: str) -> bytes | None:
        return to_jpeg(self._pictures[name][1], quality=70) if name in self._pictures else None
