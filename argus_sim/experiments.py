"""The paper's two lab experiments (§8.1), in the twin."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path

import numpy as np

from argus_core.central.strategies.solving import FlightSolver
from argus_core.flight.briefing import Briefing
from argus_core.mission.lab import lab_setup
from argus_core.mission.loop import fly
from argus_core.mission.tiers import Mission
from argus_core.model.arrays import Image
from argus_core.model.background import Result
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_core.perception.overhead import OverheadTracker
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement
from argus_core.record.snapshot import Snapshot
from argus_core.report.statistics import percent
from argus_core.report.style import colour, new_figure, save, tidy
from argus_sim.backend import SimBackend

STAGES = ("frame", "localiser", "whole-frame search", "solver")


class _LastViews:
    """Stands in for the log, to keep what each camera saw last while the run was scored."""

    def __init__(self, until: float) -> None:
        self._until = until
        self.images: dict[str, Image] = {}

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        if snapshot.time < self._until:
            self.images |= snapshot.images

    def write_end(self, result: RunResult, shots: Mapping[str, bytes]) -> None:
        pass


def oriented_against_blips(world: World, picture: Path) -> dict[str, RunResult]:
    """Figures 12 to 14: both models hold their planned poses, uncorrected, on the same layout."""
    cameras, results = ("overhead", *world.fleet.names), {}
    figure = new_figure(4.2 * len(cameras), 6.6)
    for row, (label, method) in zip(
        figure.subplots(2, len(cameras)), {"Blips": "blips", "Oriented targets": "auto"}.items(), strict=True
    ):
        flown = _in_pixels(world).model_copy(
            update={"strategy": "periodic", "solver": world.solver.model_copy(update={"method": method})}
        )
        backend, views = SimBackend(flown), _LastViews(world.duration)
        results[label] = result = fly(flown, Mission(flown, backend), backend, views, lambda _: None)
        backend.close()
        for axes, camera in zip(row, cameras, strict=True):
            axes.imshow(views.images[camera][:, :, ::-1])
            axes.set_axis_off()
            axes.set_title(
                f"{label}: coverage {percent(result.coverage)}, faces {percent(result.face_share)}"
                if camera == "overhead"
                else camera,
                fontsize=11,
            )
    save(figure, picture)
    return results


def measure_delays(world: World) -> dict[str, list[float]]:
    """Seconds that each stage takes in a flight. `frame` is a whole step, less planning and faces."""
    world = _in_pixels(world).model_copy(update={"overhead": world.overhead.model_copy(update={"rate_hz": 1 / TICK})})
    backend = SimBackend(world)
    delays = {stage: list[float]() for stage in STAGES}
    aside = [0.0]

    def timed_aside(work: Callable[[], Result]) -> Future[Result]:
        began = time.perf_counter()
        future = SimBackend.background(work)
        aside[0] += time.perf_counter() - began
        return future

    backend.background = timed_aside
    mission = Mission(world, backend)
    solver = FlightSolver(Briefing.of(world))
    trackers = {
        "localiser": OverheadTracker(lab_setup(world)),
        "whole-frame search": OverheadTracker(lab_setup(world), adaptive=False),
    }
    while (observation := backend.observe()).time < world.duration:
        began, aside[0] = time.perf_counter(), 0.0
        commands = mission.step(observation)
        took = {"frame": time.perf_counter() - began - aside[0]}
        for stage, tracker in trackers.items():
            took[stage] = sum(
                _seconds_for(tracker.process, frame, mission.central.altitudes_at(frame.time))
                for frame in observation.overhead
            )
        targets = mission.central.targets
        took["solver"] = _seconds_for(solver.views, targets, len(world.fleet.names), np.ones(len(targets.ids)))
        for stage in STAGES if observation.overhead and observation.time > 2 else ():  # the first steps load kernels
            delays[stage].append(took[stage])
        backend.step(commands)
    backend.close()
    return delays


def delay_distributions(world: World, picture: Path) -> dict[int, dict[str, list[float]]]:
    """Figures 15 to 17, with the world's first target, then its first two, and so on to five."""
    if not world.listed_targets or world.duration < 5:
        raise InputError("this experiment needs a world that lists its targets, and a duration of at least 5 s")
    layouts = (world.listed_targets[:count] for count in range(1, min(5, len(world.listed_targets)) + 1))
    delays = {len(targets): measure_delays(world.model_copy(update={"targets": targets})) for targets in layouts}
    figure = new_figure(15, 3.8)
    for axes, stage in zip(figure.subplots(1, len(STAGES)), STAGES, strict=True):
        for count, stages in delays.items():
            axes.ecdf(
                1000 * np.array(stages[stage]), color=colour(count - 1), label=f"{count} target{'s' * (count > 1)}"
            )
        axes.set_xlim(0, 1200 * max(np.percentile(stages[stage], 97) for stages in delays.values()))
        tidy(axes, "milliseconds", "share of frames", stage.capitalize())
    figure.axes[0].legend(frameon=False, loc="lower right")
    save(figure, picture)
    return delays


def _in_pixels(world: World) -> World:
    return world.model_copy(update={"perception": "overhead"})


def _seconds_for(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began
