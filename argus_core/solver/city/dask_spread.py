"""Spreads tiles over Dask's workers, a few at a time, so that nobody holds them all."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from argus_core.model.cores import keep_to_one_thread
from argus_core.solver.clock import MustStop

TASKS_PER_THREAD = 2


def over_dask(client: Any, work: Callable[[Any], Any], items: Iterable[Any], must_stop: MustStop) -> list[Any]:
    from distributed import wait

    results: list[Any] = []
    running: dict[Any, int] = {}

    def collect(until: int) -> None:
        while len(running) > until and not must_stop():
            with suppress(TimeoutError):
                for future in wait(list(running), timeout=0.5, return_when="FIRST_COMPLETED").done:
                    results[running.pop(future)] = future.result()

    for item in items:
        collect(TASKS_PER_THREAD * max(1, sum(client.nthreads().values())) - 1)
        results.append(None)
        if not must_stop():
            running[client.submit(_on_a_worker, partial(work, item), pure=False)] = len(results) - 1
    collect(0)
    client.cancel(list(running))
    return results


def _on_a_worker(task: Callable[[], Any]) -> Any:
    """The item comes bound to its work, since Dask would search a tuple for tasks of its own."""
    keep_to_one_thread()
    return task()
