"""The latest step of a run. The mission loop only pins it up; whoever reads it pays for making it presentable."""

import time
from pathlib import Path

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
        self.ending: Json | None = None
        self.report: Path | None = None  # once it is written

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        self._latest = snapshot, judgement, time.monotonic()
        for name, image in snapshot.images.items():
            self._pictures[name] = snapshot.time, image

    def write_end(self, result: RunResult, shots: object) -> None:
        doubted = [] if result.landed else result.unconfirmed or list(self._names)
        landed = (
            f"NOT every drone is known to be down: look at {', '.join(doubted)}." if doubted else "Every drone is down."
        )
        self.ending = {
            "words": f"The run has ended{f': {result.aborted}' if result.aborted else ''}. {landed}",
            "doubted": doubted,
        }

    def offer(self, report: Path) -> None:
        self.report = report.resolve()

    def close(self) -> None:
        """A run that was broken off has not said how it ended."""
        words = "The run was broken off, and no drone is known to be down. Look at them, and at the terminal."
        self.ending = self.ending or {"words": words, "doubted": list(self._names)}

    def state(self) -> Json:
        state: Json = {"told": dict(self.operator.words), "ending": self.ending}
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
