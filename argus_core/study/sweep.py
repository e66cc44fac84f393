"""`argus sweep`: flies a study's trials on Dask, and stores each as it comes back."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from argus_core.model.cluster import dask_client
from argus_core.study.jobs import Job, fly_job
from argus_core.study.results import ResultsTable
from argus_core.study.trials import Trial

Outcome = dict[str, bytes] | str  # a run's files, or why it failed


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
            for job, outcome in _flown(client, jobs, may_grow=scheduler is not None):
                for trial in waiting[job.name]:
                    if isinstance(outcome, str):
                        trial.error = outcome
                    else:
                        trial.store(outcome)
                    table.update(trial)
                    on_done()
    finally:
        table.write()


def _flown(client: Any, jobs: Iterator[Job], may_grow: bool) -> Iterator[tuple[Job, Outcome]]:
    """Jobs carry their recordings, so few are handed over at a time: one a thread, so that none waits behind
    another while a worker is idle, and as many again to tell a cluster that can grow that there is more."""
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
        job, outcome = flying.pop(future), _outcome(future)
        top_up()
        yield job, outcome


def _outcome(future: Any) -> Outcome:
    try:
        files: dict[str, bytes] = future.result()
    except Exception as error:  # a run may raise anything, and the others must go on
        return f"{type(error).__name__}: {error}"[:500]
    return files
