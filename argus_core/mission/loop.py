"""The mission loop. It drives every backend alike, and never asks which it has."""

import math
import time as wall_clock
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Protocol

from argus_core.geometry.jit.kernel import seconds_preparing
from argus_core.mission.backend import Backend
from argus_core.mission.doubts import ignored_by_strategy
from argus_core.mission.hazards import hazards_of
from argus_core.mission.tiers import Mission
from argus_core.model.columns import DRONE
from argus_core.model.signals import TICK, Command, Observation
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
    """Fly until the mission is over and the fleet is down. `watcher` hears the time, and may give a reason to stop.

    What a planner raises is raised again once the fleet is down and the run is recorded.
    """
    score = Score(world, (world.score_from, world.duration), world.rule, world.perception == "overhead", world.strategy)
    began = wall_clock.perf_counter() - seconds_preparing()
    central = mission.central

    def take_step() -> tuple[Observation, Snapshot, list[Command]]:
        observation, truth = backend.observe(), backend.truth()
        commands = mission.step(observation)
        snapshot = mission.snapshot(observation, truth)
        mission.carry_radios(snapshot)
        if world.fleet.lead_in:
            snapshot = replace(snapshot, time=round(observation.time - world.fleet.lead_in, 9))
        judgement = score.add(snapshot)
        if recorder:
            recorder.write_step(snapshot, judgement)
        return observation, snapshot, commands

    stopped = None
    while True:
        observation, snapshot, commands = take_step()
        is_over = snapshot.time >= world.duration or central.has_given_up or central.has_nothing_to_fly
        is_down = (is_over or mission.operator.verdict) and mission.is_done
        if is_down or observation.stop or snapshot.time > world.duration + LANDING_LIMIT:
            break
        backend.step(commands)
        if not stopped and (stopped := watcher(snapshot.time)):
            score.end_after(snapshot.time)
            mission.stop()
    seconds = wall_clock.perf_counter() - seconds_preparing() - began
    landed = backend.land()
    if landed and snapshot.truth.drones[:, DRONE.flying].any():
        take_step()  # so that the log too ends on the ground
    result = score.result(
        wall_seconds=seconds,
        landed=landed,
        unconfirmed=[] if landed else mission.not_known_to_be_down(backend.observe()),
        aborted=observation.stop or stopped or mission.operator.verdict or central.verdict,
        poses="true" if backend.truth() else "estimated",
        ignored=list(ignored_by_strategy(world)),
        hazards=list(hazards_of(world)),
        **mission.figures(),
    )
    if recorder:
        recorder.write_end(result, {name: shot.jpeg for name, shot in score.vision.best_shots.items()})
    if central.failure:
        raise central.failure
    return result
