"""`argus sweep`: every combination of some keys, over seeds, on Dask."""

import itertools
import json
import logging
import math
import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from argus_core.formats.csv_out import csv_rows
from argus_core.formats.document import parse_overrides
from argus_core.formats.loading import load_world
from argus_core.mission.result import RunResult
from argus_core.model.errors import InputError
from argus_core.report.page import write_report
from argus_core.report.run_folder import RESOLVED_WORLD, write_resolved_world
from argus_core.study.jobs import Job, fly_job

MAX_RUNS = 100_000
SUMMARY_KEYS = [key for key in RunResult.model_fields if key not in ("format_version", "seed", "coverage_by_target")]
Row = dict[str, Any]


@dataclass
class Trial:
    keys: dict[str, str]  # the varied ones, as they are shown
    job: Job
    folder: Path
    error: str = ""

    @property
    def is_done(self) -> bool:
        return (self.folder / "summary.json").exists()

    def row(self) -> Row:
        summary = json.loads((self.folder / "summary.json").read_text("utf-8")) if self.is_done else {}
        status = "done" if summary else "failed" if self.error else "waiting"
        figures = {key: summary.get(key) for key in SUMMARY_KEYS}
        return {
            **self.keys,
            "seed": self.job.world.seed,
            **figures,
            "status": status,
            "error": self.error,
            "run": f"runs/{self.folder.name}",
        }


def plan_trials(source: str, vary: Sequence[str], seeds: int, overrides: Sequence[str], folder: Path) -> list[Trial]:
    """Every world is loaded here, so that a wrong value is refused before any run begins."""
    if malformed := [entry for entry in vary if not entry.partition("=")[2].strip()]:
        raise InputError(f"--vary {malformed[0]}: should be KEY=A,B, such as strategy=local,predictive")
    choices = parse_overrides([entry.replace("=", "=[", 1) + "]" for entry in vary])
    if "seed" in choices or math.prod(map(len, choices.values())) * seeds > MAX_RUNS:
        raise InputError(f"a sweep takes its seeds from --seeds, and has at most {MAX_RUNS:,} runs")
    trials = []
    for values in itertools.product(*choices.values()):
        keys = dict(zip(choices, values, strict=True))
        base = Job.of(load_world(source, parse_overrides(overrides) | keys))
        shown = {
            key: value if isinstance(value, str) else json.dumps(value).replace('"', "") for key, value in keys.items()
        }
        for seed in range(base.world.seed, base.world.seed + seeds):
            job = Job(base.world.model_copy(update={"seed": seed}), base.files)
            trials.append(Trial(shown, job, folder / "runs" / job.fingerprint))
    return trials


def run_trials(
    trials: Sequence[Trial], folder: Path, scheduler: str | None, workers: int | None, on_done: Callable[[], None]
) -> None:
    """Fly those that are not done yet.

    `results.csv` is rewritten after each, so stopping loses only the runs in the air.
    """
    from distributed import as_completed

    waiting = {trial.folder: trial for trial in trials if not trial.is_done}
    rows = [trial.row() for trial in trials]
    _keep_other_results(folder, rows)
    _write_results(folder, rows)
    if not waiting:
        return
    with _cluster(scheduler, workers or min(os.cpu_count() or 1, len(waiting))) as client:
        queue = iter(waiting.values())
        flying = dict[Any, Trial]()
        finished = as_completed()
        while True:
            # Jobs carry their recordings, so only a few wait at the scheduler at a time.
            for trial in itertools.islice(queue, max(0, 2 * sum(client.nthreads().values()) + 2 - len(flying))):
                flying[future := client.submit(fly_job, trial.job, pure=False)] = trial
                finished.add(future)
            if not flying:
                return
            trial = flying.pop(future := next(finished))
            _collect(trial, future)
            for number, twin in enumerate(trials):
                if twin.folder == trial.folder:
                    twin.error = trial.error
                    rows[number] = twin.row()
                    on_done()
            _write_results(folder, rows)


def _collect(trial: Trial, future: Any) -> None:
    try:
        files = future.result()
    except Exception as error:  # a run may raise anything, and the others must go on
        trial.error = f"{type(error).__name__}: {error}"[:500]
        return
    shutil.rmtree(trial.folder, ignore_errors=True)
    for name, content in sorted(files.items(), key=lambda item: item[0] == "summary.json"):  # the summary marks it done
        (trial.folder / name).parent.mkdir(parents=True, exist_ok=True)
        if name == RESOLVED_WORLD:
            write_resolved_world(trial.job.world, trial.folder)  # with our paths, not the worker's
        else:
            (partial := trial.folder / f"{name}.partial").write_bytes(content)
            partial.replace(trial.folder / name)
    write_report(trial.folder)


@contextmanager
def _cluster(scheduler: str | None, workers: int) -> Iterator[Any]:
    import dask
    from distributed import Client, LocalCluster

    quiet = {"distributed.admin.large-graph-warning-threshold": "1GB", "distributed.worker.profile.enabled": False}
    with ExitStack() as opened:
        opened.enter_context(dask.config.set(quiet))
        if scheduler is None:
            dashboards = {
                "dashboard_address": None,
                "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            }
            cluster = LocalCluster(
                n_workers=workers, threads_per_worker=1, host="127.0.0.1", silence_logs=logging.CRITICAL, **dashboards
            )
            scheduler = opened.enter_context(cluster).scheduler_address
        try:
            client = Client(scheduler, timeout=10)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {scheduler}: cannot connect ({error})") from None
        yield opened.enter_context(client)


def _keep_other_results(folder: Path, rows: list[Row]) -> None:
    """A table that lists runs beyond this sweep's is another study's, and is set aside instead of being replaced."""
    table = folder / "results.csv"
    ours = {row["run"] for row in rows}
    if table.exists() and any(
        line.rpartition(",")[2] not in {*ours, "run"} for line in table.read_text("utf-8", "replace").splitlines()
    ):
        table.rename(
            next(path for number in itertools.count(1) if not (path := folder / f"results-{number}.csv").exists())
        )


def _write_results(folder: Path, rows: list[Row]) -> None:
    with csv_rows(partial := folder / "results.partial", list(rows[0])) as write:
        for row in rows:
            write(row.values())
    partial.replace(folder / "results.csv")
