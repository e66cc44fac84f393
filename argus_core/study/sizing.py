"""`argus size`: doubles the fleet until it reaches a coverage, and then halves the difference."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from pydantic import BaseModel

from argus_core.formats.overrides import parse_overrides
from argus_core.model.base import FORMAT_VERSION, Point
from argus_core.model.errors import FlightError, InputError
from argus_core.model.vocabulary import Rule
from argus_core.model.world import World
from argus_core.study.jobs import Job
from argus_core.study.siting import NoRoomForPads, load_with_pads
from argus_core.study.sweep import ResultsTable
from argus_core.study.trials import Trial, trials_of

LEAST_GAIN = 0.01  # of coverage, from twice the drones


class Tried(BaseModel):
    """Means over the seeds, but for the collisions."""

    drones: int
    coverage: float
    ceiling: float  # for cameras that teleport
    energy_j: float
    drones_flown: float
    collisions: int


class Answer(BaseModel):
    """The contents of `size.json`."""

    format_version: int = FORMAT_VERSION
    drones: int | None  # the fewest that reach `wanted`
    wanted: float
    measure: str  # the summary's key
    reason: str | None  # why no number will do
    pads: tuple[Point, ...]  # of that many drones
    seeds: list[int]
    tried: list[Tried]

    def lines(self) -> Iterator[str]:
        yield "Drones  Coverage  Ceiling  Energy (kJ)  Collisions"
        for each in self.tried:
            shares = f"{each.coverage:8.3f}  {each.ceiling:7.3f}"
            yield f"{each.drones:6}  {shares}  {each.energy_j / 1000:11.1f}  {each.collisions:10}"
        if self.drones is None:
            yield f"No number of drones reaches {self.wanted:g}: {self.reason}."
        else:
            yield f"The fewest drones that reach {self.wanted:g}: {self.drones}. Their pads are in size.json."


class Workforce(NamedTuple):
    fly: Callable[[list[Trial]], None]  # those of the trials that are not done
    ceilings: Callable[[list[Job]], list[float]]


class Sizing:
    def __init__(self, source: str, overrides: Sequence[str], seeds: int, folder: Path) -> None:
        self._source, self._keys, self._folder = source, parse_overrides(overrides), folder
        self.smallest = world = self._world(1)
        if world.targets == () or world.score_from >= world.duration:
            cause = "it has no targets" if world.targets == () else "score_from is not before its duration's end"
            raise InputError(f"{source}: there is no coverage to reach, since {cause}")
        self._seeds = range(world.seed, world.seed + seeds)
        self._measure = "coverage_3d" if world.rule == Rule.FRAME else "coverage"
        self._tried: dict[int, Tried] = {}
        self.trials: list[Trial] = []

    def answer(self, wanted: float, most: int, workforce: Workforce) -> Answer:
        too_few, enough, reason = 0, 1, None
        while self._try(enough, workforce) < wanted and not (reason := self._why_stop(enough, most)):
            too_few, enough = enough, self._most_that_fit(enough, min(2 * enough, most))
            if enough == too_few:
                reason = f"the site has no room for more than {enough} pads"
                break
        while not reason and enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (middle, enough) if self._try(middle, workforce) < wanted else (too_few, middle)
        self.trials.sort(key=lambda trial: len(trial.job.world.fleet.names))
        ResultsTable(self._folder, self.trials)
        return Answer(
            drones=None if reason else enough,
            wanted=wanted,
            measure=self._measure,
            reason=reason,
            pads=() if reason else self._world(enough).fleet.used_pads,
            seeds=list(self._seeds),
            tried=[self._tried[size] for size in sorted(self._tried)],
        )

    def _world(self, size: int) -> World:
        return load_with_pads(self._source, self._keys | {"fleet.size": size})

    def _most_that_fit(self, fits: int, hoped: int) -> int:
        try:
            self._world(hoped)
        except NoRoomForPads as error:
            return max(fits, error.found)
        return hoped

    def _try(self, size: int, workforce: Workforce) -> float:
        own = trials_of(Job.of(self._world(size)), self._seeds, {"fleet.size": str(size)}, self._folder)
        self.trials += own
        if not all(trial.is_done for trial in own):
            workforce.fly(self.trials)
        if error := next((trial.error for trial in own if trial.error), None):
            raise FlightError(f"a run of {size} drones failed: {error}")
        rows = [trial.row() for trial in own]
        self._tried[size] = Tried(
            drones=size,
            # A run that ended early was scored only so far.
            coverage=fmean((row[self._measure] or 0.0) * self._share_flown(row["sim_seconds"]) for row in rows),
            ceiling=fmean(workforce.ceilings([trial.job for trial in own])),
            energy_j=fmean(row["energy_j"] for row in rows),
            drones_flown=fmean(row["drones_flown"] for row in rows),
            collisions=sum(row["collisions"] for row in rows),
        )
        return self._tried[size].coverage

    def _share_flown(self, seconds: float) -> float:
        world = self.smallest
        return min(1.0, max(0.0, seconds - world.score_from) / (world.duration - world.score_from))

    def _why_stop(self, size: int, most: int) -> str | None:
        """More are tried while they help, or while the ceiling shows that they might."""
        *earlier, latest = self._tried.values()
        best = max(each.coverage for each in self._tried.values())
        if (
            earlier
            and latest.coverage - earlier[-1].coverage < LEAST_GAIN
            and latest.ceiling - earlier[-1].ceiling < LEAST_GAIN
        ):
            has_spares = latest.drones_flown < size
            if has_spares or (len(earlier) > 1 and latest.coverage - earlier[-2].coverage < LEAST_GAIN):
                return f"it levels off at {best:.3f}{self._what_limits()}"
        return f"the best of up to {most} is {best:.3f}; --most tries more" if size >= most else None

    def _what_limits(self) -> str:
        advice = self.trials[-1].summary().get("advice")
        return f", and {advice['key']} could win back most" if advice and advice["key"] != "fleet.size" else ""
