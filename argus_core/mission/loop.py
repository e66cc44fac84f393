"""The mission loop. It drives every backend alike, and never asks which it has."""

import math
import time as wall_clock
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Protocol

from argus_core.geometry.jit.kernel import seconds_preparing
from argus_core.mission.backend import Backend
from argus_core.mission.doubts import ignored_by_strategy
from argus_core.mission.tiers import Mission
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement, Score
from argus_core.record.snapshot import Snapshot

LANDING_LIMIT = 600.0  # [s] after the duration, by when even a drone that is told to hold is landed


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


def in_real_time(watcher: Callable[[float], str | None]) -> Callable[[float], str | None]:
    """The same watcher, holding a backend that could run faster to the wall clock."""
    epoch = -math.inf

    def watch(time: float) -> str | None:
        nonlocal epoch
        epoch = max(epoch, wall_clock.monotonic() - time - TICK)  # after a stall, it does not race to catch up
        wall_clock.sleep(max(0.0, epoch + time - wall_clock.monotonic()))
        return watcher(time)

    return watch


def fly(
    world: World, mission: Mission, backend: Backend, recorder: Recorder | None, watcher: Callable[[float], str | None]
) -> RunResult:
    """Fly until the mission is over and the fleet is down. `watcher` hears the time, and may give a reason to stop."""
    score = Score(world, (world.score_from, world.duration), world.rule, world.perception == "overhead", world.strategy)
    began = wall_clock.perf_counter() - seconds_preparing()
    aborted = None
    truth = None
    while aborted is None:
        observation, truth = backend.observe(), backend.truth()
        commands, time = mission.step(observation), round(observation.time - world.fleet.lead_in, 9)
        snapshot = mission.snapshot(observation, truth)
        mission.carry_radios(snapshot)
        snapshot = replace(snapshot, time=time) if world.fleet.lead_in else snapshot
        judgement = score.add(snapshot)
        if recorder:
            recorder.write_step(snapshot, judgement)
        is_over = time >= world.duration or mission.central.has_given_up or mission.central.has_nothing_to_fly
        if ((is_over or mission.operator.verdict) and mission.is_done) or time > world.duration + LANDING_LIMIT:
            break
        backend.step(commands)
        aborted = observation.stop or watcher(time)
    seconds = wall_clock.perf_counter() - seconds_preparing() - began
    landed = backend.land()
    result = score.result(
        wall_seconds=seconds,
        landed=landed,
        unconfirmed=[] if landed else mission.not_known_to_be_down(backend.observe()),
        aborted=aborted or mission.operator.verdict or mission.central.verdict,
        poses="true" if truth else "estimated",
        ignored=list(ignored_by_strategy(world)),
        **mission.figures(),
    )
    if recorder:
        recorder.write_end(result, {name: shot.jpeg for name, shot in score.vision.best_shots.items()})
    return result
