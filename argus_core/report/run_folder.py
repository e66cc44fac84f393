"""Everything that a run leaves in its folder."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Self

from argus_core.formats.loading import RESOLVED_WORLD, save_resolved_world
from argus_core.formats.writing import safe_name, writing
from argus_core.mission.lab import overhead_calibration
from argus_core.model.conditions import Event
from argus_core.model.errors import FlightError, InputError
from argus_core.model.world import World
from argus_core.record.log import RunLog
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement
from argus_core.record.snapshot import Snapshot
from argus_core.record.viewer_topics import Optics
from argus_core.report.page import write_report

if TYPE_CHECKING:
    from argus_core.report.streams import Streams
    from argus_core.report.video import Video

SUMMARY = "summary.json"
RUN_FILES = (RESOLVED_WORLD, SUMMARY, "run.mcap", "report.html", "video.mp4")
UNFINISHED = "unfinished"  # within a folder that holds an earlier run
SUMMARY_ROOM = 32_000  # bytes set aside before the flight, in case the disk fills


def refuse_to_overwrite(folder: Path) -> None:
    if _holds_a_run(folder):
        raise InputError(f"{folder}: already holds a run; choose another folder, or give --overwrite")


class RunFolder:
    """An earlier run stays as it is until this one is whole. A file that cannot be written never stops a landing."""

    def __init__(
        self, folder: Path, world: World, with_video: bool, on_report: Callable[[Path], None] | None = None
    ) -> None:
        self._folder, self._on_report = folder, on_report
        self._video: Video | None = None
        self._streams: Streams | None = None
        self._home = folder / UNFINISHED if _holds_a_run(folder) else folder
        self._room = self._home / f"{SUMMARY}.partial"
        self._is_down = False
        self.trouble: str | None = None  # why the run must stop
        with writing(self._home / "run.mcap"):
            _remove_run(self._home)
            self._room.write_bytes(b" " * SUMMARY_ROOM)
            self._log = RunLog(self._home / "run.mcap", world, world.events, world.link.radio, _optics(world))
            save_resolved_world(world, self._home)
            if with_video:
                from argus_core.report import streams, video

                self._video = video.Video(self._home / "video.mp4", world)
                if world.backend != "sim":  # the twin's can be rendered again
                    self._streams = streams.Streams(self._home)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with self._noting_trouble():
            self._log.close()
        for film in (self._video, self._streams):
            if film:
                with self._noting_trouble():
                    film.close()
        self._room.unlink(missing_ok=True)
        if not self.trouble:
            with self._noting_trouble():
                write_report(self._home, self._folder.resolve().name)
        if kind is None and self.trouble:
            raise FlightError(self._last_words())
        if kind is None and self._home != self._folder:
            self._replace_earlier_run()
        if self._on_report and not self.trouble:
            self._on_report((self._folder if kind is None else self._home) / "report.html")

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        if snapshot.time < 0 or self.trouble:  # the first is the lead-in of a start in the air
            return
        with self._noting_trouble():
            self._log.write_step(snapshot, judgement)
            if self._video:
                self._video.add(snapshot, judgement)
            if self._streams:
                self._streams.add(snapshot)

    def add_event(self, event: Event, world: World) -> None:
        """`world` has it."""
        self._log.add_fault(event)
        with self._noting_trouble():
            save_resolved_world(world, self._home)

    def write_end(self, result: RunResult, shots: Mapping[str, bytes]) -> None:
        self._is_down = result.landed
        with self._noting_trouble():
            with self._room.open("r+b") as room:
                room.write(result.model_dump_json(indent=1).encode() + b"\n")
                room.truncate()
            self._room.replace(self._home / SUMMARY)
        if self.trouble:
            return
        with self._noting_trouble():
            for number, (target, jpeg) in enumerate(sorted(shots.items())):
                self._log.write_shot(target, jpeg)
                with writing(path := self._home / "shots" / f"shot-{number}-{safe_name(target)}.jpg"):
                    path.write_bytes(jpeg)
            self._log.write_summary(result)

    @contextmanager
    def _noting_trouble(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.trouble = self.trouble or f"{self._home}: cannot be written ({error.strerror})"
        except InputError as error:
            self.trouble = self.trouble or str(error)

    def _last_words(self) -> str:
        fleet = "The fleet is down" if self._is_down else "NOT every drone is known to be down"
        saved = "The summary and the log so far are" if (self._home / SUMMARY).exists() else "The log so far is"
        earlier = f", and the earlier run is still in {self._folder}" * (self._home != self._folder)
        return f"{self.trouble}. {fleet}. {saved} in {self._home}{earlier}"

    def _replace_earlier_run(self) -> None:
        with writing(self._folder / SUMMARY):
            _remove_run(self._folder)
            for path in _files_of(self._home):
                (moved := self._folder / path.relative_to(self._home)).parent.mkdir(exist_ok=True)
                path.replace(moved)
        for emptied in (self._home / "shots", self._home / "streams", self._home):
            with suppress(OSError):  # it is not there, or its owner has put something in it
                emptied.rmdir()


def _optics(world: World) -> Optics:
    return Optics(world.lenses, overhead_calibration(world) if world.perception == "overhead" else None)


def _files_of(folder: Path) -> list[Path]:
    named = filter(Path.exists, (folder / name for name in RUN_FILES))
    return [*named, *folder.glob("shots/shot-*.jpg"), *folder.glob("streams/*.mkv")]


def _holds_a_run(folder: Path) -> bool:
    return any((folder / name).exists() for name in RUN_FILES)


def _remove_run(folder: Path) -> None:
    for path in _files_of(folder):
        path.unlink()
