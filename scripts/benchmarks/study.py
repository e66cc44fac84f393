"""What every table is measured with: one block of seeds, the third-party data, and the workers."""

import multiprocessing
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import argus_core

# Nothing may be trained, tuned or debugged on this block. Once something has been, move it on and measure again.
FIRST_SEED = 400_000
MISSION_SEEDS = 5
SMOKE_SECONDS = 14  # of a mission
HUB_MODEL = "facebook/detr-resnet-50"

Job = tuple[Path | str, dict[str, Any]]  # a world, and its overrides
Key = TypeVar("Key")
Value = TypeVar("Value")


class Missing(Exception):
    """A table needs something that is not here, and keeps the figures that it has."""


@dataclass
class Study:
    data: Path
    workers: int
    is_smoke: bool  # a tiny size on other seeds, which shows only that the code runs
    video: Path | None = None
    suite: Path | None = None
    fast_detector: Path | None = None
    _flights: dict[str, Future[argus_core.RunResult]] = field(default_factory=dict)

    def size(self, full: Value, tiny: Value) -> Value:
        return tiny if self.is_smoke else full

    def seeds(self, count: int = MISSION_SEEDS, tiny: int = 2, spent: int = 0) -> range:
        """The start of the block, so that tables share their seeds; but past any `spent` on debugging."""
        return self.size(range(FIRST_SEED + spent, FIRST_SEED + spent + count), range(tiny))

    def shortened(self, keys: dict[str, Any]) -> dict[str, Any]:
        """A world's overrides, which in a smoke test also cut its mission short."""
        return keys | self.size({}, {"duration": SMOKE_SECONDS})

    def file(self, name: str) -> Path:
        if not (self.data / name).exists():
            raise Missing(f"{self.data / name} is not there; name the folder of third-party files with --data")
        return self.data / name

    def detectors(self) -> dict[str, str]:
        """By their labels, the quick one first."""
        if not self.fast_detector:
            raise Missing("name FastestDet.onnx with --detector")
        return {"FastestDet": str(self.fast_detector.resolve())} | self.size({"DETR": HUB_MODEL}, {})

    def recordings(self) -> dict[str, Job]:
        street = self.file("worlds/street.yaml")
        eth = {"file": str(self.file("data/tracks/eth_eth/obsmat.txt")), "fps": 15}
        return {
            "street": (street, {}),
            "square": (self.file("worlds/square.yaml"), {}),
            "eth": (street, {"targets": eth, "fleet.pads.0": [-9, 13]}),
        }

    def map(self, work: Callable[..., Value], *arguments: Iterable[Any]) -> list[Value]:
        return list(self.pool.map(work, *arguments))

    def fly(self, cases: Mapping[Key, Job], seeds: range) -> dict[Key, list[argus_core.RunResult]]:
        """Each case on each seed. A run that two tables share is flown once."""
        flights = {
            case: [self._flight(source, self.shortened(keys | {"seed": seed})) for seed in seeds]
            for case, (source, keys) in cases.items()
        }
        return {case: [flight.result() for flight in own] for case, own in flights.items()}

    @cached_property
    def pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self.workers, multiprocessing.get_context("spawn"), initializer=_one_thread)

    def _flight(self, source: Path | str, keys: dict[str, Any]) -> Future[argus_core.RunResult]:
        name = repr((source, sorted(keys.items())))
        if name not in self._flights:
            self._flights[name] = self.pool.submit(flown, (source, keys))
        return self._flights[name]


def flown(job: Job) -> argus_core.RunResult:
    return argus_core.run(argus_core.load_world(*job))


def _one_thread() -> None:
    """The workers already share the cores out."""
    os.environ["ARGUS_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
