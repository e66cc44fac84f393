"""`argus benchmark`: a fixed suite of worlds, flown by any strategy beside the built-in ones."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from argus_core.formats.loading import bundled_worlds, load_world
from argus_core.formats.overrides import key_path, parse_overrides
from argus_core.formats.plugins import keywords_for, load_plugin
from argus_core.model.errors import InputError
from argus_core.model.world import STRATEGIES, World
from argus_core.study.jobs import Job
from argus_core.study.trials import Trial, trials_of
from argus_core.study.yardsticks import SEER, TELEPORT, ceilings_of

_CROWDS = ("high-street", "doorway", "dense-square", "office", "plaza", "field", "relay", "weak-radio")
# By number. Whenever one of these worlds changes, or how they are flown, there is a new one.
_WALKS = ("lone-walker", "parting", "walker-relay")
SUITES = {1: _CROWDS, 2: (*_CROWDS, *_WALKS), 3: (*_CROWDS, *_WALKS, "campus")}
NEWEST = max(SUITES)
BUILT_IN = ("predictive", "periodic", "local", "auction")
SEEDS, QUICK_SEEDS = 10, 3
QUICK_SHARE = 0.3  # of each world's scored time


def plan_benchmark(
    strategies: Sequence[str], overrides: Sequence[str], seeds: int, quick: bool, folder: Path, number: int = NEWEST
) -> list[Trial]:
    if number not in SUITES:
        raise InputError(f"--suite {number}: there is no such suite; choose from {', '.join(map(str, SUITES))}")
    options = parse_overrides(overrides)
    for key in options:
        if key_path(key)[:2] != ("planning", "options"):
            raise InputError(
                f"--set {key}: the suite is fixed, so only planning.options can be set; use sweep for the rest"
            )
    own = [name for name in dict.fromkeys(strategies) if name.strip().lower() not in BUILT_IN]
    trials: list[Trial] = []
    for name in SUITES[number]:
        for strategy in (*own, *BUILT_IN):
            world = _suite_world(name, {"strategy": strategy} | (options if strategy in own else {}), quick)
            if not trials and world.strategy not in STRATEGIES and not world.has_fleet_policy:
                # A slip is refused before any run begins.
                keywords_for(load_plugin(world.strategy), world.planning.options, "strategy")
            trials += trials_of(Job.of(world), range(seeds), {"world": name, "strategy": strategy}, folder)
    return trials


def ceilings(
    trials: Sequence[Trial], folder: Path, scheduler: str | None, workers: int | None, on_done: Callable[[], None]
) -> dict[str, dict[tuple[str, int], float]]:
    """Each kind of ceiling, by world and seed."""
    jobs = {(t.keys["world"], t.job.world.seed): t.job for t in trials if t.keys["strategy"] == BUILT_IN[0]}
    return {
        kind: dict(zip(jobs, ceilings_of(kind, list(jobs.values()), folder, scheduler, workers, on_done), strict=True))
        for kind in (SEER, TELEPORT)
    }


def _suite_world(name: str, keys: Mapping[str, Any], quick: bool) -> World:
    world = load_world(bundled_worlds()[name], keys)  # and never a file of that name in the working folder
    shortened = round(world.score_from + QUICK_SHARE * (world.duration - world.score_from))
    return world.model_copy(update={"duration": float(shortened)}) if quick else world
