"""Everything that a run leaves in its folder."""

import re
from collections.abc import Mapping
from pathlib import Path

from argus_core.formats.loading import RESOLVED_WORLD, save_resolved_world
from argus_core.formats.writing import write_text, writing
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_core.record.log import RunLog
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement
from argus_core.record.snapshot import Snapshot
from argus_core.report.page import write_report

RUN_FILES = (RESOLVED_WORLD, "summary.json", "run.mcap", "report.html", "video.mp4")


def refuse_to_overwrite(folder: Path) -> None:
    if any((folder / name).exists() for name in RUN_FILES):
        raise InputError(f"{folder}: already holds a run; choose another folder, or give --overwrite")


class RunFolder:
    def __init__(self, folder: Path, world: World, with_video: bool) -> None:
        self._folder, self._video = folder, None
        with writing(folder / "run.mcap"):
            for old in (*(folder / name for name in RUN_FILES), *folder.glob("shots/shot-*.jpg")):
                old.unlink(missing_ok=True)
            self._log = RunLog(folder / "run.mcap", world, world.events, world.link.radio)
        save_resolved_world(world, folder)
        if with_video:
            from argus_core.report.video import Video

            self._video = Video(folder / "video.mp4", world)

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        if snapshot.time < 0:  # the lead-in of a start in the air
            return
        self._log.write_step(snapshot, judgement)
        if self._video:
            self._video.add(snapshot, judgement)

    def write_end(self, result: RunResult, shots: Mapping[str, bytes]) -> None:
        for number, (target, jpeg) in enumerate(sorted(shots.items())):
            self._log.write_shot(target, jpeg)
            safe_name = re.sub(r"[^A-Za-z0-9_-]", "_", target)[:40]
            with writing(path := self._folder / "shots" / f"shot-{number}-{safe_name}.jpg"):
                path.write_bytes(jpeg)
        self._log.write_summary(result)
        write_text(self._folder / "summary.json", result.model_dump_json(indent=1) + "\n")

    def close(self) -> None:
        self._log.close()
        if self._video:
            self._video.close()
        write_report(self._folder)
