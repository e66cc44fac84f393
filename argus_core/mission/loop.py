"""The mission loop. It drives every backend alike, and never asks which it has."""

import logging
import math
import time as wall_clock
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Protocol

from argus_core.geometry.jit.kernel import seconds_preparing
from argus_core.mission.backend import Backend, ChecksPictures
from argus_core.mission.doubts import ignored_by_strategy
from argus_core.mission.hazards import hazards_of
from argus_core.mission.tiers import Mission
from argus_core.model.columns import DRONE
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement, Score
from argus_core.record.snapshot import Snapshot

LANDING_LIMIT = 600.0  # [s] after the duration, by when even a drone that is told to hold is landed

Watcher = Callable[[float], str | None]  # hears the time after each step, and may give a reason to stop


class Recorder(Protocol):
    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None: ...

    def write_end(self, result: RunResult, shots: Mapping[str, bytes]) -> None: ...


class Recorders:
    """Several, as one."""

    def __init__(self, *recorders: Recorder | None) -> None:
        self._recorders = [recorder for recorder in recorders if recorder]

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        for recorder in self._recorders:
            recorder.write_step(snapshot, judgement)

    def write_end(self, result: RunResult, shots: Mapping[str, bytes]) -> None:
        for recorder in self._recorders:
            recorder.write_end(result, shots)


def in_real_time(watcher: Watcher) -> Watcher:
    """The same watcher, holding a backend that could run faster to the wall clock."""
    epoch = -math.inf

    def watch(time: float) -> str | None:
        nonlocal epoch
        epoch = max(epoch, wall_clock.monotonic() - time - TICK)  # after a stall, it does not race to catch up
        wall_clock.sleep(max(0.0, epoch + time - wall_clock.monotonic()))
        return watcher(time)

    return watch


class Loop:
    """A flight, a step at a time. `snapshot` and `judgement` are of the moment that it has reached."""

    def __init__(
        self, world: World, mission: Mission, backend: Backend, recorder: Recorder | None, watcher: Watcher
    ) -> None:
        self._world, self._mission, self._backend = world, mission, backend
        self._recorder, self._watcher = recorder, watcher
        scored = world.score_from, world.duration
        shown_whole = backend.shown_whole if world.twin.score_pixels and isinstance(backend, ChecksPictures) else None
        self._score = Score(world, scored, world.rule, world.perception == "overhead", world.strategy, shown_whole)
        self._stopped: str | None = None
        self._seconds = 0.0
        with self._timed():
            self._look()

    @property
    def is_over(self) -> bool:
        """Whether the mission has ended, and the fleet is down or past waiting for."""
        world, mission, central, time = self._world, self._mission, self._mission.central, self.snapshot.time
        has_ended = time >= world.duration or central.has_given_up or central.has_nothing_to_fly
        is_down = (has_ended or mission.operator.verdict) and mission.is_done
        return bool(is_down or self._observation.stop or time > world.duration + LANDING_LIMIT)

    def step(self) -> None:
        with self._timed():
            self._backend.step(self._commands)
            if not self._stopped and (reason := self._watcher(self.snapshot.time)):
                self.stop(reason)
            self._look()

    def stop(self, reason: str) -> None:
        """The steps that follow land the fleet on the nearest clear ground."""
        self._stopped = reason
        self._score.end_after(self.snapshot.time)
        self._mission.stop()

    def finish(self) -> RunResult:
        """Fly on to the end. What a planner raised is raised again once the fleet is down and the run is recorded."""
        world, mission, backend = self._world, self._mission, self._backend
        while not self.is_over:
            self.step()
        backend_stop, landed = self._observation.stop, backend.land()
        if landed and self.snapshot.truth.drones[:, DRONE.flying].any():
            self._look()  # so that the log too ends on the ground
        result = self._score.result(
            wall_seconds=self._seconds,
            landed=landed,
            unconfirmed=[] if landed else mission.not_known_to_be_down(backend.observe()),
            aborted=backend_stop or self._stopped or mission.operator.verdict or mission.central.verdict,
            poses="true" if backend.truth() else "estimated",
            ignored=list(ignored_by_strategy(world)),
            hazards=list(hazards_of(world)),
            **mission.figures(),
        )
        if result.policy_warning:
            logging.getLogger("argus").warning(result.policy_warning)
        if self._recorder:
            self._recorder.write_end(result, {name: shot.jpeg for name, shot in self._score.vision.best_shots.items()})
        if mission.central.failure:
            raise mission.central.failure
        return result

    def _look(self) -> None:
        """Observe, decide, score and record."""
        mission, lead_in = self._mission, self._world.fleet.lead_in
        self._observation, truth = self._backend.observe(), self._backend.truth()
        self._commands = mission.step(self._observation)
        self.snapshot = mission.snapshot(self._observation, truth)
        mission.carry_radios(self.snapshot)
        if lead_in:
            self.snapshot = replace(self.snapshot, time=round(self._observation.time - lead_in, 9))
        self.judgement = self._score.add(self.snapshot)
        if self._recorder:
            self._recorder.write_step(self.snapshot, self.judgement)

    @contextmanager
    def _timed(self) -> Iterator[None]:
        began = wall_clock.perf_counter() - seconds_preparing()
        yield
        self._seconds += wall_clock.perf_counter() - seconds_preparing() - began


def fly(world: World, mission: Mission, backend: Backend, recorder: Recorder | None, watcher: Watcher) -> RunResult:
    """Until the mission is over and the fleet is down."""
    return Loop(world, mission, backend, recorder, watcher).finish()
