"""The mission loop. It drives every backend alike, and never asks which it has."""

import time as wall_clock
from collections.abc import Callable, Mapping
from typing import Protocol

from argus_core.geometry.compiled import compile_timer
from argus_core.mission.backend import Backend
from argus_core.mission.tiers import Mission
from argus_core.model.world import World
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement, Score
from argus_core.record.snapshot import Snapshot

LANDING_LIMIT = 600.0  # [s] after the duration, by when the fleet must be down


class Recorder(Protocol):
    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None: ...

    def write_end(self, result: RunResult, shots: Mapping[str, bytes]) -> None: ...


def fly(
    world: World, mission: Mission, backend: Backend, recorder: Recorder | None, watcher: Callable[[float], str | None]
) -> RunResult:
    """Fly until the mission is over and the fleet is down. `watcher` hears the time, and may give a reason to stop."""
    score = Score(world, (world.score_from, world.duration), world.plans_in_frame, world.perception == "overhead")
    began = wall_clock.perf_counter()
    aborted = None
    truth = None
    with compile_timer() as compiling:
        while aborted is None:
            observation, truth = backend.observe(), backend.truth()
            commands, time = mission.step(observation), observation.time
            snapshot = mission.snapshot(observation, truth)
            judgement = score.add(snapshot)
            if recorder:
                recorder.write_step(snapshot, judgement)
            is_over = time >= world.duration or mission.central.has_given_up or mission.central.has_nothing_to_fly
            if (is_over and mission.is_down) or time > world.duration + LANDING_LIMIT:
                break
            backend.step(commands)
            aborted = observation.stop or watcher(time)
    seconds = wall_clock.perf_counter() - began - sum(compiling)
    result = score.result(
        wall_seconds=seconds,
        landed=backend.land(),
        aborted=aborted or mission.central.verdict,
        left_early=mission.central.left_early,
        poses="true" if truth else "estimated",
        policy_fallbacks=sum(client.policy_fallbacks for client in mission.clients),
    )
    if recorder:
        recorder.write_end(result, {name: shot.jpeg for name, shot in score.vision.best_shots.items()})
    return result
