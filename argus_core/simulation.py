"""A mission in the twin that is stepped from Python."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Self, runtime_checkable

from argus_core.coverage.traits import TraitBook
from argus_core.formats.document import validated_options
from argus_core.mission.backend import open_backend
from argus_core.mission.loop import Loop
from argus_core.mission.own_code import naming, planner_of
from argus_core.mission.tiers import Mission
from argus_core.model.conditions import Event
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK
from argus_core.model.targets import Target, Traits
from argus_core.model.world import World
from argus_core.record import tables
from argus_core.record.log import step_message
from argus_core.record.result import RunResult
from argus_core.report.frames import frame_of
from argus_core.report.run_folder import RunFolder, refuse_to_overwrite

if TYPE_CHECKING:
    from pandas import DataFrame


@runtime_checkable
class Scriptable(Protocol):
    """A backend whose world can be added to. Events are on the flight's clock, and targets on the scenario's."""

    def add_event(self, event: Event) -> None: ...

    def add_target(self, target: Target) -> None: ...


class Simulation:
    """A mission in the twin, a step at a time. Left alone, it is the very run that `run` flies.

    As a context manager, it lands the fleet and writes the run on leaving, unless `finish` has.

    Args:
        world: From `load_world`. Real drones cannot wait between steps, so its backend must be `sim`.
        output: A folder for the summary, the log and the report, which `load_run` then opens.
        overwrite: Whether to replace a run that is in that folder, once this one is whole.
        strategy: As in `run`.
        policy: As in `run`.
    """

    def __init__(
        self,
        world: World,
        output: str | Path | None = None,
        *,
        overwrite: bool = False,
        strategy: object = None,
        policy: object = None,
    ) -> None:
        if world.backend != "sim":
            raise InputError(f"backend: only sim can wait between steps, not {world.backend}; use run with a watcher")
        if output is not None and not overwrite:
            refuse_to_overwrite(Path(output))
        self._world = world = naming(world, strategy, policy)
        self._result: RunResult | None = None
        self._is_open = True
        with ExitStack() as cleanup:
            backend = open_backend(world)
            cleanup.callback(backend.close)
            assert isinstance(backend, Scriptable)
            self._twin, self._mission = backend, Mission(world, backend, planner_of(strategy), policy)
            backend.start(lambda _: True)
            self._folder = folder = (
                None if output is None else cleanup.enter_context(RunFolder(Path(output), world, False))
            )
            self._loop = Loop(world, self._mission, backend, folder, lambda _: folder.trouble if folder else None)
            while self.time < 0 and not self.is_over:
                self._loop.step()
            self._cleanup = cleanup.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, trace: Any) -> None:
        if kind is None and self._is_open:
            self.stop()
        self._is_open = False
        self._cleanup.__exit__(kind, error, trace)

    @property
    def time(self) -> float:
        """[s] as the world counts it."""
        return self._loop.snapshot.time

    @property
    def is_over(self) -> bool:
        """Whether the mission has ended and the fleet is down."""
        return not self._is_open or self._loop.is_over

    @property
    def drones(self) -> "DataFrame":
        """The truth now, by id: the columns of a stored run's `drones` and `batteries`, and `activity`."""
        now = self._now(tables.DRONES, tables.BATTERIES)
        return now.assign(activity=[str(activity) for activity in self._loop.snapshot.activities])

    @property
    def people(self) -> "DataFrame":
        """The truth now, by id: the columns of a stored run's `people` and `coverage`."""
        return self._now(tables.PEOPLE, tables.COVERAGE)

    def step(self, seconds: float = TICK) -> bool:
        """Fly on, and return whether the mission still goes on after that.

        Args:
            seconds: How long, in whole steps of 0.1 s.
        """
        if not 0 <= seconds < math.inf:
            raise InputError(f"seconds: should be a finite time from 0, not {seconds:g}")
        for _ in range(math.ceil(seconds / TICK - 1e-6)):
            if self.is_over:
                break
            self._loop.step()
        return not self.is_over

    def add_event(self, kind: str, **keys: Any) -> None:
        """Strike the fleet with an event. The run's `resolved-world.json` then has it too.

        Args:
            kind: As in a world's `events`, such as `link_loss`.
            **keys: Its other keys. `at` [s] is the next step by default.
        """
        self._check_open()
        soonest = round(self.time + TICK, 9)
        event = validated_options(Event, {"at": soonest, "kind": kind} | keys, "event")
        if event.at < self.time - 1e-6:
            raise InputError(f"event.at: {event.at:g} s is past; it is now {self.time:g} s")
        event = event.model_copy(update={"at": max(event.at, soonest)})
        if fault := self._world.event_fault(event):
            raise InputError("event.{}: {}".format(*fault))
        self._world = self._world.model_copy(update={"events": (*self._world.events, event)})
        flown = self._world.on_the_flight_clock().events[-1]
        self._mission.add_event(flown)
        self._twin.add_event(flown)
        if self._folder:
            self._folder.add_event(event, self._world)

    def add_target(self, id: str, **keys: Any) -> None:
        """Someone appears at the next step, and stays. The log has them; `resolved-world.json` cannot.

        Args:
            id: A name that nobody else has.
            **keys: As in a world's list of `targets`: `x`, `y` [m] and `facing_deg`, or `waypoints` with their times
                as `time` counts. `width` [m] is 0.5 by default. Height and ranges are those usual in the world.
        """
        self._check_open()
        if unlike := sorted(keys.keys() & {*Traits.model_fields, "split"}):
            raise InputError(f"target.{unlike[0]}: planners learn of kinds before the flight, so it cannot be set now")
        usual = TraitBook(self._world).usual.model_dump(exclude_none=True)
        width = {} if "start" in keys else {"width": 0.5}
        self._twin.add_target(validated_options(Target, usual | width | {"id": id} | keys, "target"))

    def finish(self) -> RunResult:
        """Fly on to the end, write the run, and return its result."""
        if self._result is None:
            self._check_open()
            self._is_open = False
            with self._cleanup:
                self._result = self._loop.finish()
        return self._result

    def stop(self) -> RunResult:
        """As `finish`, but the fleet lands now, on the nearest clear ground."""
        if not self.is_over and self.time < self._world.duration:
            self._loop.stop("it was stopped from Python")
        return self.finish()

    def _check_open(self) -> None:
        if not self._is_open:
            raise InputError("the simulation has ended; make another")

    def _now(self, first: tables.Table, second: tables.Table) -> "DataFrame":
        step, names = step_message(self._loop.snapshot, self._loop.judgement), self._world.camera_names
        left, right = (frame_of(table, table.rows(step, names)).set_index("id") for table in (first, second))
        return left.join(right.drop(columns="t"))
