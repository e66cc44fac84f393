"""`argus sweep`: flies a study's trials on Dask, and stores each as it comes back."""

import csv
import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from argus_core.formats.csv_out import write_csv
from argus_core.formats.text import read_text
from argus_core.formats.writing import replacing
from argus_core.model.cluster import dask_client
from argus_core.study.jobs import Job, fly_job
from argus_core.study.trials import Trial

SECONDS_PER_ROW = 1e-3  # between rewrites, so that a large table does not keep the workers waiting


def run_trials(
    trials: Sequence[Trial], folder: Path, scheduler: str | None, workers: int | None, on_done: Callable[[], None]
) -> None:
    """Fly those that are not done yet. Stopping loses only the runs in the air."""
    table = ResultsTable(folder, trials)
    waiting: dict[str, list[Trial]] = {}  # two spellings of a value, such as 2 and 2.0, share a job
    for trial in trials:
        if not trial.is_done:
            waiting.setdefault(trial.job.name, []).append(trial)
    if not waiting:
        return
    try:
        with dask_client(scheduler, workers, len(waiting)) as client:
            jobs = (alike[0].job for alike in waiting.values())
            for job, future in _flown(client, jobs, may_grow=scheduler is not None):
                for trial in waiting[job.name]:
                    try:
                        files = future.result()
                    except Exception as error:  # a run may raise anything, and the others must go on
                        trial.error = f"{type(error).__name__}: {error}"[:500]
                    else:
                        trial.store(files)
                    table.update(trial)
                    on_done()
    finally:
        table.write()


def _flown(client: Any, jobs: Iterator[Job], may_grow: bool) -> Iterator[tuple[Job, Any]]:
    """Each job with its future, as that finishes.

    Jobs carry their recordings, so few are handed over at a time: one a thread, so that none waits behind
    another while a worker is idle, and as many again to tell a cluster that can grow that there is more.
    """
    from distributed import as_completed

    flying: dict[Any, Job] = {}
    finished = as_completed()

    def top_up() -> None:
        threads = max(1, sum(client.nthreads().values()))
        for job in itertools.islice(jobs, max(0, (2 * threads if may_grow else threads) - len(flying))):
            future = client.submit(fly_job, job, pure=False)
            flying[future] = job
            finished.add(future)

    top_up()
    for future in finished:
        job = flying.pop(future)
        top_up()
        yield job, future


class ResultsTable:
    """`results.csv`: a row a run, kept up to date while a sweep goes on."""

    def __init__(self, folder: Path, trials: Sequence[Trial]) -> None:
        self._path, self._written_at = folder / "results.csv", -math.inf
        self._rows = {id(trial): trial.row() for trial in trials}
        self._set_aside_another_study()
        self.write()

    def update(self, trial: Trial) -> None:
        self._rows[id(trial)] = trial.row()
        if time.monotonic() - self._written_at > SECONDS_PER_ROW * len(self._rows):
            self.write()

    def write(self) -> None:
        rows = list(self._rows.values())
        with replacing(self._path) as partial:
            write_csv(partial, list(rows[0]), (row.values() for row in rows))
        self._written_at = time.monotonic()

    def _set_aside_another_study(self) -> None:
        """A table that lists runs beyond this sweep's is renamed instead of being replaced."""
        if not self._path.exists():
            return
        listed = {row.get("run") for row in csv.DictReader(read_text(self._path).splitlines(keepends=True))}
        if not listed <= {row["run"] for row in self._rows.values()}:
            names = (self._path.with_name(f"results-{number}.csv") for number in itertools.count(1))
            self._path.rename(next(name for name in names if not name.exists()))
