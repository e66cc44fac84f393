"""How much the twin's results differ from seed to seed, and whether another run's lie outside that."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from argus_core.mission.backend import open_backend
from argus_core.mission.loop import fly
from argus_core.mission.tiers import Mission
from argus_core.model.arrays import Floats
from argus_core.model.cluster import dask_client
from argus_core.model.cores import keep_to_one_thread
from argus_core.model.world import World
from argus_core.record.replay import Json
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement
from argus_core.record.snapshot import Snapshot
from argus_sim.comparing.course import Course

LEAST_SEEDS = 3
FALSE_ALARMS = 0.05  # of comparisons between runs of one twin, over all the judged figures together
# The figures that are judged, each with a difference that is too small to matter though every seed agreed.
JUDGED = {"coverage_3d": 0.01, "surface_covered": 0.01, "handovers": 1.0, "energy_j": 1.0, "collisions": 0.5}
LEAST_SHARE = 0.02  # the same, of any figure's own size: a lab's are from estimated poses


class Spread(NamedTuple):
    mean: float
    reach: float  # from the mean, within which one more run would fall

    def holds(self, value: float) -> bool:
        return abs(value - self.mean) <= self.reach


def flown_in_parallel(world: World, seeds: Sequence[int]) -> Iterator[Course]:
    """On a core each."""
    with dask_client(None, None, len(seeds)) as client:
        for flight in [client.submit(_flown_by_a_worker, world, seed, pure=False) for seed in seeds]:
            yield flight.result()


def spreads(summaries: Sequence[Json], keys: Sequence[str]) -> dict[str, Spread]:
    """Prediction intervals by Student's t, each widened for the number of figures that are judged."""
    samples = {key: [each[key] for each in summaries if each.get(key) is not None] for key in keys}
    samples = {key: own for key, own in samples.items() if len(own) >= LEAST_SEEDS}
    tail = FALSE_ALARMS / 2 / max(len(samples.keys() & JUDGED.keys()), 1)
    return {key: _spread(np.array(own), tail, JUDGED.get(key, 0.0)) for key, own in samples.items()}


def beyond_chance(summary: Json, usual: Mapping[str, Spread]) -> list[str]:
    return [
        key for key in JUDGED if key in usual and summary.get(key) is not None and not usual[key].holds(summary[key])
    ]


def _flown_by_a_worker(world: World, seed: int) -> Course:
    keep_to_one_thread()
    seeded = world.model_copy(update={"seed": seed})
    steps = _Steps()
    with closing(open_backend(seeded)) as backend:
        result = fly(seeded, Mission(seeded, backend), backend, steps, lambda _: None)
    return Course(np.array(steps.times), np.array(steps.drones), result.model_dump())


def _spread(samples: Floats, tail: float, least: float) -> Spread:
    mean, count = float(samples.mean()), len(samples)
    reach = stdtrit(count - 1, 1 - tail) * samples.std(ddof=1) * math.sqrt(1 + 1 / count)
    return Spread(mean, max(float(reach), least, LEAST_SHARE * abs(mean)))


class _Steps:
    """Stands in for a run's log."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.drones: list[Floats] = []

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        if snapshot.time >= 0:
            self.times.append(snapshot.time)
            self.drones.append(snapshot.truth.drones.copy())

    def write_end(self, result: RunResult, shots: Mapping[str, bytes]) -> None:
        """The result is returned to the caller too."""
