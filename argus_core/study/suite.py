"""`argus benchmark`: a fixed suite of worlds, flown by any strategy beside the built-in ones."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from argus_core.formats.loading import bundled_worlds, load_world
from argus_core.formats.overrides import key_path, parse_overrides
from argus_core.formats.plugins import keywords_for, load_plugin
from argus_core.formats.writing import write_text
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.cluster import dask_client
from argus_core.model.errors import InputError
from argus_core.model.world import STRATEGIES, World
from argus_core.study.jobs import Job, ceiling_of
from argus_core.study.trials import Trial, trials_of

VERSION = 1  # it rises whenever one of these worlds, or how they are flown, changes
WORLDS = ("high-street", "doorway", "dense-square", "office", "plaza", "field", "relay", "weak-radio")
BUILT_IN = ("predictive", "periodic", "local", "auction")
SEEDS, QUICK_SEEDS = 10, 3
QUICK_SHARE = 0.3  # of each world's scored time


def plan_benchmark(
    strategies: Sequence[str], overrides: Sequence[str], seeds: int, quick: bool, folder: Path
) -> list[Trial]:
    options = parse_overrides(overrides)
    for key in options:
        if key_path(key)[:2] != ("planning", "options"):
            raise InputError(
                f"--set {key}: the suite is fixed, so only planning.options can be set; use sweep for the rest"
            )
    own = [name for name in dict.fromkeys(strategies) if name.strip().lower() not in BUILT_IN]
    trials = []
    for name in WORLDS:
        for strategy in (*own, *BUILT_IN):
            world = _suite_world(name, {"strategy": strategy} | (options if strategy in own else {}), quick)
            if name == WORLDS[0] and world.strategy not in STRATEGIES and not world.has_fleet_policy:
                # A slip is refused before any run begins.
                keywords_for(load_plugin(world.strategy), world.planning.options)
            trials += trials_of(Job.of(world), range(seeds), {"world": name, "strategy": strategy}, folder)
    return trials


def ceilings(
    trials: Sequence[Trial], folder: Path, scheduler: str | None, workers: int | None, on_done: Callable[[], None]
) -> dict[tuple[str, int], float]:
    """The teleport ceiling by world and seed. They are kept, so that a second strategy does not wait for them."""
    jobs = {(t.keys["world"], t.job.world.seed): t.job for t in trials if t.keys["strategy"] == BUILT_IN[0]}
    path, known = folder / "ceilings.json", dict[str, float]()
    with suppress(OSError, ValueError, KeyError, TypeError):
        known = {name: float(share) for name, share in dict(json.loads(path.read_bytes())["ceilings"]).items()}
    if missing := [job for job in jobs.values() if job.name not in known]:
        with dask_client(scheduler, workers, len(missing)) as client:
            for job, future in zip(missing, client.map(ceiling_of, missing, pure=False), strict=True):
                known[job.name] = future.result()
                write_text(path, json.dumps({"format_version": FORMAT_VERSION, "ceilings": known}, indent=1) + "\n")
                on_done()
    return {key: known[job.name] for key, job in jobs.items()}


def _suite_world(name: str, keys: Mapping[str, Any], quick: bool) -> World:
    world = load_world(bundled_worlds()[name], keys)  # and never a file of that name in the working folder
    shortened = round(world.score_from + QUICK_SHARE * (world.duration - world.score_from))
    return world.model_copy(update={"duration": float(shortened)}) if quick else world
